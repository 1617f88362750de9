// The note to a supplier, which the page prints before the rows of its table. reports/note/content.py says what is in it.

import { button, byId, dim, el, list, number } from "../../../viewer/page/shared/dom.js";
import { cellOf } from "../../../viewer/page/shared/table.js";

// Several hundred pages.
const MOST_PRINTED = 10_000;

export function offerNote(note, results) {
  const { body } = document;
  const build = () => byId("note") ?? body.append(noteOf(note, () => show(false)));
  const show = (isShown) => {
    build();
    body.classList.toggle("noting", isShown);
    (isShown ? byId("note").querySelector("button") : open).focus();
  };
  const open = button("Note to print", () => show(true));
  byId("theme").before(open);
  const printing = matchMedia("print");
  const prepare = () => {
    build();
    byId("printed")?.remove();
    if (!body.classList.contains("noting")) byId("note").append(printed(results));
  };
  printing.addEventListener("change", () => printing.matches && prepare());
  addEventListener("beforeprint", prepare);
  if (printing.matches) prepare();
}

// All the rows of the open tab, as they are filtered and sorted.
function printed({ view, rows }) {
  const columns = view.columns.filter(({ hidden }) => !hidden);
  return el("div", { id: "printed" },
    el("h2", {}, `${document.querySelector("[role=tab][aria-selected=true]").textContent}: ${byId("count").textContent}`),
    table(columns.map(({ name }) => name), rows.slice(0, MOST_PRINTED).map((row) => columns.map((column) => cellOf(column, row)))),
    rows.length > MOST_PRINTED && el("p", {}, `Only the first ${number(MOST_PRINTED)} rows are printed. CSV has all.`));
}

const paragraphs = (texts) => texts.map((text) => el("p", {}, text));
const verdictOf = ({ verdict }) => el("b", { class: { accepted: "yes", "not accepted": "no" }[verdict] ?? "undecided" }, verdict);

function noteOf(note, close) {
  const files = note.files.map((file) => [file.name, verdictOf(file), file.profile, el("code", {}, file.sha256)]);
  return el("article", { id: "note" },
    el("nav", {}, button("Back to the report", close), " ", button("Print", () => print())),
    el("h1", {}, note.title),
    paragraphs(note.lead),
    table(["File", "Verdict", "Profile", "SHA-256"], files),
    note.files.map((file) => file.causes.length + file.remarks.length && [
      el("h2", {}, file.name, ": ", verdictOf(file)),
      file.causes.map((cause) => causeOf(cause, note.columns)),
      file.remarks.length && list(file.remarks),
    ]),
    el("h2", {}, "What was required"),
    el("p", {}, note.usual),
    note.requirements.map(([profile, demands]) => [el("p", {}, `The profile “${profile}” also requires:`), list(demands.map((text) => `${text}.`))]),
    paragraphs(note.closing));
}

function causeOf({ requirement, rule, remedy, rows, rest, picture }, columns) {
  return el("section", {},
    el("div", { class: "together" },
      el("h3", {}, `Not met: ${requirement} `, dim(`(${rule})`)),
      remedy && el("p", {}, el("b", {}, "Remedy: "), remedy),
      picture && pictureOf(picture)),
    table(columns, rows),
    rest && el("p", {}, rest));
}

function table(headings, rows) {
  const line = (tag, cells) => el("tr", {}, cells.map((cell) => el(tag, {}, cell)));
  return el("table", {}, el("thead", {}, line("th", headings)), el("tbody", {}, rows.map((cells) => line("td", cells))));
}

function pictureOf({ size, numbers, ...paths }) {
  const svg = (tag, attributes, ...children) => {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.append(...children);
    return element;
  };
  return svg("svg", { viewBox: `0 0 ${size.join(" ")}`, role: "img", "aria-label": "The part, with the numbered places in red" },
    ...["far", "near", "marked"].map((kind) => svg("path", { class: kind, d: paths[kind] })),
    ...numbers.flatMap(([number, x, y]) => [svg("circle", { cx: x, cy: y, r: 9 }), svg("text", { x: x + 10, y: y - 9 }, String(number))]));
}
