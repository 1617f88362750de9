// What the stage shows: shapes, and the pieces that place them. All lengths are in millimetres.
//
// A stroke is a flat list of x, y and z. A matrix is three rows of four numbers, the last of each being the shift.

export const IDENTITY = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0];
export const AXES = [0, 1, 2];
// From the middle of a cube to its sides, edges and corners, without the opposites.
const HULL_DIRECTIONS = Array.from({ length: 13 }, (_, i) => [9, 3, 1].map((digit) => (Math.floor(i / digit) % 3) - 1));

export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const minus = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const pointAt = (stroke, i) => [stroke[i], stroke[i + 1], stroke[i + 2]];
const shiftBy = ([x, y, z]) => [1, 0, 0, x, 0, 1, 0, y, 0, 0, 1, z];

export function transformed(m, stroke, i = 0) {
  const x = stroke[i], y = stroke[i + 1], z = stroke[i + 2];
  return [m[0] * x + m[1] * y + m[2] * z + m[3], m[4] * x + m[5] * y + m[6] * z + m[7], m[8] * x + m[9] * y + m[10] * z + m[11]];
}

// First `b`, then `a`.
export function composed(a, b) {
  return b.map((_, i) => {
    const column = i % 4, row = i - column;
    return a[row] * b[column] + a[row + 1] * b[4 + column] + a[row + 2] * b[8 + column] + (column === 3 ? a[i] : 0);
  });
}

export function areaOf([first, second, third]) {
  const [a, b] = [minus(second, first), minus(third, first)];
  return Math.sqrt(Math.max(dot(a, a) * dot(b, b) - dot(a, b) ** 2, 0)) / 2;
}

function eachPoint(strokes, visit) {
  for (const stroke of strokes) for (let i = 0; i < stroke.length; i += 3) visit(pointAt(stroke, i));
}

// The box round some strokes, and the sphere about its centre that holds them. Null if there are none.
export function boundsOf(strokes) {
  const [low, high] = [Infinity, -Infinity].map((start) => [start, start, start]);
  eachPoint(strokes, (point) => {
    for (const axis of AXES) {
      low[axis] = Math.min(low[axis], point[axis]);
      high[axis] = Math.max(high[axis], point[axis]);
    }
  });
  if (low[0] > high[0]) return null;
  const centre = low.map((value, axis) => (value + high[axis]) / 2);
  let radius = 0;
  eachPoint(strokes, (point) => (radius = Math.max(radius, Math.hypot(...minus(point, centre)))));
  return { low, high, centre, radius };
}

// Where each run of so many triples starts, and where the last ends.
function offsetsOf(counts) {
  const offsets = new Uint32Array(counts.length + 1);
  counts.forEach((count, i) => (offsets[i + 1] = offsets[i] + 3 * count));
  return offsets;
}

// A mesh as geometry/meshing/mesh.py describes it, with its points counted from `origin`.
export class Shape {
  constructor({ triangleCounts = [], lineCounts, ...arrays }) {
    Object.assign(this, { faces: [], edges: [], points: [], triangles: [], pieces: [] }, arrays);
    this.faceStarts = offsetsOf(triangleCounts);
    this.lineStarts = offsetsOf(lineCounts);
    this.hull = this.extremePoints();
    this.radius = 0;
    eachPoint([this.hull], (point) => (this.radius = Math.max(this.radius, 1.2 * Math.hypot(...point))));
  }

  static ofStrokes(strokes) {
    const origin = boundsOf(strokes)?.centre ?? [0, 0, 0];
    const linePoints = Float64Array.from(strokes.flat(), (value, i) => value - origin[i % 3]);
    return new Shape({ origin, linePoints, lineCounts: strokes.map(({ length }) => length / 3) });
  }

  // A few points that stand for all, when the shape is fitted into the view.
  extremePoints() {
    const found = new Map();
    for (const points of [this.points, this.linePoints].filter(({ length }) => length)) {
      for (const [x, y, z] of HULL_DIRECTIONS) {
        let least = Infinity, most = -Infinity, first = 0, last = 0;
        for (let i = 0; i < points.length; i += 3) {
          const along = x * points[i] + y * points[i + 1] + z * points[i + 2];
          if (along < least) (least = along), (first = i);
          if (along > most) (most = along), (last = i);
        }
        for (const point of [pointAt(points, first), pointAt(points, last)]) found.set(String(point), point);
      }
    }
    return [...found.values()].flat();
  }

  // The offset in `points` of each corner of each triangle of the face at this position.
  cornersOf(face) {
    return this.triangles.subarray(this.faceStarts[face], this.faceStarts[face + 1]).map((index) => 3 * index);
  }

  line(position) {
    return this.linePoints.subarray(this.lineStarts[position], this.lineStarts[position + 1]);
  }

  get lines() {
    return (this.allLines ??= Array.from({ length: this.lineStarts.length - 1 }, (_, position) => this.line(position)));
  }

  // How far apart its edges are, on average.
  get spacing() {
    if (this.meanSpacing !== undefined) return this.meanSpacing;
    let [area, length] = [0, 0];
    for (let i = 0; i < this.triangles.length; i += 3) area += areaOf(AXES.map((corner) => pointAt(this.points, 3 * this.triangles[i + corner])));
    for (const stroke of this.lines) for (let i = 3; i < stroke.length; i += 3) length += Math.hypot(...minus(pointAt(stroke, i), pointAt(stroke, i - 3)));
    return (this.meanSpacing = (2 * area) / length || 0);
  }

  // A stroke in the file's own frame and unit, as the shape holds one. A point in a plane has no z.
  local(stroke, millimetres) {
    return (stroke.length < 3 ? [...stroke, 0, 0].slice(0, 3) : stroke).map((value, i) => value * millimetres - this.origin[i % 3]);
  }

  // The positions of its faces, and the strokes of its edges, that have one of these ids.
  markOf(ids) {
    const positions = (all) => all.reduce((map, id, i) => (map.get(id)?.push(i) ? map : map.set(id, [i])), new Map());
    this.positions ??= { faces: positions(this.faces), edges: positions(this.edges) };
    const found = (kind) => ids.flatMap((id) => this.positions[kind].get(id) ?? []);
    return { shape: this, faces: found("faces"), lines: found("edges").map((position) => this.line(position)) };
  }

  place(matrix) {
    const placed = composed(matrix, shiftBy(this.origin));
    const scale = Math.max(...AXES.map((axis) => Math.hypot(matrix[axis], matrix[4 + axis], matrix[8 + axis])));
    const piece = { shape: this, matrix: placed, centre: transformed(placed, [0, 0, 0]), radius: scale * this.radius, hidden: false };
    this.pieces.push(piece);
    return piece;
  }
}

export const visible = (pieces) => pieces.filter(({ hidden }) => !hidden);

export function placedStroke({ matrix }, stroke) {
  const placed = [];
  for (let i = 0; i < stroke.length; i += 3) placed.push(...transformed(matrix, stroke, i));
  return placed;
}

export const hullsOf = (pieces) => pieces.map((piece) => placedStroke(piece, piece.shape.hull));
