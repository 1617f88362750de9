// Reads what packing.py wrote.

import { Shape } from "../stage/shape.js";

function inflated(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")));
}

export const unpacked = (text) => inflated(text).json();

export async function unpackedArrays(text) {
  const planes = new Uint8Array(await inflated(text).arrayBuffer());
  const [bytes, words] = [new Uint8Array(planes.length), planes.length / 4];
  for (let plane = 0; plane < 4; plane++) {
    for (let word = 0; word < words; word++) bytes[4 * word + plane] = planes[plane * words + word];
  }
  return bytes.buffer;
}

const NOTHING = { origin: [0, 0, 0], lineCounts: [], linePoints: new Float32Array(), normals: new Int8Array() };

// A header may name a mesh that is `sent` by another way. Until that has come, the shape is empty.
export function unpackedShape(header, buffer, sent) {
  const own = unpackedMesh(header, buffer);
  return new Shape(header.sent ? { ...(sent.get(header.sent) ?? NOTHING), colours: own.colours?.length ? own.colours : null } : own);
}

export function unpackedMesh({ origin, closed, faces, edges, ...places }, buffer) {
  const array = (Type, name) => places[name] && new Type(buffer, ...places[name]);
  return {
    origin, closed, faces, edges,
    points: array(Float32Array, "points"),
    normals: array(Int8Array, "normals"),
    triangles: array(Uint32Array, "triangles"),
    triangleCounts: array(Uint32Array, "triangleCounts"),
    linePoints: array(Float32Array, "linePoints"),
    lineCounts: array(Uint32Array, "lineCounts"),
    colours: array(Uint8Array, "colours"),
  };
}
