// Draws the stage on a 2D canvas, where there is no WebGL or there are no triangles.

import { clamp, entry } from "../shared/dom.js";
import { colourOf, cornersOfMark, piecesOf, rgb } from "./marks.js";
import { composed, pointAt, transformed } from "./shape.js";

const DEPTH_SHADES = [0.22, 0.38, 0.6, 0.85];

export function drawWireframe(pen, { world, layers, camera }, colours) {
  const view = camera.matrix();
  drawWires(pen, world.pieces, view, colours.wire);
  for (const layer of layers) {
    const paths = new Map();
    for (const mark of layer.marks) {
      const colour = rgb(colourOf(mark, layer));
      const lines = mark.whole ? wiresOf(mark.shape) : mark.lines.filter(({ length }) => length > 3);
      for (const piece of piecesOf(mark)) {
        const matrix = composed(view, piece.matrix);
        Object.assign(pen, { fillStyle: colour, globalAlpha: 0.25 * layer.fill });
        if (!mark.whole && layer.fill) fillMark(pen, mark, matrix);
        for (const stroke of lines) trace(entry(paths, colour, () => new Path2D()), matrix, stroke);
      }
    }
    for (const [strokeStyle, path] of paths) {
      Object.assign(pen, { strokeStyle, lineWidth: layer.width, globalAlpha: layer.faint ? 0.6 : 1 }).stroke(path);
    }
  }
  pen.globalAlpha = 1;
}

// A ball or a closed tessellation may have no edge, and is then drawn by its triangles.
function wiresOf(shape) {
  if (shape.lines.length) return shape.lines;
  const corners = cornersOfMark({ shape, faces: shape.faces.keys() });
  return Array.from({ length: corners.length / 9 }, (_, i) => [...corners.slice(9 * i, 9 * i + 9), ...pointAt(corners, 9 * i)]);
}

// With `from`, the line starts at that pixel.
function trace(path, matrix, stroke, from = transformed(matrix, stroke)) {
  path.moveTo(from[0], from[1]);
  for (let i = 0; i < stroke.length; i += 3) {
    const [x, y] = transformed(matrix, stroke, i);
    path.lineTo(x, y);
  }
}

// Far edges are fainter, since nothing else tells front from back.
function drawWires(pen, pieces, view, colour) {
  const wires = pieces.flatMap((piece) => {
    const matrix = composed(view, piece.matrix);
    const depthOf = (stroke) => transformed(matrix, stroke)[2] + transformed(matrix, stroke, stroke.length - 3)[2];
    return wiresOf(piece.shape).map((stroke) => ({ matrix, stroke, depth: depthOf(stroke) }));
  });
  const [far, near] = [Math.min, Math.max].map((pick) => wires.reduce((found, { depth }) => pick(found, depth), wires[0]?.depth));
  const paths = DEPTH_SHADES.map(() => new Path2D());
  for (const { matrix, stroke, depth } of wires) {
    const path = paths[Math.round((near > far ? (depth - far) / (near - far) : 1) * (paths.length - 1))];
    const [x, y] = transformed(matrix, stroke);
    if (stroke.length > 3) trace(path, matrix, stroke);
    else path.rect(x - 1, y - 1, 2, 2);
  }
  // A dense part would otherwise be a blot, with the marks lost in it.
  const weight = clamp(40 / Math.sqrt(wires.length), 0.5, 1);
  paths.forEach((path, shade) => {
    Object.assign(pen, { strokeStyle: rgb(colour), lineWidth: 1, globalAlpha: weight * DEPTH_SHADES[shade] }).stroke(path);
  });
}

function fillMark(pen, mark, matrix) {
  const [path, corners] = [new Path2D(), cornersOfMark(mark)];
  for (let i = 0; i < corners.length; i += 9) trace(path, matrix, corners.slice(i, i + 9));
  // The triangles from one point to each edge cancel outside the face, whatever the edges' order.
  for (const stroke of mark.flat ? mark.lines : []) trace(path, matrix, stroke, transformed(matrix, mark.lines[0]));
  pen.fill(path, mark.flat ? "evenodd" : "nonzero");
}
