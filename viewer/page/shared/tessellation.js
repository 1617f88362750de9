// The sides of triangles that a `mesh.` rule speaks of. They are no instances, so a finding cannot name them.

import { cornersOfMark } from "../stage/marks.js";
import { pointAt } from "../stage/shape.js";
import { entry } from "./dom.js";

// Of how many triangles run along a side in one direction, and how many in the other.
export const FAULTY_SIDES = {
  "mesh.free-edges": (along, against) => along + against === 1,
  "mesh.non-manifold": (along, against) => along + against > 2,
  "mesh.inconsistent-orientation": (along, against) => along + against === 2 && along !== against,
};

// `marks` are those of the tessellated solid or shell.
export function faultySides(marks, isFaulty) {
  return marks.flatMap((mark) => {
    const [corners, sides] = [cornersOfMark(mark), new Map()];
    for (let i = 0; i < corners.length; i += 3) {
      const ends = [pointAt(corners, i), pointAt(corners, i % 9 === 6 ? i - 6 : i + 3)];
      const [from, to] = ends.map(String);
      const side = entry(sides, from < to ? `${from} ${to}` : `${to} ${from}`, () => ({ ends, uses: [0, 0] }));
      side.uses[Number(from < to)]++;
    }
    const lines = [...sides.values()].filter(({ uses }) => isFaulty(...uses)).map(({ ends }) => ends.flat());
    return lines.length ? { shape: mark.shape, faces: [], lines } : [];
  });
}
