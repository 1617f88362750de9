// The sizes of a face, an edge or a solid, as an engineer would measure them. Each is a name and a text.

import { rounded } from "../shared/dom.js";
import { AXES, dot, minus, pointAt } from "../stage/shape.js";

const UNITS = { length: "mm", area: "mm²", volume: "mm³", gap: "mm" };
// The points of a mesh have single precision.
const MESH_DIGITS = 5;
// An upright rectangle is taken unless a slanted one is smaller by this factor. The polygon of a circle is within it.
const SMALLER = 0.98;
// An outline with more corners than this has curves, which its polygon follows only closely.
const MOST_CORNERS = 12;

const millimetres = (...values) => `${values.map((value) => rounded(value)).join(" × ")} mm`;
const span = (values) => values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);
const lengthOf = ([low, high]) => rounded(high - low, MESH_DIGITS);
const alongAxis = (direction) => AXES.find((axis) => Math.abs(direction[axis]) > 1 - 1e-12);

// `measured` is what facts.py reads. `mark` is that of the instance, if it is drawn.
export function sizesOf(measured, mark) {
  const { kind, surface, box, radius } = measured;
  const sides = box && minus(box.slice(3), box);
  const points = mark?.faces?.length ? pointsOf(mark) : [];
  const own = SURFACES[surface] && points.length ? SURFACES[surface](measured, points, sides) : [
    sides && ["extents", millimetres(...sides)],
    ...(radius === undefined ? [] : round(radius)),
  ];
  const isMeant = SURFACES[surface] && !kind?.startsWith(surface.slice(0, 3));
  return [
    kind && ["geometry", isMeant ? `${kind}, which is a ${surface}` : kind],
    ...own,
    ...Object.entries(UNITS).map(([name, unit]) => name in measured && [name, `${rounded(measured[name])} ${unit}`]),
  ].filter(Boolean);
}

function pointsOf({ shape, faces: [face] }) {
  return [...new Set(shape.cornersOf(face))].map((i) => pointAt(shape.points, i).map((value, axis) => value + shape.origin[axis]));
}

const round = (radius) => [["diameter", millimetres(2 * radius)], ["radius", millimetres(radius)]];

function depthOf({ surface_axis: axis, surface_concave: isConcave }, points, sides) {
  return [isConcave ? "depth" : "length", millimetres(sides?.[alongAxis(axis)] ?? lengthOf(span(points.map((point) => dot(point, axis)))))];
}

const SURFACES = {
  plane: ({ surface_axis: normal }, points, sides) => [["extents", rectangleRound(points, normal, sides)]],
  cylinder: (measured, points, sides) => [...round(measured.surface_radius), depthOf(measured, points, sides)],
  cone: (measured, points, sides) => {
    const reach = (arm) => Math.hypot(...minus(arm, measured.surface_axis.map((value) => value * dot(arm, measured.surface_axis))));
    const [least, most] = span(points.map((point) => 2 * reach(minus(point, measured.surface_origin))));
    const diameters = `${least < 1e-5 * most ? 0 : rounded(least, MESH_DIGITS)} to ${rounded(most, MESH_DIGITS)} mm`;
    return [["angle", `${rounded(measured.surface_angle)}°`], ["diameter", diameters], depthOf(measured, points, sides)];
  },
  sphere: ({ surface_radius: radius }) => round(radius),
  torus: ({ surface_radius: radius, surface_major_radius: major }) => [["radius", millimetres(radius)], ["ring diameter", millimetres(2 * major)]],
};

// The sides of the smallest rectangle round some points in a plane. One of its sides lies along their convex hull.
function rectangleRound(points, normal, sides) {
  const least = AXES.reduce((a, b) => (Math.abs(normal[b]) < Math.abs(normal[a]) ? b : a));
  const across = normal.map((value, axis) => Number(axis === least) - value * normal[least]);
  const u = across.map((value) => value / Math.hypot(...across));
  const v = AXES.map((i) => normal[(i + 1) % 3] * u[(i + 2) % 3] - normal[(i + 2) % 3] * u[(i + 1) % 3]);
  const hull = convexHull(points.map((point) => [dot(point, u), dot(point, v)]));
  const sidesAt = (angle) => [angle, angle + Math.PI / 2].map((each) => lengthOf(span(hull.map(([x, y]) => x * Math.cos(each) + y * Math.sin(each)))));
  const upright = sidesAt(0);
  const slanted = hull.map(([x, y], i) => sidesAt(Math.atan2(y - hull.at(i - 1)[1], x - hull.at(i - 1)[0])));
  const smallest = slanted.reduce((a, b) => (b[0] * b[1] < a[0] * a[1] ? b : a), upright);
  const isUpright = smallest[0] * smallest[1] >= SMALLER * upright[0] * upright[1];
  const exact = isUpright && alongAxis(normal) !== undefined && sides?.filter((_, axis) => axis !== alongAxis(normal));
  const text = millimetres(...(exact || (isUpright ? upright : smallest)).sort((a, b) => b - a));
  return exact || hull.length <= MOST_CORNERS ? text : `about ${text}`;
}

// By Andrew's monotone chain.
function convexHull(points) {
  const sorted = points.sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const turnsLeft = (a, b, c) => (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]);
  return [sorted, [...sorted].reverse()].flatMap((half) => {
    const chain = [];
    for (const point of half) {
      while (chain.length > 1 && !turnsLeft(chain.at(-2), chain.at(-1), point)) chain.pop();
      chain.push(point);
    }
    return chain.slice(0, -1);
  });
}
