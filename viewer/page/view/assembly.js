// The assembly as placed: a tree of occurrences, and what each instance marks in it.
//
// An instance is named `FILE#ID`. A node has the `pieces` of its own and, through `children`, those of others.

import { entry } from "../shared/dom.js";
import { idOf } from "../shared/findings.js";
import { unpackedShape } from "../shared/packing.js";
import { pointMark } from "../stage/marks.js";
import { IDENTITY, composed } from "../stage/shape.js";

export const fileOf = (name) => Number(name.split("#")[0]);

export class Assembly {
  constructor({ tops, parts, bodies, figures }, buffer, sent) {
    Object.assign(this, { figures, answerFigures: {}, nodes: [], nodesOf: new Map(), shapesOf: new Map() });
    this.shapes = bodies.map(({ shape: header, ...about }) => {
      const shape = Object.assign(unpackedShape(header, buffer, sent), about);
      for (const id of new Set([...shape.faces, ...shape.edges])) entry(this.shapesOf, `${fileOf(about.instance)}#${id}`, () => []).push(shape);
      return shape;
    });
    // Not by recursion, as an assembly may be deeper than the stack.
    const pending = tops.map((top) => [null, top, IDENTITY]).reverse();
    while (pending.length) {
      const [parent, position, matrix, occurrence, label] = pending.pop();
      const { name, instance, sources, bodies, listsBodies, placements } = parts[position];
      const node = this.add(parent, label ?? name, instance);
      for (const source of [occurrence, ...sources].filter(Boolean)) entry(this.nodesOf, source, () => []).push(node);
      for (const shape of bodies.map((body) => this.shapes[body])) {
        const own = listsBodies ? this.add(node, shape.name, shape.instance) : node;
        own.pieces.push(Object.assign(shape.place(matrix), { node: own }));
      }
      for (const [held, own, ...usage] of [...placements].reverse()) pending.push([node, held, composed(matrix, own), ...usage]);
    }
    for (const { node } of this.shapes.filter(({ invisible }) => invisible).flatMap(({ pieces }) => pieces)) this.setHidden(node, true);
  }

  add(parent, name, instance) {
    const node = { parent, name, instance, depth: parent ? parent.depth + 1 : 0, children: [], pieces: [], isHidden: false };
    parent?.children.push(node);
    this.nodes.push(node);
    return node;
  }

  figureOf = (name) => this.figures[name] ?? this.answerFigures[name];

  kindOf = (name) => this.figureOf(name)?.kind;

  marksOf = (name) => {
    const { kind, point } = this.figureOf(name);
    if (kind === "product") return wholeMarks(this.nodesNamed(name));
    if (kind === "vertex" && point) return this.marksAt(name, point);
    const ids = new Map();
    for (const member of this.membersOf(name)) for (const shape of this.shapesOf.get(member) ?? []) entry(ids, shape, () => []).push(idOf(member));
    return [...ids].map(([shape, own]) => shape.markOf(own));
  };

  // Those of the datums that a tolerance names, each with its letter.
  datumMarksOf = (name) => this.figureOf(name).datums.flatMap(([id, label]) => {
    const datum = `${fileOf(name)}#${id}`;
    return this.figureOf(datum) ? this.marksOf(datum).map((mark) => ({ ...mark, label })) : [];
  });

  // A point in the frame and the unit of this instance.
  marksAt(name, point) {
    const shapes = this.membersOf(name).map((member) => this.shapesOf.get(member)).find(Boolean) ?? [];
    return shapes.map((shape) => pointMark(shape, point, this.figureOf(name).millimetres));
  }

  membersOf(name) {
    return this.figureOf(name)?.members.map((id) => `${fileOf(name)}#${id}`) ?? [];
  }

  nodesNamed(name) {
    return this.membersOf(name).flatMap((member) => this.nodesOf.get(member) ?? []);
  }

  // Hides or shows a node with all that it holds.
  setHidden(top, isHidden) {
    for (const node of nodesBelow([top])) {
      node.isHidden = isHidden;
      for (const piece of node.pieces) piece.hidden = isHidden;
    }
    for (const node of nodesAbove(top)) node.isHidden = !node.pieces.length && node.children.every((child) => child.isHidden);
  }
}

// These among them.
function nodesBelow(tops) {
  const nodes = [...tops];
  for (const node of nodes) for (const child of node.children) nodes.push(child);
  return nodes;
}

// The nearest first.
export function nodesAbove(node) {
  const nodes = [];
  while ((node = node.parent)) nodes.push(node);
  return nodes;
}

export function wholeMarks(nodes) {
  const byShape = new Map();
  for (const { pieces } of nodesBelow(nodes)) for (const piece of pieces) entry(byShape, piece.shape, () => []).push(piece);
  return [...byShape].map(([shape, pieces]) => ({ shape, pieces, whole: true }));
}
