// The filters above a table: a list for each column that is a `facet`. One that is `quiet` shows only while it is set.
// The value of a hidden column may be a list, and its row is then found under each member.

import { byId, el, fill, number } from "./dom.js";

const collator = new Intl.Collator("en", { numeric: true });

export function comparing({ order, numeric }) {
  if (order) return (a, b) => order.indexOf(a) - order.indexOf(b);
  return numeric ? (a, b) => (a ?? -Infinity) - (b ?? -Infinity) || 0 : (a, b) => collator.compare(a ?? "", b ?? "");
}

const listed = (value) => (Array.isArray(value) ? value : [value]);

export class Facets {
  constructor({ rows, columns }, chosen, changed) {
    this.all = columns.filter(({ facet }) => facet).map((column) => {
      const given = chosen[column.name];
      const values = [...new Set([...rows.flatMap(column.value), given ?? []].flat())].sort(comparing(column));
      const options = values.map(() => el("option"));
      const select = el("select", { "aria-label": column.name, onchange: changed }, el("option", {}, `Any ${column.name.toLowerCase()}`), options);
      select.selectedIndex = values.indexOf(given) + 1;
      return { column, values, options, select };
    });
    fill(byId("facets"), this.all.map(({ select }) => select));
  }

  chosen() {
    return Object.fromEntries(this.all.map(({ column, values, select }) => [column.name, values[select.selectedIndex - 1]]));
  }

  // Gives the rows that pass. Each choice is labelled with the number of rows that choosing it would leave.
  apply(rows) {
    const chosen = this.chosen();
    const set = this.all.filter(({ select }) => select.selectedIndex > 0);
    const counts = new Map(this.all.map((facet) => [facet, new Map()]));
    const kept = rows.filter((row) => {
      const failed = set.filter(({ column }) => !listed(column.value(row)).includes(chosen[column.name]));
      for (const facet of failed.length > 1 ? [] : failed.length ? failed : this.all) {
        const own = counts.get(facet);
        for (const value of listed(facet.column.value(row))) own.set(value, (own.get(value) ?? 0) + 1);
      }
      return !failed.length;
    });
    for (const [{ column, values, options, select }, own] of counts) {
      const isSet = select.classList.toggle("set", select.selectedIndex > 0);
      select.hidden = Boolean(column.quiet) && !isSet;
      options.forEach((option, i) => {
        const count = own.get(values[i]) ?? 0;
        if (option.count !== count) fill(Object.assign(option, { count }), `${values[i]} (${number(count)})`);
        option.hidden = !count && !option.selected;
      });
    }
    return kept;
  }
}
