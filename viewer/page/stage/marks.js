// What is marked on the stage, and where to look at it from.
//
// A mark has a `shape`, the positions of some of its `faces`, and `lines`: strokes, of which a single point is a
// ring. It may have a `label`, a `colour` of its own, and `pieces`, if it is not meant for all. One that is `whole`
// has neither faces nor lines. A `flat` one is shaded from its lines alone.
//
// A layer has `marks`, their `colour`, the `width` of their lines, the opacity with which their faces are filled
// (`fill`), and perhaps a `key` for the legend. A `faint` one cannot be seen through the part.

import { CORNER_VIEWS, axesOf } from "./camera.js";
import { hitsAt, trianglesNear } from "./picking.js";
import { AXES, areaOf, boundsOf, hullsOf, placedStroke, pointAt, transformed, visible } from "./shape.js";

const MOST_SPOTS = 12;
// A mark that is smaller than this share of them all would hardly be seen.
const SPECK = 0.05;
const MOST_TRIANGLES_TRIED = 300_000;

export const piecesOf = (mark) => visible(mark.pieces ?? mark.shape.pieces);
export const colourOf = (mark, layer) => mark.colour ?? layer.colour;
export const rgb = (colour) => `rgb(${colour.join(" ")})`;
export const pointMark = (shape, point, millimetres) => ({ shape, faces: [], lines: [shape.local(point.slice(0, 3), millimetres)] });

export function cornersOfMark({ shape, faces }) {
  const stroke = [];
  for (const face of faces) for (const i of shape.cornersOf(face)) stroke.push(...pointAt(shape.points, i));
  return stroke;
}

// Where the marks lie. Of a part that occurs several times, the first occurrence is taken.
export function strokesOfMarks(marks) {
  return marks.flatMap((mark) => {
    if (mark.whole) return hullsOf(piecesOf(mark));
    const [piece] = piecesOf(mark);
    return piece ? [...mark.lines, cornersOfMark(mark)].map((stroke) => placedStroke(piece, stroke)) : [];
  });
}

// The middle of the largest triangle of some of its faces, or else the middle of some of its lines.
export function spotsOf(mark) {
  const [{ shape, faces = [], lines = [] }, [piece]] = [mark, piecesOf(mark)];
  const mean = (points) => AXES.map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
  const onFace = (face) => {
    const corners = shape.cornersOf(face);
    let best = { size: -1 };
    for (let i = 0; i < corners.length; i += 3) {
      const triangle = AXES.map((corner) => pointAt(shape.points, corners[i + corner]));
      const size = areaOf(triangle);
      if (size > best.size) best = { size, triangle };
    }
    return best.triangle ? [mean(best.triangle)] : [];
  };
  const onLine = (stroke) => mean([Math.floor, Math.ceil].map((round) => pointAt(stroke, 3 * round((stroke.length / 3 - 1) / 2))));
  const spots = faces.length ? faces.slice(0, MOST_SPOTS).flatMap(onFace) : lines.slice(0, MOST_SPOTS).map(onLine);
  return piece ? spots.map((spot) => transformed(piece.matrix, spot)) : [];
}

// The groups of marks to look at in turn. Specks that lie far apart are taken one by one, and faces before edges.
export function stopsAt(marks) {
  const [all, sizes] = [boundsOf(strokesOfMarks(marks)), marks.map((mark) => boundsOf(strokesOfMarks([mark]))?.radius ?? 0)];
  if (!all || sizes.some((size) => size >= SPECK * all.radius)) return [marks];
  const onFaces = marks.filter(({ faces }) => faces?.length);
  return (onFaces.length ? onFaces : marks).map((mark) => [mark]);
}

// Near enough to see the target, and far enough to see what it joins. Null if the whole is as good.
export function focusOn(target, around, whole) {
  const context = Math.min(around?.radius || Infinity, 0.3 * whole.radius);
  const radius = Math.max(Math.min(Math.max(2 * target.radius, 1.5 * context), 5 * target.radius || Infinity), 0.002 * whole.radius);
  return radius > 0.8 * whole.radius ? null : { centre: target.centre, radius };
}

// The yaw and the pitch from which most of the marks can be seen. The present ones are kept if they are nearly as good.
export function clearestView(marks, pieces, { camera, section, world }) {
  const present = { yaw: camera.yaw, pitch: camera.pitch };
  if (pieces.reduce((sum, { shape }) => sum + shape.triangles.length / 3, 0) > MOST_TRIANGLES_TRIED) return present;
  const onFaces = marks.filter(({ faces }) => faces?.length);
  const all = (onFaces.length ? onFaces : marks).slice(0, MOST_SPOTS).flatMap(spotsOf);
  const spots = all.filter((_, i) => i % Math.ceil(all.length / MOST_SPOTS) === 0);
  const inSight = (view) => {
    const matrix = axesOf(view).flatMap((axis) => [...axis, 0]);
    const seen = spots.map((spot) => transformed(matrix, spot));
    const near = trianglesNear(pieces, matrix, 1, seen, 0);
    const eye = axesOf(view)[2];
    const hides = (i, rise) => rise >= 0.002 * world.radius && section.keeps(spots[i].map((value, axis) => value + rise * eye[axis]));
    return seen.filter(([x, y, depth], i) => !hitsAt(near, x, y).some((hit) => hides(i, hit.depth - depth))).length;
  };
  let best = { view: present, count: 1.25 * inSight(present) };
  for (const view of best.count < spots.length ? CORNER_VIEWS : []) {
    const count = inSight(view);
    if (count > best.count) best = { view, count };
  }
  return best.view;
}
