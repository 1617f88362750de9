// The note to a supplier, which is what the page prints. reports/note/content.py says what is in it.

import { button, byId, dim, el, list } from "../../../viewer/page/shared/dom.js";

export function offerNote(note) {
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
  printing.addEventListener("change", build);
  addEventListener("beforeprint", build);
  if (printing.matches) build();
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
