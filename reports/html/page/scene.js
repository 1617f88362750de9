// Turns a model's details into what the stage draws.

import { entry } from "../../../viewer/page/shared/dom.js";
import { findingMarks } from "../../../viewer/page/shared/findings.js";
import { unpacked, unpackedArrays, unpackedShape } from "../../../viewer/page/shared/packing.js";
import { pointMark } from "../../../viewer/page/stage/marks.js";
import { IDENTITY, Shape } from "../../../viewer/page/stage/shape.js";

const MOST_SMOOTHED = 150_000;
// A sharper turn, in radians, is a corner of the curve itself.
const CORNER = 0.35;

export async function unpack(model) {
  const [details, buffer] = await Promise.all([unpacked(model.details), model.arrays && unpackedArrays(model.arrays)]);
  const findings = details.findings.map(([subject, related, point]) => ({ subject, related, point }));
  for (const index of details.pinned) findings[index].pinned = true;
  let strokes = details.strokes ?? [];
  for (let pass = 0; pass < 2 && strokes.reduce((sum, { length }) => sum + length, 0) < MOST_SMOOTHED; pass++) {
    strokes = strokes.map(smoothed);
  }
  return { figures: {}, parts: {}, ...details, strokes, findings, buffer, placedShapes: new Map(), marks: new WeakMap() };
}

// Puts a point between each two, on the arc that the bends there suggest, so a curve stays round when zoomed.
function smoothed(stroke) {
  if (stroke.length < 12) return stroke;
  const steps = [];
  for (let i = 3; i < stroke.length; i += 3) {
    const step = [0, 1, 2].map((axis) => stroke[i + axis] - stroke[i - 3 + axis]);
    const length = Math.hypot(...step);
    steps.push({ length, unit: step.map((value) => value / length) });
  }
  const curvatures = steps.slice(1).map((after, i) => {
    const turn = after.unit.map((value, axis) => value - steps[i].unit[axis]);
    return Math.hypot(...turn) < CORNER ? turn.map((value) => (2 * value) / (after.length + steps[i].length)) : [0, 0, 0];
  });
  return stroke.slice(0, 3).concat(steps.flatMap(({ length }, i) => {
    // The lesser bend, so that a straight stretch beside a fillet stays straight.
    const [a, b] = [curvatures[i - 1] ?? curvatures[i], curvatures[i] ?? curvatures[i - 1]];
    const bend = Math.hypot(...a) < Math.hypot(...b) ? a : b;
    const end = stroke.slice(3 * i + 3, 3 * i + 6);
    return [...end.map((value, axis) => (value + stroke[3 * i + axis]) / 2 - (bend[axis] * length ** 2) / 8), ...end];
  }));
}

// The part that holds the finding, or with no finding the first that holds any. It has no `shape` if there is none.
export function sceneOf(details, finding, rule) {
  const { figures, parts } = details;
  const strokesOf = (id) => figures[id]?.strokes.map((index) => details.strokes[index]) ?? [];
  const hasFaces = (id) => details.shapes?.[id]?.faces.length > 0;
  const holder = [parts[finding?.subject]].find((id) => strokesOf(id).length || hasFaces(id));
  const named = finding ? [finding.subject, ...finding.related] : [];
  // Coordinates that no part claims are not laid over another part's.
  const isLoose = named.some((id) => strokesOf(id).length) || (details.limited && finding?.subject && !(finding.subject in parts));
  const part = holder ?? (isLoose ? null : details.firstPart);
  const millimetres = details.millimetres?.[part] ?? details.millimetres?.usual;
  const place = (shape) => shape.place(IDENTITY).shape;
  const wires = (ids) => place(Shape.ofStrokes(ids.flatMap(strokesOf).map((stroke) => stroke.map((value) => value * millimetres))));
  const shape = !part ? wires(named) : entry(details.placedShapes, part, () =>
    (hasFaces(part) ? place(unpackedShape(details.shapes[part], details.buffer)) : wires([part])));
  if (!shape.hull.length) return { millimetres };

  const made = entry(details.marks, shape, () => new Map());
  const markOf = (id) => entry(made, id, () => {
    const { members = [], kind, flat, left_out, unusable } = figures[id] ?? {};
    const meshed = shape.markOf(kind === "vertex" ? [] : members);
    if (meshed.faces.length || meshed.lines.length) return meshed;
    const lines = strokesOf(id).map((stroke) => shape.local(stroke, millimetres));
    return lines.length && { shape, faces: [], lines, flat: flat && !left_out && !unusable };
  });
  const source = { kindOf: (id) => markOf(id) && figures[id].kind, marksOf: (id) => [markOf(id)] };
  const others = details.findings.filter((other) => other !== finding && parts[other.subject] === part);
  const point = holder && finding.point ? [pointMark(shape, finding.point, millimetres)] : [];
  const marks = findingMarks(finding, others, source, point, rule);
  return { part, shape, millimetres, placed: Boolean(holder) || marks.target.length > 0, ...marks };
}
