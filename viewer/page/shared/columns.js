// Kinds of column for table.js.

import { badge, clamp, el } from "./dom.js";

// In pixels. A longer name loses its middle, since its end often tells it from its neighbours.
export const WIDEST_NAME = 270;
const NAME_END = 12;

export const column = (name, width, value, more) =>
  ({ name, width, value: typeof value === "string" ? (row) => row[value] : value, ...more });
export const wordColumn = (name, width, value, order) => column(name, width, value, { order, show: badge, facet: true });
export const numberColumn = (name, value, width = 78) => column(name, width, value, { numeric: true });

// Enough for the longest few of these texts, and a cell's padding.
export function widthFor(texts, least, most) {
  const pen = document.createElement("canvas").getContext("2d");
  pen.font = getComputedStyle(document.body).font;
  const longest = [...new Set(texts)].sort((a, b) => b.length - a.length).slice(0, 20);
  return clamp(Math.max(0, ...longest.map((text) => Math.ceil(pen.measureText(text).width) + 16)), least, most);
}

// The file's name has the first line to itself. Its folder goes below, before whatever `under` gives.
export function pathColumn(name, key, rows, { under, ...more } = {}) {
  const cut = (path) => path.lastIndexOf("/") + 1;
  const nameOf = (path) => path.slice(cut(path));
  const paths = [...new Set(rows.map((row) => row[key] ?? ""))];
  const below = (row) => [row[key]?.slice(0, cut(row[key])), under?.(row)].filter(Boolean).join(" · ");
  const show = (path) => {
    const letters = [...nameOf(path)];
    return el("span", { class: "name" }, [letters.slice(0, -NAME_END), letters.slice(-NAME_END)].map((some) => el("span", {}, some.join(""))));
  };
  return column(name, widthFor(paths.map(nameOf), 130, WIDEST_NAME), key, { grow: 2, show, under: (under || paths.some(cut)) && below, ...more });
}
