// A query's result: its tab, its marks, and their colours.

import { WIDEST_NAME, column, widthFor } from "../shared/columns.js";
import { el, entry, rounded } from "../shared/dom.js";
import { rgb } from "../stage/marks.js";

const ANSWER_COLOUR = [240, 100, 20];
// From the least value to the greatest. Each is lighter than the one before, so the order is clear without colour too.
const RAMP = [[58, 40, 170], [160, 40, 170], [230, 70, 90], [250, 150, 30], [245, 225, 40]];
const NO_VALUE_COLOUR = [90, 96, 106];
// Values that are further apart than this factor are coloured by their logarithm.
const WIDEST_LINEAR = 1000;

export class Answer {
  constructor({ title, columns, colourBy, rows }, assembly) {
    Object.assign(this, { title, columns, rows, assembly, coloured: columns.indexOf(colourBy) });
    const values = rows.map(({ cells }) => cells[this.coloured]).filter((value) => typeof value === "number");
    [this.least, this.most] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b), values[0]));
    this.isLogarithmic = this.least > 0 && this.most > WIDEST_LINEAR * this.least;
    // Of several rows that name one instance, the first gives the colour.
    const colours = new Map();
    for (const row of rows) for (const name of row.marked) entry(colours, name, () => this.colourOf(row));
    // A product is coloured after the assemblies that hold it.
    const depthOf = (name) => assembly.nodesNamed(name)[0]?.depth ?? 0;
    const inOrder = [...colours].map(([name, colour]) => ({ name, colour, depth: depthOf(name) })).sort((a, b) => a.depth - b.depth);
    const marks = inOrder.flatMap(({ name, colour }) => assembly.marksOf(name).map((mark) => ({ ...mark, colour })));
    const width = marks.some(({ faces, whole }) => !whole && !faces.length) ? 3 : 1.6;
    this.layer = { key: !values.length && "result", colour: ANSWER_COLOUR, marks, width, fill: 1 };
  }

  colourOf({ cells }) {
    const value = cells[this.coloured];
    if (typeof value !== "number") return this.least === undefined ? ANSWER_COLOUR : NO_VALUE_COLOUR;
    const [at, low, high] = [value, this.least, this.most].map((each) => (this.isLogarithmic ? Math.log(each) : each / 2));
    const place = (RAMP.length - 1) * (high > low ? (at - low) / (high - low) : 0.5);
    const stop = Math.min(Math.floor(place), RAMP.length - 2);
    return RAMP[stop].map((channel, i) => Math.round(channel + (place - stop) * (RAMP[stop + 1][i] - channel)));
  }

  // The first row that marks this face or edge.
  rowAt(name) {
    const marks = (each) => this.assembly.kindOf(each) !== "vertex" && this.assembly.membersOf(each).includes(name);
    return this.rows.find(({ marked }) => marked.includes(name)) ?? this.rows.find(({ marked }) => marked.some(marks));
  }

  legend() {
    if (this.least === undefined) return null;
    const colours = this.most > this.least ? RAMP : [RAMP[2], RAMP[2]];
    const bar = el("i", { class: "ramp", style: { background: `linear-gradient(to right, ${colours.map(rgb)})` } });
    return el("span", { class: "key" },
      el("b", {}, this.columns[this.coloured]), ` ${rounded(this.least)} `, bar, `${rounded(this.most)}`, this.isLogarithmic && " (logarithmic)");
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
      empty: "The query returned no rows.",
    };
  }
}

// A whole number may be an id, so it is neither rounded nor grouped.
export const cellOf = (value) => String(typeof value === "number" && !Number.isInteger(value) ? Number(value.toPrecision(7)) : (value ?? ""));
