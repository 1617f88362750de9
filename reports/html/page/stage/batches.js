// Puts shapes and marks on the graphics card. A batch is one draw: some geometry, once for each of some pieces.

const PLAIN_COLOUR = [196, 201, 209];
// So that a face which the file makes invisible can still be seen.
const LEAST_OPACITY = 40;

class Batches {
  constructor(gl) {
    this.gl = gl;
    // The browser frees a buffer with the array that it was made from.
    this.buffers = new WeakMap();
    this.geometries = new WeakMap();
  }

  // `origin` is subtracted from every place, since single precision is enough only near it.
  ofShape(shape, origin) {
    const [pieces, { faces, lines }] = [visible(shape.pieces), this.geometryOf(shape)];
    const instances = instancesOf(pieces, origin);
    const radius = pieces.reduce((most, piece) => Math.max(most, piece.radius), 0);
    const isClear = shape.colours?.some((value, i) => i % 4 === 3 && value < 253);
    return { shape, pieces, radius, isClear, faces: this.batch(faces, instances), lines: this.batch(lines, instances) };
  }

  // The marks on one shape share a batch. Of those that colour one piece whole, the last counts.
  ofLayer(layer, origin) {
    const [parts, wholes, faces, lines] = [new Map(), new Map(), [], []];
    for (const mark of layer.marks) {
      if (mark.whole) for (const piece of piecesOf(mark)) entry(wholes, mark.shape, () => new Map()).set(piece, colourOf(mark, layer));
      else entry(parts, mark.pieces ?? mark.shape.pieces, () => []).push(mark);
    }
    for (const [shape, tints] of wholes) {
      faces.push(this.batch(this.geometryOf(shape).faces, instancesOf([...tints.keys()], origin, tints)));
    }
    for (const [pieces, marks] of parts) {
      const instances = instancesOf(visible(pieces), origin);
      if (layer.fill) faces.push(this.batch(markedFaces(marks, layer), instances));
      lines.push(this.batch(markedLines(marks, layer), instances));
    }
    return { faces, lines };
  }

  geometryOf(shape) {
    return entry(this.geometries, shape, () => ({ faces: shapeFaces(shape), lines: shapeLines(shape) }));
  }

  // Returns the function that draws it.
  batch({ points, others, colours, indexes, isLines }, instances) {
    const { gl } = this;
    const [count, times] = [indexes?.length ?? points.length / 3, instances.length / 16];
    if (!count || !times) return () => {};
    const state = gl.createVertexArray();
    const attribute = (location, array, size, stride = 0, offset = 0) => {
      const type = array instanceof Float32Array ? gl.FLOAT : array instanceof Int8Array ? gl.BYTE : gl.UNSIGNED_BYTE;
      this.bind(gl.ARRAY_BUFFER, array);
      gl.enableVertexAttribArray(location);
      gl.vertexAttribPointer(location, size, type, type !== gl.FLOAT, stride, offset);
      gl.vertexAttribDivisor(location, Number(array === instances));
    };
    gl.bindVertexArray(state);
    attribute(0, points, 3);
    if (others) attribute(1, others, others instanceof Int8Array ? 4 : 3);
    if (colours) attribute(2, colours, 4);
    for (let row = 0; row < 4; row++) attribute(3 + row, instances, 4, 64, 16 * row);
    if (indexes) this.bind(gl.ELEMENT_ARRAY_BUFFER, indexes);
    return () => {
      gl.bindVertexArray(state);
      if (indexes) gl.drawElementsInstanced(isLines ? gl.LINES : gl.TRIANGLES, count, gl.UNSIGNED_INT, 0, times);
      else gl.drawArraysInstanced(gl.TRIANGLES, 0, count, times);
    };
  }

  bind(target, array) {
    const isNew = !this.buffers.has(array);
    this.gl.bindBuffer(target, entry(this.buffers, array, () => this.gl.createBuffer()));
    if (isNew) this.gl.bufferData(target, array, this.gl.STATIC_DRAW);
  }
}

function instancesOf(pieces, origin, tints) {
  const instances = new Float32Array(16 * pieces.length);
  pieces.forEach((piece, i) => {
    instances.set(piece.matrix, 16 * i);
    instances.set(tints ? [...tints.get(piece).map((value) => value / 255), 1] : [], 16 * i + 12);
    for (const axis of AXES) instances[16 * i + 4 * axis + 3] = piece.centre[axis] - origin[axis];
  });
  return instances;
}

function faceColour({ colours }, face) {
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
  return { points, others: normals, colours: new Uint8Array(colours.buffer), indexes: triangles };
}

function shapeLines({ linePoints, lineStarts }) {
  const [ends, indexes] = [new Set(lineStarts), []];
  for (let i = 3; i < linePoints.length; i += 3) if (!ends.has(i)) indexes.push(i / 3 - 1, i / 3);
  return { points: linePoints, indexes: Uint32Array.from(indexes), isLines: true };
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
  return { points: Float32Array.from(points), others: Int8Array.from(normals), colours: new Uint8Array(Uint32Array.from(colours).buffer) };
}

function markedLines(marks, layer) {
  const [starts, ends, colours] = [[], [], []];
  for (const mark of marks) {
    // Round a face, the line is darker, so that neighbours of one colour stay apart.
    const colour = colourWord(colourOf(mark, layer).map((value) => value * (mark.faces.length && layer.fill ? 0.78 : 1)));
    for (const stroke of mark.lines) {
      for (let i = 3; i < stroke.length; i += 3) {
        for (let corner = 0; corner < 6; corner++) {
          starts.push(stroke[i - 3], stroke[i - 2], stroke[i - 1]);
          ends.push(stroke[i], stroke[i + 1], stroke[i + 2]);
          colours.push(colour);
        }
      }
    }
  }
  return { points: Float32Array.from(starts), others: Float32Array.from(ends), colours: new Uint8Array(Uint32Array.from(colours).buffer) };
}
