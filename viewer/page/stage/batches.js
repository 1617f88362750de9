// Puts shapes and marks on the graphics card. A batch is one draw: some geometry, once for each of some pieces.

import { entry } from "../shared/dom.js";
import { colourOf, piecesOf } from "./marks.js";
import { TEXTURE_WIDTH } from "./shaders.js";
import { AXES, boundsOf, pointAt, visible } from "./shape.js";

export const PLAIN_COLOUR = [196, 201, 209];
// So that a face which the file makes invisible can still be seen.
const LEAST_OPACITY = 40;
// A marked face of this share of its part's size can be seen without its outline, which is dear on so many pieces.
const [PLAIN_TO_SEE, MANY_PIECES] = [0.25, 20];

export class Batches {
  constructor(gl) {
    this.gl = gl;
    // The browser frees what is on the card once nothing refers to it.
    this.geometries = new WeakMap();
  }

  // `origin` is subtracted from every place, since single precision is enough only near it.
  ofShape(shape, origin) {
    const [pieces, { faces, lines }] = [visible(shape.pieces), this.geometryOf(shape)];
    const instances = instancesOf(pieces, origin);
    const isClear = shape.colours?.some((value, i) => i % 4 === 3 && value < 253);
    return { shape, pieces, spacing: spacingOf(shape, pieces), isClear, faces: this.batch(faces, instances), lines: this.batch(lines, instances) };
  }

  // The marks on one shape share a batch. Of those that colour one piece whole, the last counts, and its `edges` stay plain.
  ofLayer(layer, origin) {
    const [parts, wholes, faces, lines, outlines, edges] = [new Map(), new Map(), [], [], [], []];
    for (const mark of layer.marks) {
      if (mark.whole) for (const piece of piecesOf(mark)) entry(wholes, mark.shape, () => new Map()).set(piece, colourOf(mark, layer));
      else entry(parts, mark.pieces ?? mark.shape.pieces, () => []).push(mark);
    }
    for (const [shape, tints] of wholes) {
      const [geometry, instances] = [this.geometryOf(shape), instancesOf([...tints.keys()], origin, tints)];
      faces.push(this.batch(geometry.faces, instances));
      edges.push(this.batch(geometry.lines, instances));
    }
    for (const [pieces, marks] of parts) {
      const instances = instancesOf(visible(pieces), origin);
      if (layer.fill) faces.push(this.batch(this.faces(markedFaces(marks, layer)), instances));
      const batchOf = (some) => this.batch(this.lines(some.flatMap((mark) => markedLines(mark, layer))), instances);
      const [{ shape }] = marks;
      const isPlainToSee = (mark) => mark.faces.length && boundsOf(mark.lines)?.radius > PLAIN_TO_SEE * shape.radius;
      const large = new Set(layer.fill === 1 && pieces.length > MANY_PIECES ? marks.filter(isPlainToSee) : []);
      lines.push(batchOf(marks.filter((mark) => !large.has(mark))));
      if (large.size) outlines.push({ spacing: spacingOf(shape, pieces), draw: batchOf([...large]) });
    }
    return { faces, lines, outlines, edges };
  }

  geometryOf(shape) {
    return entry(this.geometries, shape, () => ({
      faces: this.faces(shapeFaces(shape)),
      lines: this.lines(shape.lines.map((stroke) => [stroke, PLAIN_COLOUR])),
    }));
  }

  // Some geometry can `attach` itself to a batch, and `draw` itself so many times.
  faces({ points, normals, colours, triangles }) {
    const { gl } = this;
    if (!triangles.length) return null;
    const buffers = [points, normals, colours].map((array) => this.buffer(gl.ARRAY_BUFFER, array));
    let indexes;
    return {
      attach: () => {
        [[3, gl.FLOAT], [4, gl.BYTE], [4, gl.UNSIGNED_BYTE]].forEach(([size, type], i) => this.attribute(4 + i, buffers[i], size, type));
        gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, (indexes ??= this.buffer(gl.ELEMENT_ARRAY_BUFFER, triangles)));
      },
      draw: (times) => gl.drawElementsInstanced(gl.TRIANGLES, triangles.length, gl.UNSIGNED_INT, 0, times),
    };
  }

  // Of pairs of a stroke and its colour.
  lines(strokes) {
    const { gl } = this;
    const count = strokes.reduce((sum, [{ length }]) => sum + length / 3, 0);
    if (count < 2) return null;
    const [width, height] = [Math.min(count, TEXTURE_WIDTH), Math.ceil(count / TEXTURE_WIDTH)];
    const [texels, texture] = [new Float32Array(4 * width * height), gl.createTexture()];
    let at = 0;
    for (const [stroke, [red, green, blue]] of strokes) {
      for (let i = 0; i < stroke.length; i += 3, at += 4) {
        texels.set([...pointAt(stroke, i), i + 3 < stroke.length ? (red << 16) | (green << 8) | blue : -1], at);
      }
    }
    gl.bindTexture(gl.TEXTURE_2D, texture);
    for (const filter of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER]) gl.texParameteri(gl.TEXTURE_2D, filter, gl.NEAREST);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA32F, width, height, 0, gl.RGBA, gl.FLOAT, texels);
    return {
      draw: (times) => {
        gl.bindTexture(gl.TEXTURE_2D, texture);
        gl.drawArraysInstanced(gl.TRIANGLES, 0, 6 * (count - 1), times);
      },
    };
  }

  // Returns the function that draws it.
  batch(geometry, instances) {
    const { gl } = this;
    if (!geometry || !instances.length) return () => {};
    const [state, buffer] = [gl.createVertexArray(), this.buffer(gl.ARRAY_BUFFER, instances)];
    gl.bindVertexArray(state);
    for (let row = 0; row < 4; row++) {
      this.attribute(row, buffer, 4, gl.FLOAT, 64, 16 * row);
      gl.vertexAttribDivisor(row, 1);
    }
    geometry.attach?.();
    return () => {
      gl.bindVertexArray(state);
      geometry.draw(instances.length / 16);
    };
  }

  buffer(target, array) {
    const buffer = this.gl.createBuffer();
    this.gl.bindBuffer(target, buffer);
    this.gl.bufferData(target, array, this.gl.STATIC_DRAW);
    return buffer;
  }

  attribute(location, buffer, size, type, stride = 0, offset = 0) {
    const { gl } = this;
    gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
    gl.enableVertexAttribArray(location);
    gl.vertexAttribPointer(location, size, type, type !== gl.FLOAT, stride, offset);
  }
}

// How far apart its edges are, in millimetres.
const spacingOf = (shape, pieces) => Math.min(shape.spacing, shape.radius / 2) * (pieces[0]?.radius / shape.radius);

// For each piece, the three rows of its matrix and its tint.
function instancesOf(pieces, origin, tints) {
  const instances = new Float32Array(16 * pieces.length);
  pieces.forEach((piece, i) => {
    instances.set(piece.matrix, 16 * i);
    instances.set(tints ? [...tints.get(piece).map((value) => value / 255), 1] : [], 16 * i + 12);
    for (const axis of AXES) instances[16 * i + 4 * axis + 3] = piece.centre[axis] - origin[axis];
  });
  return instances;
}

export function faceColour({ colours }, face) {
  return colours ? [...pointAt(colours, 4 * face), Math.max(colours[4 * face + 3], LEAST_OPACITY)] : [...PLAIN_COLOUR, 255];
}

// Four bytes as one number, which is quicker to copy.
const colourWord = (colour) => new Uint32Array(Uint8Array.from([...colour, 255].slice(0, 4)).buffer)[0];

function shapeFaces(shape) {
  const { points, normals, triangles, faceStarts } = shape;
  const colours = new Uint32Array(points.length / 3);
  shape.faces.forEach((_, face) => {
    const colour = colourWord(faceColour(shape, face));
    for (let i = faceStarts[face]; i < faceStarts[face + 1]; i++) colours[triangles[i]] = colour;
  });
  return { points, normals, colours, triangles };
}

function markedFaces(marks, layer) {
  const [points, normals, colours] = [[], [], []];
  for (const mark of marks) {
    const [{ shape }, colour] = [mark, colourWord(colourOf(mark, layer))];
    for (const face of mark.faces) {
      for (const i of shape.cornersOf(face)) {
        points.push(...pointAt(shape.points, i));
        normals.push(...pointAt(shape.normals, (4 * i) / 3), 0);
        colours.push(colour);
      }
    }
  }
  const triangles = Uint32Array.from(colours.keys());
  return { points: Float32Array.from(points), normals: Int8Array.from(normals), colours: Uint32Array.from(colours), triangles };
}

// Round a face, the line is darker, so that neighbours of one colour stay apart.
function markedLines(mark, layer) {
  const colour = colourOf(mark, layer).map((value) => value * (mark.faces.length && layer.fill === 1 ? 0.75 : 1));
  return mark.lines.map((stroke) => [stroke, colour]);
}
