// The least distance between two faces or edges as they are placed, taken on their triangles and chords.

import { clamp, rounded } from "../shared/dom.js";
import { AXES, IDENTITY, Shape, boundsOf, dot, minus, pointAt, transformed } from "../stage/shape.js";

// The points of a mesh have single precision.
const MESH_DIGITS = 5;

const along = (start, step, share) => start.map((value, axis) => value + share * step[axis]);
const cross = (a, b) => AXES.map((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
const lengthOf = ([a, b]) => Math.hypot(...minus(a, b));
const sidesOf = (corners) => (corners.length < 3 ? [corners] : corners.map((corner, i) => [corner, corners[(i + 1) % 3]]));
const apart = (a, b) => Math.hypot(...AXES.map((axis) => Math.max(a.low[axis] - b.high[axis], b.low[axis] - a.high[axis], 0)));

// Each mark has one piece. Gives the sizes to show, and the mark of the line between the two nearest points.
export function distanceBetween(first, second) {
  const [ours, theirs] = [first, second].map(elementsOf);
  if (!ours.length || !theirs.length) return null;
  const whole = boundsOf(theirs.flatMap(({ low, high }) => [low, high]));
  let [least, ends] = [Infinity];
  for (const own of ours.sort((a, b) => apart(a, whole) - apart(b, whole))) {
    if (apart(own, whole) >= least) break;
    for (const other of theirs) {
      if (apart(own, other) >= least) continue;
      for (const pair of candidates(own.corners, other.corners)) if (lengthOf(pair) < least) [least, ends] = [lengthOf(pair), pair];
    }
  }
  const size = (value) => rounded(value < 1e-6 * whole.radius ? 0 : value, MESH_DIGITS);
  const shape = Shape.ofStrokes([ends.flat()]);
  shape.place(IDENTITY);
  const isExact = [first, second].every(({ shape: own, faces, lines }) => (faces.length ? isFlat(own, faces[0]) : lines.every(({ length }) => length === 6)));
  const text = `${isExact ? "" : "about "}${size(least)} mm`;
  return {
    sizes: [[`distance from ${first.label}`, text], ["along x, y and z", `${minus(...ends).map((value) => size(Math.abs(value))).join(", ")} mm`]],
    mark: { shape, faces: [], lines: shape.lines, label: text },
  };
}

function isFlat(shape, face) {
  const normals = [...shape.cornersOf(face)].map((i) => String(pointAt(shape.normals, (4 * i) / 3)));
  return new Set(normals).size === 1;
}

// Its triangles, or else its chords, each with its box.
function elementsOf({ shape, faces, lines, pieces: [{ matrix }] }) {
  const runs = (points, size, step) => Array.from({ length: Math.max((points.length - size) / step + 1, 0) }, (_, i) => points.slice(i * step, i * step + size));
  const triangles = faces.flatMap((face) => runs([...shape.cornersOf(face)].map((i) => transformed(matrix, shape.points, i)), 3, 3));
  const chords = lines.flatMap((line) => runs(Array.from({ length: line.length / 3 }, (_, i) => transformed(matrix, line, 3 * i)), 2, 1));
  return (triangles.length ? triangles : chords).map((corners) => ({ corners, ...boundsOf(corners) }));
}

// The nearest points are on two sides, or a corner and its foot, or where a side passes through the other triangle.
function* candidates(a, b) {
  for (const own of sidesOf(a)) for (const other of sidesOf(b)) yield betweenSegments(own, other);
  for (const [corners, triangle] of [[a, b], [b, a]].filter(([, { length }]) => length === 3)) {
    const normal = cross(minus(triangle[1], triangle[0]), minus(triangle[2], triangle[0]));
    const height = (point) => dot(minus(point, triangle[0]), normal) / dot(normal, normal);
    const crossings = sidesOf(corners).filter(([p, q]) => height(p) * height(q) < 0).map(([p, q]) => along(p, minus(q, p), height(p) / (height(p) - height(q))));
    for (const point of [...corners, ...crossings]) {
      const foot = along(point, normal, -height(point));
      if (sidesOf(triangle).every(([p, q]) => dot(cross(minus(q, p), minus(foot, p)), normal) >= 0)) yield [point, foot];
    }
  }
}

// The nearest point of one line is clamped to its segment, and then each is projected onto the other in turn.
function betweenSegments([p, pEnd], [q, qEnd]) {
  const [u, v, w] = [minus(pEnd, p), minus(qEnd, q), minus(p, q)];
  const share = (value) => clamp(value || 0, 0, 1);
  const first = share((dot(u, v) * dot(v, w) - dot(v, v) * dot(u, w)) / (dot(u, u) * dot(v, v) - dot(u, v) ** 2));
  const onOther = along(q, v, share(dot(minus(along(p, u, first), q), v) / dot(v, v)));
  return [along(p, u, share(dot(minus(onOther, p), u) / dot(u, u))), onOther];
}
