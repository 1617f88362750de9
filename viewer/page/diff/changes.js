// Keeps the stage, the list of changes and the details on the same change.

import { column, wordColumn } from "../shared/columns.js";
import { button, byId, el, entry, fill, list } from "../shared/dom.js";
import { unpackedShape } from "../shared/packing.js";
import { DiffStage, MODES } from "./stage.js";

// From Okabe and Ito's palette, which all common kinds of colour blindness can tell apart.
const COLOURS = { trimmed: [240, 228, 66], modified: [240, 228, 66], moved: [204, 121, 167], removed: [213, 94, 0], added: [0, 114, 178] };
const KEYS = { trimmed: "trimmed (pale)" };
const CHOSEN_COLOUR = [20, 24, 32];
const PALE = 0.25;

export class Changes {
  constructor(page, { sides, rows }, buffer, table) {
    Object.assign(this, { page, table, sides: sides.map((side, number) => placed(side, number, buffer)) });
    this.rows = rows.map((row) => ({ ...row, marks: row.marks.flatMap((mark) => this.marksOf(mark)) }));
    this.layers = layersOf(this.rows.flatMap(({ marks }) => marks));
    this.stage = new DiffStage({ focusName: "Change", wholeName: "Whole model", picked: (hit) => this.choosePicked(hit) });
    this.stage.showSides(this.sides.map(({ shapes }) => shapes));
    this.modes = MODES.map((mode) => button(mode, () => this.setMode(mode)));
    byId("tools").prepend(el("div", { id: "modes" }, this.modes));
    this.view = {
      rows: this.rows,
      columns: [wordColumn("Change", 90, "change"), column("What", 200, "text", { grow: 1, under: ({ part }) => part })],
      open: (row) => this.choose(row),
      empty: page.shape === "unknown" ? "No change was found." : "No face or component has changed.",
    };
    this.setMode("Overlay");
  }

  marksOf({ side, pieces, kind, ids }) {
    const byShape = new Map();
    for (const piece of pieces.map((number) => this.sides[side].pieces[number])) entry(byShape, piece.shape, () => []).push(piece);
    return [...byShape].map(([shape, own]) => ({ ...(ids ? shape.markOf(ids) : { shape, whole: true }), pieces: own, side, kind }));
  }

  setMode(mode) {
    this.modes.forEach((each, i) => each.setAttribute("aria-pressed", MODES[i] === mode));
    this.stage.setMode(mode);
  }

  draw(row) {
    const telling = row?.marks.filter(({ kind }) => kind !== "trimmed") ?? [];
    const chosen = telling.length ? telling : (row?.marks ?? []);
    const outlines = [0, 1].map((side) =>
      ({ side, colour: CHOSEN_COLOUR, width: 3, fill: 0, marks: chosen.filter((mark) => mark.side === side && !mark.whole) }));
    this.stage.mark([...this.layers, ...outlines], { isPlain: true });
    this.stage.aim(chosen);
  }

  choose(row) {
    this.draw(row);
    const back = button("Back to the whole", () => {
      this.choosePicked(null);
      this.stage.showWhole();
    });
    fill(byId("details"), el("h2", {}, row.text), el("p", { class: "dim" }, row.part), row.faces.length && list(row.faces), el("p", {}, back));
    this.stage.showFocus();
  }

  // A click on something that has changed leads back to its row.
  choosePicked(hit) {
    const { piece, face } = hit ?? {};
    const isHit = (mark) => mark.pieces.includes(piece) && (mark.whole || mark.faces.includes(face));
    const row = ["trimmed", "unchanged"].map((spared) => this.rows.find(({ marks }) => marks.some((mark) => ![spared, "unchanged"].includes(mark.kind) && isHit(mark)))).find(Boolean);
    this.draw(row);
    this.table.highlight(row ?? null);
    if (!hit) return fill(byId("details"), this.overview());
    const { name, files, lines } = this.sides[piece.side];
    const id = piece.shape.faces[face];
    const where = `${id ? `Face #${id}, line ${lines[piece.shape.file][id]} of ` : ""}${piece.shape.file ? files[piece.shape.file] : name}`;
    fill(byId("details"), el("h2", {}, row?.text ?? "Unchanged"), el("p", { class: "dim" }, piece.path), el("p", {}, where), row?.faces.length && list(row.faces));
  }

  overview() {
    const sections = Object.entries(this.page.sections).filter(([, texts]) => texts.length);
    return [this.page.lead.map((text) => el("p", {}, text)), sections.map(([heading, texts]) => [el("h3", {}, heading), list(texts)])];
  }
}

function placed({ bodies, pieces, ...about }, side, buffer) {
  const shapes = bodies.map(({ shape, file }) => Object.assign(unpackedShape(shape, buffer), { file }));
  return { ...about, shapes, pieces: pieces.map(([body, matrix, path]) => Object.assign(shapes[body].place(matrix), { side, path })) };
}

// In the overlay, the old state of what is still there is only a ghost. A layer that `isSpare` is left out of it.
function layersOf(marks) {
  return Object.entries(COLOURS).flatMap(([kind, colour]) => {
    const own = [0, 1].map((side) => marks.filter((mark) => mark.kind === kind && mark.side === side));
    const isPale = kind === "trimmed";
    const look = { colour, width: isPale ? 1 : 1.6, fill: isPale ? PALE : 1, faint: isPale };
    const key = KEYS[kind] ?? kind;
    return [
      { ...look, side: 0, marks: own[0], key: !own[1].length && key, isSpare: kind !== "removed" },
      { ...look, side: 1, marks: own[1], key },
      { ...look, fill: PALE, marks: ["modified", "moved"].includes(kind) ? own[0] : [] },
    ];
  });
}
