// Keeps the stage, the table and the inspector on the same thing.

import { column, numberColumn, wordColumn } from "../shared/columns.js";
import { button, byId, capitalised, dim, el, fill, number, rounded } from "../shared/dom.js";
import { MOST_LABELS, REPEAT_KEYS, SEVERITIES, findingMarks, idOf, repeatsOf } from "../shared/findings.js";
import { Tabs, scrollToChoice, showNotChecked } from "../shared/frame.js";
import { Table } from "../shared/table.js";
import { piecesOf } from "../stage/marks.js";
import { minus } from "../stage/shape.js";
import { Stage } from "../stage/stage.js";
import { Answer, cellOf } from "./answer.js";
import { Assembly, fileOf, nodesAbove, wholeMarks } from "./assembly.js";
import { distanceBetween } from "./distance.js";
import { Inspector, pairs } from "./inspector.js";
import { treeView } from "./tree.js";

const CHOSEN_COLOUR = [20, 115, 240];
const DATUM_COLOUR = [40, 170, 70];
const MOST_ROWS_SHOWN = 5;

export class Viewer {
  constructor() {
    this.table = new Table({ tapped: scrollToChoice, unchosen: (removed) => removed && !this.hit && this.openTab(this.table.view) });
    this.tabs = new Tabs(this.table, (view) => this.openTab(view));
    this.stage = new Stage({ focusName: "Selection", wholeName: "Whole model", picked: (hit) => this.choosePicked(hit) });
    this.showAllButton = button("Show all", () => this.showAll(), { hidden: "" });
    byId("filters").append(this.showAllButton);
  }

  // `sent` has the meshes that came by another way. While they are still coming, there are no findings yet.
  showScene(page, content, buffer, sent) {
    Object.assign(this, { notes: page.notes, findings: content.findings ?? [], assembly: new Assembly(content, buffer, sent), start: null });
    this.rules = new Map(content.rules.map((rule) => [rule.id, rule]));
    this.inspector = new Inspector(page.files);
    this.stage.show(this.assembly.shapes);
    this.sceneViews = {
      Tree: treeView(this, this.table),
      ...(content.findings && { [`Findings (${number(this.findings.length)})`]: this.findingsView() }),
    };
    showNotChecked(content.notChecked, content.notChecked.map((note) => `${capitalised(note)}.`));
    this.showWhatIsHidden();
  }

  showWhatIsHidden() {
    const isPartial = this.assembly.nodes.some(({ isHidden }) => isHidden);
    const { low, high, pieces } = this.stage.world;
    const size = `${isPartial ? "Shown: about" : "About"} ${minus(high, low).map((side) => rounded(side, 3)).join(" × ")} mm`;
    fill(byId("caption"), pieces.some(({ radius }) => radius) && el("div", {}, dim(size)));
    this.showAllButton.hidden = !isPartial;
  }

  // Shows a query's answer, or with null none. The scene, the camera and the hidden parts stay.
  showAnswer(given) {
    this.assembly.answerFigures = given?.figures ?? {};
    this.inspector.answerFacts = given?.facts ?? [];
    this.answer = given && new Answer(given, this.assembly);
    this.views = { ...(given && { Result: this.answer.view((row) => this.chooseRow(row)) }), ...this.sceneViews };
    const notes = [...this.notes, ...(given ? [...given.notes, ...this.answer.notes] : [])];
    fill(byId("problems"), notes.map((note) => el("p", { class: "problem", role: "note" }, `${capitalised(note)}.`)));
    // The list is as wide as the result needs, so that its names are not cut.
    const width = this.views.Result?.columns.reduce((sum, column) => sum + column.width, 30);
    document.body.style.setProperty("--list-width", width ? `${width}px` : "");
    this.hit = null;
    this.tabs.show(this.views);
    this.tabs.go(Object.keys(this.views)[0]);
  }

  findingsView() {
    return {
      rows: this.findings,
      columns: [
        wordColumn("Severity", 80, "severity", SEVERITIES),
        column("Rule", 180, "rule", { grow: 1, facet: true, under: ({ message }) => message }),
        this.findings.some(({ times }) => times > 1) && numberColumn("Times", "times", 60),
        column("Product", 0, "product", { hidden: true }),
      ].filter(Boolean),
      open: (finding) => this.chooseFinding(finding),
      folds: true,
      keys: REPEAT_KEYS,
      empty: "No findings. The foot of the page says what was not checked.",
    };
  }

  // Each tab has its own marks and its own chosen row. A face that was clicked last stays chosen from tab to tab.
  openTab(view) {
    const errors = this.findings.filter(({ severity }) => severity === "error");
    if (view.rows === this.findings) this.layers = findingMarks(null, errors.length ? errors : this.findings, this.assembly).layers;
    else this.layers = view === this.views.Result ? [this.answer.layer] : [];
    if (this.hit || !this.table.selected) this.choosePicked(this.hit);
    else view.open(this.table.selected);
  }

  // `marks` are shown as chosen. `look` is more about their layer, and `datums` are the marks of those that they name.
  draw(marks = [], look = {}, datums = []) {
    const isPlain = this.layers.some((layer) => layer.marks.length);
    const keys = this.layers[0] === this.answer?.layer && this.answer?.legend();
    this.stage.mark([
      ...this.layers,
      { key: "datum", colour: DATUM_COLOUR, marks: datums, width: 1.8, fill: 1 },
      { colour: CHOSEN_COLOUR, marks, width: 3.2, fill: 1, ...look },
    ], { isPlain, keys });
    this.stage.aim(marks, datums);
  }

  choosePicked(hit) {
    this.hit = hit;
    if (!hit) {
      this.draw();
      this.table.highlight(null);
      return this.inspector.show(el("p", { class: "empty" }, "Click a face or an edge, or choose a row."));
    }
    const { piece, face, edge } = hit;
    const { shape, node } = piece;
    const id = shape.faces[face] ?? shape.edges[edge];
    const name = id ? `${fileOf(shape.instance)}#${id}` : shape.instance;
    const mark = id ? { ...shape.markOf([id]), label: `#${id}` } : { shape, whole: true };
    const picked = { ...mark, pieces: [piece] };
    const gap = this.start && distanceBetween(this.start, picked);
    this.draw([picked, ...(gap ? [this.start, gap.mark] : [])], { faint: !this.stage.isSeenThrough && !gap });
    this.start = null;
    const rows = this.answer?.rowsAt(name, node) ?? [];
    const naming = this.findings.filter((row) => [row, ...row.repeats].some(({ subject, related }) => subject === name || related.includes(name)));
    const rules = new Set(naming.map(({ rule }) => rule));
    for (const above of nodesAbove(node)) above.isOpen = true;
    this.table.highlight(this.table.view === this.views.Tree ? node : this.table.view === this.views.Result ? rows[0] : naming[0]);
    this.inspector.showInstance(name, pathOf(node), [
      gap && pairs(gap.sizes),
      rows.length && this.valuesOf(rows),
      rules.size && el("p", { class: "error" }, `Named by ${[...rules].join(", ")}.`),
      this.actionsOn(node, id && button("Measure from here", ({ target }) => {
        this.start = picked;
        fill(target, "Now click a face or an edge");
      })),
    ], id && mark);
  }

  chooseNode(node) {
    this.hit = null;
    this.draw(wholeMarks([node]));
    this.inspector.showInstance(node.instance, pathOf(node), this.actionsOn(node));
  }

  chooseRow(row) {
    this.hit = null;
    const marks = row.marked.flatMap((name) =>
      this.assembly.marksOf(name).map((mark) => ({ ...mark, label: row.marked.length <= MOST_LABELS && `#${idOf(name)}` })));
    // A face keeps the colour of its value, and gets an outline.
    this.draw(marks, { fill: Number(marks.some(({ whole, lines }) => whole || !lines.length)) }, row.marked.flatMap(this.assembly.datumMarksOf));
    if (!marks.length) return this.inspector.show(this.valuesOf([row]), el("p", { class: "dim" }, "This row names nothing that has a place in the model."));
    const { node } = firstPiece(marks);
    this.inspector.showInstance(row.marked[0], pathOf(node), [this.valuesOf([row]), this.actionsOn(node)], marks[0]);
    this.reveal(marks);
  }

  // `at` counts the findings that the row stands for.
  chooseFinding(row, at = 0) {
    this.hit = null;
    const finding = at ? row.repeats[at - 1] : row;
    const { subject, point } = finding;
    const rule = this.rules.get(finding.rule);
    const others = this.findings.filter((other) => other !== finding && other.severity === "error");
    const { layers, target, around } = findingMarks(finding, others, this.assembly, point ? this.assembly.marksAt(subject, point) : [], rule);
    this.layers = layers;
    this.draw();
    this.stage.aim(target, around);
    const more = target.length ? this.actionsOn(firstPiece(target).node) : el("p", { class: "dim" }, "It has no place in the shape.");
    const repeats = repeatsOf(row.times, 1 + row.repeats.length, at, (next) => this.chooseFinding(row, next));
    this.inspector.showFinding(finding, rule, this.assembly.figureOf(subject)?.millimetres, repeats, more);
    this.reveal(target);
  }

  // Flies to the marks, and first shows their part if it is hidden.
  reveal(marks) {
    if (marks.length && firstPiece(marks).hidden) this.change(() => this.assembly.setHidden(firstPiece(marks).node, false));
    this.stage.showFocus();
  }

  valuesOf(rows) {
    return [
      el("h3", {}, rows.length > 1 ? `In ${number(rows.length)} rows of the result` : "In the result"),
      rows.slice(0, MOST_ROWS_SHOWN).map(({ cells }) => pairs(this.answer.columns.map((name, i) => [name, cellOf(cells[i])]))),
    ];
  }

  actionsOn(node, more) {
    return el("p", { class: "actions" },
      button("Hide", () => this.change(() => this.assembly.setHidden(node, true))),
      button("Isolate", () => this.isolate(node)),
      more);
  }

  isolate(node) {
    this.change(() => {
      this.setAllHidden(true);
      this.assembly.setHidden(node, false);
    });
    // A whole part that is chosen would now fill the view with one colour.
    if (this.stage.layers.at(-1).marks.some(({ whole }) => whole)) this.draw();
    this.stage.showWhole();
  }

  showAll() {
    this.change(() => this.setAllHidden(false));
    this.stage.showWhole();
  }

  setAllHidden(isHidden) {
    for (const node of this.assembly.nodes) if (!node.parent) this.assembly.setHidden(node, isHidden);
  }

  // `act` hides or shows some nodes.
  change(act) {
    act();
    this.stage.refresh();
    this.showWhatIsHidden();
    this.table.paint();
  }
}

const firstPiece = (marks) => piecesOf(marks.find((mark) => piecesOf(mark).length) ?? marks[0])[0] ?? (marks[0].pieces ?? marks[0].shape.pieces)[0];
const pathOf = (node) => [node, ...nodesAbove(node)].reverse().map(({ name }) => name).join(" › ");
