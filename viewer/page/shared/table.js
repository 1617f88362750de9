// A table to filter and sort, which keeps only the rows in sight in the document.
//
// A view has `rows`, `columns` and `open(row)`. A column has a `name`, a `width` in pixels, `value(row)`, and
// perhaps `grow` (its share of spare width), `show(value, row)`, `under(row)` (a second line), `order` (its values,
// first to last), `numeric`, `facet` (it gets a filter of its own) and `hidden` (it is only searched).
// In the filter of a column with `countsRepeats`, a row counts its `times`.
// A view may have `keys`, each a function of the chosen row.
// One with `isFolded(row)` is a tree: it cannot be sorted, and only a search finds its folded rows.

import { button, byId, clamp, counted, el, fill, number } from "./dom.js";

const SPARE_ROWS = 8;
const HEAD_HEIGHT = 30;
const collator = new Intl.Collator("en", { numeric: true });

export class Table {
  constructor() {
    this.grid = byId("table");
    this.grid.addEventListener("scroll", () => this.paint());
    this.grid.addEventListener("keydown", (event) => this.onKey(event));
    byId("search").addEventListener("input", () => this.filter());
    new ResizeObserver(() => (this.index < 0 ? this.paint() : this.scrollToSelected())).observe(this.grid);
  }

  // `chosen` presets the filters, by the name of their column.
  show(view, chosen = {}) {
    this.view = view;
    this.sorted = view.rows;
    this.columns = view.columns.filter((column) => !column.hidden);
    const widths = this.columns.map(({ width, grow }) => (grow ? `minmax(${width}px, ${grow}fr)` : `${width}px`));
    this.rowHeight = this.columns.some(({ under }) => under) ? 44 : 30;
    this.grid.style.setProperty("--row", `${this.rowHeight}px`);
    this.grid.style.setProperty("--columns", widths.join(" "));
    this.grid.style.setProperty("--least-width", `${this.columns.reduce((sum, { width }) => sum + width, 10)}px`);
    this.headings = this.columns.map((column) =>
      el("div", { role: "columnheader", class: column.numeric ? "number" : "" },
        button(column.name, () => this.sort(column), view.isFolded && { disabled: "" })));
    this.body = el("div", { role: "rowgroup", class: "rows" });
    this.empty = el("p", { class: "empty" }, view.rows.length ? "Nothing matches." : (view.empty ?? "None."));
    fill(this.grid, el("div", { role: "row", class: "head", style: { height: `${HEAD_HEIGHT}px` } }, this.headings), this.body, this.empty);
    this.facets = view.columns.filter(({ facet }) => facet).map((column) => this.facet(column, chosen[column.name]));
    fill(byId("facets"), this.facets.map(({ select }) => select));
    byId("search").value = "";
    this.filter();
  }

  facet(column, chosen) {
    const counts = new Map(chosen ? [[chosen, 0]] : []);
    for (const row of this.view.rows) counts.set(column.value(row), (counts.get(column.value(row)) ?? 0) + ((column.countsRepeats && row.times) || 1));
    const values = [...counts.keys()].sort(comparing(column));
    const select = el("select", { "aria-label": column.name, onchange: () => this.filter() },
      el("option", {}, `Any ${column.name.toLowerCase()}`),
      values.map((value) => el("option", {}, `${value} (${number(counts.get(value))})`)));
    select.selectedIndex = values.indexOf(chosen) + 1;
    return { column, values, select };
  }

  sort(column) {
    const heading = this.headings[this.columns.indexOf(column)];
    const before = heading.getAttribute("aria-sort");
    const sign = (before ? before === "ascending" : column.numeric) ? -1 : 1;
    for (const other of this.headings) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    // Values repeat, so each is collated once and the rows are sorted by its rank.
    const values = [...new Set(this.sorted.map(column.value))].sort(comparing(column));
    const ranks = new Map(values.map((value, rank) => [value, sign * rank]));
    const ranked = this.sorted.map((row) => [ranks.get(column.value(row)) ?? 0, row]);
    this.sorted = ranked.sort((a, b) => a[0] - b[0]).map(([, row]) => row);
    this.filter();
  }

  filter(scrollTop = 0) {
    const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
    const texts = (this.view.texts ??= new Map());
    const textOf = (row) => {
      if (!texts.has(row)) {
        texts.set(row, this.view.columns.flatMap(({ value, under }) => [value(row), under?.(row)]).join(" ").toLowerCase());
      }
      return texts.get(row);
    };
    let rows = this.view.isFolded && !words.length ? this.sorted.filter((row) => !this.view.isFolded(row)) : this.sorted;
    for (const { column, values, select } of this.facets) {
      const value = values[select.selectedIndex - 1];
      if (select.classList.toggle("set", select.selectedIndex > 0)) rows = rows.filter((row) => column.value(row) === value);
    }
    this.rows = words.length ? rows.filter((row) => words.every((word) => textOf(row).includes(word))) : rows;
    const [count, all] = [this.rows.length, this.view.rows.length];
    fill(byId("count"), count < all ? `${number(count)} of ${number(all)}` : counted(all, "row"));
    this.grid.setAttribute("aria-rowcount", count + 1);
    this.empty.hidden = count > 0;
    this.body.style.height = `${count * this.rowHeight}px`;
    this.index = this.rows.indexOf(this.selected);
    this.grid.scrollTop = scrollTop;
    this.paint();
  }

  paint() {
    const first = Math.max(Math.floor(this.grid.scrollTop / this.rowHeight) - SPARE_ROWS, 0);
    const rows = this.rows.slice(first, first + this.rowsInSight() + 2 * SPARE_ROWS);
    fill(this.body, rows.map((row, offset) => this.line(row, first + offset)));
    if (byId(`row-${this.index}`)) this.grid.setAttribute("aria-activedescendant", `row-${this.index}`);
    else this.grid.removeAttribute("aria-activedescendant");
  }

  line(row, index) {
    const cells = this.columns.map((column) => {
      const value = column.value(row) ?? "";
      const shown = value === "" ? "" : (column.show ?? (column.numeric ? number : String))(value, row);
      return el("div", { role: "gridcell", class: column.numeric ? "number" : "", title: value },
        el("div", {}, shown), column.under && el("div", { class: "under dim" }, column.under(row)));
    });
    return el("div", {
      id: `row-${index}`,
      role: "row",
      "aria-rowindex": index + 2,
      "aria-selected": index === this.index,
      style: { top: `${index * this.rowHeight}px` },
      onclick: () => this.select(index),
    }, cells);
  }

  select(index) {
    if (!this.rows.length) return;
    this.index = clamp(index, 0, this.rows.length - 1);
    this.selected = this.rows[this.index];
    this.scrollToSelected();
    this.view.open(this.selected);
  }

  // As `select`, for a row that was chosen elsewhere, or for none.
  highlight(row) {
    this.selected = row;
    this.filter(this.grid.scrollTop);
    if (this.index >= 0) this.scrollToSelected();
  }

  scrollToSelected() {
    const top = this.index * this.rowHeight;
    this.grid.scrollTop = clamp(this.grid.scrollTop, top + this.rowHeight + HEAD_HEIGHT - this.grid.clientHeight, top);
    this.paint();
  }

  rowsInSight() {
    return Math.floor(this.grid.clientHeight / this.rowHeight);
  }

  onKey(event) {
    const page = this.rowsInSight() - 1;
    const step = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, Home: -Infinity, End: Infinity }[event.key];
    const act = this.index >= 0 && this.view.keys?.[event.key];
    if (!step && !act) return;
    event.preventDefault();
    if (act) act(this.selected);
    else this.select(this.index + step);
  }
}

function comparing({ order, numeric }) {
  if (order) return (a, b) => order.indexOf(a) - order.indexOf(b);
  return numeric ? (a, b) => (a ?? -Infinity) - (b ?? -Infinity) || 0 : (a, b) => collator.compare(a ?? "", b ?? "");
}
