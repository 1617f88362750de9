// A query's result: its tab, its marks, and their colours.

import { WIDEST_NAME, column, widthFor } from "../shared/columns.js";
import { counted, el, entry, rounded } from "../shared/dom.js";
import { rgb } from "../stage/marks.js";
import { nodesAbove } from "./assembly.js";

const ANSWER_COLOUR = [240, 100, 20];
// From the least value to the greatest. Each is lighter than the one before, so the order is clear without colour too.
const RAMP = [[58, 40, 170], [160, 40, 170], [230, 70, 90], [250, 150, 30], [245, 225, 40]];
const NO_VALUE_COLOUR = [90, 96, 106];
// Values that are further apart than this factor are coloured by their logarithm.
const WIDEST_LINEAR = 1000;
// In the order in which they are painted, so that the finer covers the coarser.
const KINDS = ["product", "body", "face", "edge", "vertex"];

export class Answer {
  constructor({ title, columns, colourBy, rows }, assembly) {
    Object.assign(this, { title, columns, rows, assembly, coloured: columns.indexOf(colourBy) });
    // A row that marks nothing may be of another model, and would only stretch the scale.
    const shown = rows.filter(({ marked }) => marked.length);
    const values = shown.map((row) => this.numberOf(row)).filter((value) => value > -Infinity);
    [this.least, this.most] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b), values[0]));
    this.isLogarithmic = this.least > 0 && this.most > WIDEST_LINEAR * this.least;
    this.lacksNumbers = values.length < shown.length;
    const named = new Map();
    for (const row of shown) for (const name of row.marked) entry(named, name, () => []).push(row);
    // Of several rows that name one instance, the greatest gives the colour. A product covers the assemblies that hold it.
    this.instances = [...named].map(([name, own]) => ({
      name,
      rows: own.sort((a, b) => this.numberOf(b) - this.numberOf(a) || 0),
      kind: KINDS.indexOf(assembly.kindOf(name)),
      depth: assembly.nodesNamed(name).reduce((most, { depth }) => Math.max(most, depth), 0),
    })).sort((a, b) => a.kind - b.kind || a.depth - b.depth || this.numberOf(a.rows[0]) - this.numberOf(b.rows[0]) || 0);
    const marks = this.instances.flatMap(({ name, rows: [row] }) => assembly.marksOf(name).map((mark) => ({ ...mark, colour: this.colourOf(row) })));
    const width = marks.some(({ faces, whole }) => !whole && !faces.length) ? 3 : 1.6;
    this.layer = { key: !values.length && "result", colour: ANSWER_COLOUR, marks, width, fill: 1 };
  }

  numberOf({ cells }) {
    return typeof cells[this.coloured] === "number" ? cells[this.coloured] : -Infinity;
  }

  get notes() {
    const count = this.instances.filter(({ rows }) => this.numberOf(rows[0]) > this.numberOf(rows.at(-1))).length;
    const subject = `${counted(count, "marked instance")} ${count === 1 ? "is" : "are"}`;
    return count ? [`${subject} in several rows that differ in ${this.columns[this.coloured]}, and the greatest gives the colour`] : [];
  }

  colourOf({ cells }) {
    const value = cells[this.coloured];
    if (typeof value !== "number") return this.least === undefined ? ANSWER_COLOUR : NO_VALUE_COLOUR;
    const [at, low, high] = [value, this.least, this.most].map((each) => (this.isLogarithmic ? Math.log(each) : each / 2));
    const place = (RAMP.length - 1) * (high > low ? (at - low) / (high - low) : 0.5);
    const stop = Math.min(Math.floor(place), RAMP.length - 2);
    return RAMP[stop].map((channel, i) => Math.round(channel + (place - stop) * (RAMP[stop + 1][i] - channel)));
  }

  // The rows that mark this face or edge of this node. The first is the one whose colour it has.
  rowsAt(picked, node) {
    const { assembly } = this;
    const holders = new Set([node, ...nodesAbove(node)]);
    const marks = ({ name, kind }) => name === picked || (KINDS[kind] === "product"
      ? assembly.nodesNamed(name).some((each) => holders.has(each))
      : KINDS[kind] !== "vertex" && assembly.membersOf(name).includes(picked));
    // The assemblies that hold a part are covered by it.
    const found = this.instances.filter(marks).reverse();
    return [...new Set(found.filter(({ kind, depth }) => kind === found[0].kind && depth === found[0].depth).flatMap(({ rows }) => rows))];
  }

  legend() {
    if (this.least === undefined) return null;
    const colours = this.most > this.least ? RAMP : [RAMP[2], RAMP[2]];
    const bar = el("i", { class: "ramp", style: { background: `linear-gradient(to right, ${colours.map(rgb)})` } });
    return [
      el("span", { class: "key" },
        el("b", {}, this.columns[this.coloured]), ` ${rounded(this.least)} `, bar, `${rounded(this.most)}`, this.isLogarithmic && " (logarithmic)"),
      this.lacksNumbers && el("span", { class: "key" }, el("i", { style: { background: rgb(NO_VALUE_COLOUR) } }), "no number"),
    ];
  }

  view(open) {
    const swatch = (row) => row.marked.length && el("i", { style: { background: rgb(this.colourOf(row)) } });
    const columns = this.columns.map((name, i) => {
      const numeric = this.rows.every(({ cells }) => typeof cells[i] !== "string");
      const texts = this.rows.map(({ cells }) => cellOf(cells[i]));
      const width = widthFor([`${name} ↑`, ...texts], 44, WIDEST_NAME);
      return column(name, width, ({ cells }) => (numeric ? cells[i] : cellOf(cells[i])), { numeric, show: cellOf, grow: Number(!numeric) });
    });
    return {
      title: el("code", {}, this.title),
      rows: this.rows,
      columns: [column("", 24, ({ marked }) => (marked.length ? "marked" : ""), { show: (_, row) => el("span", { class: "key" }, swatch(row)) }), ...columns],
      open,
      scrolls: true,
      empty: "The query returned no rows.",
    };
  }
}

// A whole number may be an id, so it is neither rounded nor grouped.
export const cellOf = (value) => String(typeof value === "number" && !Number.isInteger(value) ? Number(value.toPrecision(7)) : (value ?? ""));
