// Finds what lies under a pixel. It needs no WebGL.

import { clamp } from "../shared/dom.js";
import { AXES, composed, dot, minus, pointAt, transformed } from "./shape.js";

const EDGE_REACH = 5;

// The triangles that come within `reach` of a spot, with their corners on the screen as x, y and depth.
// `view` leads to the screen, and makes lengths `scale` times as long.
export function trianglesNear(pieces, view, scale, spots, reach) {
  const near = [];
  for (const piece of piecesNear(pieces, view, scale, spots, reach)) {
    const { points, triangles } = piece.shape;
    const [matrix, seen] = [composed(view, piece.matrix), new Float64Array(points.length)];
    for (let i = 0; i < points.length; i += 3) seen.set(transformed(matrix, points, i), i);
    for (let start = 0; start < triangles.length; start += 3) {
      const a = 3 * triangles[start], b = 3 * triangles[start + 1], c = 3 * triangles[start + 2];
      const left = Math.min(seen[a], seen[b], seen[c]) - reach, right = Math.max(seen[a], seen[b], seen[c]) + reach;
      const top = Math.min(seen[a + 1], seen[b + 1], seen[c + 1]) - reach;
      const bottom = Math.max(seen[a + 1], seen[b + 1], seen[c + 1]) + reach;
      if (spots.some((spot) => spot[0] >= left && spot[0] <= right && spot[1] >= top && spot[1] <= bottom)) {
        near.push({ piece, start, corners: [a, b, c].map((i) => pointAt(seen, i)) });
      }
    }
  }
  return near;
}

function piecesNear(pieces, view, scale, spots, reach) {
  return pieces.filter(({ centre, radius }) => {
    const [x, y] = transformed(view, centre);
    return spots.some((spot) => Math.hypot(spot[0] - x, spot[1] - y) <= scale * radius + reach);
  });
}

// Those of the triangles that cover the pixel, the nearest first.
export function hitsAt(triangles, x, y) {
  return triangles.flatMap((triangle) => {
    const { corners } = triangle;
    const weights = AXES.map((corner) => {
      const [p, q] = [corners[(corner + 1) % 3], corners[(corner + 2) % 3]];
      return (p[0] - x) * (q[1] - y) - (p[1] - y) * (q[0] - x);
    });
    const sum = weights[0] + weights[1] + weights[2];
    if (!weights.every((weight) => weight / sum >= 0)) return [];
    return { ...triangle, depth: dot(weights, corners.map((corner) => corner[2])) / sum };
  }).sort((a, b) => b.depth - a.depth);
}

// Gives the `piece`, and the position of its `edge` or its `face`, or neither where the section cuts it.
// What is marked shows through the model, so it is taken before a face that is not. `passed` faces are skipped.
export function pick(pieces, { camera, section, layers }, x, y, passed = 0) {
  const [view, scale] = [camera.matrix(), camera.scale()];
  const isKept = (...seen) => section.keeps(camera.pointAt(...seen));
  const near = trianglesNear(pieces, view, scale, [[x, y]], EDGE_REACH);
  // A little off the pixel, where a side that two triangles share would count twice.
  const kept = (x, y) => hitsAt(near, x + 1e-4, y + 3e-4).filter(({ depth }) => isKept(x, y, depth));
  const hits = kept(x, y);
  const faces = hits.map(({ piece, start }) => ({ piece, face: piece.shape.faceStarts.findLastIndex((first) => first <= start) }));
  if (passed && faces.length) return faces[passed % faces.length];
  const marksOn = (piece, isShown) => layers.filter((layer) => !layer.faint && isShown(layer)).flatMap(({ marks }) => marks)
    .filter((mark) => mark.shape === piece.shape && (mark.pieces?.includes(piece) ?? true));
  const marked = faces.find(({ piece, face }) => marksOn(piece, ({ fill }) => fill === 1).some((mark) => mark.whole || mark.faces.includes(face)));
  const cut = section.faces(camera) && hits.find(({ piece }) => piece.shape.closed && hits.filter((hit) => hit.piece === piece).length % 2);
  if (cut) return marked ?? { piece: cut.piece };
  const edges = edgesNear(piecesNear(pieces, view, scale, [[x, y]], EDGE_REACH), view, x, y).filter(({ seen }) => isKept(...seen));
  const isMarked = ({ piece, edge }) => marksOn(piece, () => true).some(({ lines }) =>
    lines?.some(({ byteOffset }) => byteOffset === piece.shape.line(edge).byteOffset));
  return edges.find(({ seen }) => !(kept(...seen)[0]?.depth > seen[2] + EDGE_REACH)) ?? marked ?? edges.find(isMarked) ?? faces[0];
}

// Each with its point on the screen that is nearest to the pixel, the nearest first.
function edgesNear(pieces, view, x, y) {
  const near = [];
  for (const piece of pieces) {
    const matrix = composed(view, piece.matrix);
    piece.shape.lines.forEach((stroke, edge) => {
      // A line that is no instance has nothing to show.
      if (piece.shape.edges[edge] === "-1") return;
      for (let i = 3; i < stroke.length; i += 3) {
        const start = transformed(matrix, stroke, i - 3), step = minus(transformed(matrix, stroke, i), start);
        const share = clamp(((x - start[0]) * step[0] + (y - start[1]) * step[1]) / (step[0] ** 2 + step[1] ** 2) || 0, 0, 1);
        const seen = start.map((value, axis) => value + share * step[axis]);
        const distance = Math.hypot(seen[0] - x, seen[1] - y);
        if (distance < EDGE_REACH) near.push({ piece, edge, seen, distance });
      }
    });
  }
  return near.sort((a, b) => a.distance - b.distance);
}
