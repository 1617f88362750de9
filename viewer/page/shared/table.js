// A table to filter and sort, which keeps only the rows in sight in the document.
//
// A view has `rows`, `columns` and `open(row)`. A column has a `name`, a `width` in pixels, `value(row)`, and
// perhaps `grow` (its share of spare width), `show(value, row)`, `under(row)` (a second line), `order` (its values,
// first to last), `numeric`, `facet` (it gets a filter of its own), `hidden` (it is only searched) and `spare` (it is
// left out where there is no room). In a view that `folds`, each row stands for `times` findings.
// A view may have `keys`, each a function of the chosen row. One that `scrolls` keeps all its columns on one line.
// One with `isFolded(row)` is a tree: it cannot be sorted, and only a search finds its folded rows.

import { button, byId, clamp, counted, el, fill, number } from "./dom.js";
import { Facets, comparing } from "./facets.js";
import { layoutOf } from "./layout.js";

const SPARE_ROWS = 8;
const HEAD_HEIGHT = 30;

export class Table {
  // `tapped` is told of a click on a row, and `unchosen` that a search or a filter has left no row chosen.
  constructor({ tapped, unchosen } = {}) {
    Object.assign(this, { tapped, unchosen, grid: byId("table"), search: byId("search") });
    this.grid.addEventListener("scroll", () => this.paint());
    this.grid.addEventListener("keydown", (event) => this.onKey(event));
    this.search.addEventListener("input", () => this.narrow());
    new ResizeObserver(() => this.view && this.resize()).observe(this.grid);
  }

  // A view comes back as it was left. `chosen` sets its filters anew, by the name of their column, and `words` its search.
  show(view, chosen, words) {
    if (this.view) this.view.left = { words: this.search.value, chosen: this.facets.chosen(), selected: this.selected, top: this.grid.scrollTop };
    const state = chosen ? { chosen, words } : (view.left ?? {});
    Object.assign(this, { view, selected: state.selected, facets: new Facets(view, state.chosen ?? {}, () => this.narrow()) });
    this.search.value = state.words ?? "";
    this.body = el("div", { role: "rowgroup", class: "rows" });
    this.head = el("div", { role: "row", class: "head" });
    this.empty = el("p", { class: "empty" }, view.rows.length ? "Nothing matches." : (view.empty ?? "None."));
    fill(this.grid, this.head, this.body, this.empty);
    this.layOut();
    this.filter(state.top);
  }

  layOut() {
    this.width = this.grid.clientWidth;
    const { columns, lines, leastWidth } = layoutOf(this.view, this.width);
    const rowHeight = lines.reduce((sum, line) => sum + (line.some(({ under }) => under) ? 38 : 24), 6);
    Object.assign(this, { columns, rowHeight, headHeight: HEAD_HEIGHT + 20 * (lines.length - 1) });
    this.grid.style.setProperty("--row", `${rowHeight}px`);
    this.grid.style.setProperty("--least-width", `${leastWidth}px`);
    this.head.style.height = `${this.headHeight}px`;
    fill(this.head, columns.map(({ column, style }) =>
      el("div", { role: "columnheader", class: column.numeric ? "number" : "", style },
        button(column.name, () => this.sort(column), this.view.isFolded && { disabled: "" }))));
    this.showOrder();
  }

  resize() {
    if (this.width !== this.grid.clientWidth) {
      this.layOut();
      this.body.style.height = `${this.rows.length * this.rowHeight}px`;
    }
    if (this.index < 0) this.paint();
    else this.scrollToSelected();
  }

  sort(column) {
    const { order, rows, sorted = rows } = this.view;
    const sign = (order?.column === column ? order.sign > 0 : column.numeric) ? -1 : 1;
    // Values repeat, so each is collated once and the rows are sorted by its rank.
    const values = [...new Set(sorted.map(column.value))].sort(comparing(column));
    const ranks = new Map(values.map((value, rank) => [value, sign * rank]));
    const ranked = sorted.map((row) => [ranks.get(column.value(row)) ?? 0, row]);
    Object.assign(this.view, { order: { column, sign }, sorted: ranked.sort((a, b) => a[0] - b[0]).map(([, row]) => row) });
    this.showOrder();
    this.filter();
  }

  showOrder() {
    const { column, sign } = this.view.order ?? {};
    this.columns.forEach((each, i) => {
      if (each.column === column) this.head.children[i].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      else this.head.children[i].removeAttribute("aria-sort");
    });
  }

  // What is shown of a row goes with the row.
  narrow() {
    this.filter();
    if (this.index >= 0) return;
    const removed = this.selected;
    this.selected = null;
    this.unchosen?.(removed);
  }

  filter(scrollTop = 0) {
    const { view } = this;
    const words = this.search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const texts = (view.texts ??= new Map());
    const isFound = (row) => {
      if (!texts.has(row)) texts.set(row, view.columns.flatMap(({ value, under }) => [value(row), under?.(row)]).join(" ").toLowerCase());
      return words.every((word) => texts.get(row).includes(word));
    };
    const sorted = view.sorted ?? view.rows;
    this.rows = this.facets.apply(words.length ? sorted.filter(isFound) : view.isFolded ? sorted.filter((row) => !view.isFolded(row)) : sorted);
    const [count, all, findings] = [this.rows.length, view.rows.length, this.rows.reduce((sum, { times }) => sum + (view.folds ? times : 1), 0)];
    fill(byId("count"), count < all ? `${number(count)} of ${number(all)}` : counted(all, "row"), findings > count && `, with repeats ${number(findings)}`);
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
    const cells = this.columns.map(({ column, style }) =>
      el("div", { role: "gridcell", class: column.numeric ? "number" : "", title: column.value(row) ?? "", style }, cellOf(column, row)));
    return el("div", {
      id: `row-${index}`,
      role: "row",
      "aria-rowindex": index + 2,
      "aria-selected": index === this.index,
      style: { top: `${index * this.rowHeight}px` },
      onclick: () => {
        this.select(index);
        this.tapped?.();
      },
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
    this.grid.scrollTop = clamp(this.grid.scrollTop, top + this.rowHeight + this.headHeight - this.grid.clientHeight, top);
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

export function cellOf(column, row) {
  const value = column.value(row) ?? "";
  const shown = value === "" ? "" : (column.show ?? (column.numeric ? number : String))(value, row);
  return [el("div", {}, shown), column.under && el("div", { class: "under dim" }, column.under(row))];
}
