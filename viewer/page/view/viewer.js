// Keeps the stage, the table and the inspector on the same thing.

import { column, numberColumn, wordColumn } from "../shared/columns.js";
import { button, byId, capitalised, dim, el, fill, number, rounded } from "../shared/dom.js";
import { MOST_LABELS, SEVERITIES, findingMarks, idOf } from "../shared/findings.js";
import { Tabs } from "../shared/frame.js";
import { piecesOf } from "../stage/marks.js";
import { minus } from "../stage/shape.js";
import { Stage } from "../stage/stage.js";
import { Answer, cellOf } from "./answer.js";
import { Assembly, fileOf, nodesAbove, wholeMarks } from "./assembly.js";
import { Inspector, pairs } from "./inspector.js";
import { treeView } from "./tree.js";

const CHOSEN_COLOUR = [20, 115, 240];

export class Viewer {
  constructor(page, content, buffer, table) {
    Object.assign(this, { table, notes: page.notes, findings: content.findings, assembly: new Assembly(content, buffer) });
    this.rules = new Map(content.rules.map((rule) => [rule.id, rule]));
    this.tabs = new Tabs(table, (view) => this.openTab(view));
    this.inspector = new Inspector(page.files);
    this.stage = new Stage({ focusName: "Selection", wholeName: "Whole model", picked: (hit) => this.choosePicked(hit) });
    this.stage.show(this.assembly.shapes);
    this.showAllButton = button("Show all", () => this.showAll(), { hidden: "" });
    byId("filters").append(this.showAllButton);
    this.sceneViews = {
      Tree: treeView(this, table),
      [`Findings (${number(this.findings.length)})`]: this.findingsView(),
    };
    const { low, high, pieces } = this.stage.world;
    const size = `About ${minus(high, low).map((side) => rounded(side, 3)).join(" × ")} mm`;
    fill(byId("caption"), pieces.length && el("div", {}, dim(size)));
  }

  // Shows a query's answer, or with null none. The scene, the camera and the hidden parts stay.
  showAnswer(given) {
    this.assembly.answerFigures = given?.figures ?? {};
    this.inspector.answerFacts = given?.facts ?? [];
    this.answer = given && new Answer(given, this.assembly);
    this.views = { ...(given && { Result: this.answer.view((row) => this.chooseRow(row)) }), ...this.sceneViews };
    const notes = [...this.notes, ...(given?.notes ?? [])];
    fill(byId("problems"), notes.map((note) => el("p", { class: "problem", role: "note" }, `${capitalised(note)}.`)));
    // The list is as wide as the result needs, so that its names are not cut.
    const width = this.views.Result?.columns.reduce((sum, column) => sum + column.width, 30);
    document.body.style.setProperty("--list-width", width ? `${width}px` : "");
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
      empty: "No findings.",
    };
  }

  // Each tab has its own marks, which stay while something in the view is chosen.
  openTab(view) {
    const errors = this.findings.filter(({ severity }) => severity === "error");
    if (view.rows === this.findings) this.layers = findingMarks(null, errors.length ? errors : this.findings, this.assembly).layers;
    else this.layers = view === this.views.Result ? [this.answer.layer] : [];
    this.choosePicked(null);
  }

  // `marks` are shown as chosen. `look` is more about their layer.
  draw(marks = [], look = {}) {
    const isPlain = this.layers.some((layer) => layer.marks.length);
    const keys = this.layers[0] === this.answer?.layer && this.answer?.legend();
    this.stage.mark([...this.layers, { colour: CHOSEN_COLOUR, marks, width: 3.2, fill: 1, ...look }], { isPlain, keys });
    this.stage.aim(marks);
  }

  choosePicked(hit) {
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
    this.draw([{ ...mark, pieces: [piece] }], { faint: !this.stage.isSeenThrough });
    const row = this.answer?.rowAt(name);
    const rules = new Set(this.findings.filter(({ subject, related }) => subject === name || related.includes(name)).map(({ rule }) => rule));
    for (const above of nodesAbove(node)) above.isOpen = true;
    this.table.highlight(this.table.view === this.views.Tree ? node : row);
    this.inspector.showInstance(name, pathOf(node), [
      row && this.valuesOf(row),
      rules.size && el("p", { class: "error" }, `Named by ${[...rules].join(", ")}.`),
      this.actionsOn(node),
    ]);
  }

  chooseNode(node) {
    this.draw(wholeMarks([node]));
    this.inspector.showInstance(node.instance, pathOf(node), this.actionsOn(node));
  }

  chooseRow(row) {
    const marks = row.marked.flatMap((name) =>
      this.assembly.marksOf(name).map((mark) => ({ ...mark, label: row.marked.length <= MOST_LABELS && `#${idOf(name)}` })));
    // A face keeps the colour of its value, and gets an outline.
    this.draw(marks, { fill: Number(marks.some(({ whole, lines }) => whole || !lines.length)) });
    if (!marks.length) return this.inspector.show(this.valuesOf(row), el("p", { class: "dim" }, "This row names nothing that has a place in the model."));
    const { node } = firstPiece(marks);
    this.inspector.showInstance(row.marked[0], pathOf(node), [this.valuesOf(row), this.actionsOn(node)]);
    this.reveal(marks);
  }

  chooseFinding(finding) {
    const { subject, point } = finding;
    const rule = this.rules.get(finding.rule);
    const others = this.findings.filter((other) => other !== finding && other.severity === "error");
    const { layers, target, around } = findingMarks(finding, others, this.assembly, point ? this.assembly.marksAt(subject, point) : [], rule);
    this.layers = layers;
    this.draw();
    this.stage.aim(target, around);
    const more = target.length ? this.actionsOn(firstPiece(target).node) : el("p", { class: "dim" }, "It has no place in the shape.");
    this.inspector.showFinding(finding, rule, this.assembly.figureOf(subject)?.millimetres, more);
    this.reveal(target);
  }

  // Flies to the marks, and first shows their part if it is hidden.
  reveal(marks) {
    if (marks.length && firstPiece(marks).hidden) this.change(() => this.assembly.setHidden(firstPiece(marks).node, false));
    this.stage.showFocus();
  }

  valuesOf({ cells }) {
    return [el("h3", {}, "In the result"), pairs(this.answer.columns.map((name, i) => [name, cellOf(cells[i])]))];
  }

  actionsOn(node) {
    return el("p", { class: "actions" },
      button("Hide", () => this.change(() => this.assembly.setHidden(node, true))),
      button("Isolate", () => this.isolate(node)));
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
    this.showAllButton.hidden = !this.assembly.nodes.some(({ isHidden }) => isHidden);
    this.table.paint();
  }
}

const firstPiece = ([mark]) => piecesOf(mark)[0] ?? (mark.pieces ?? mark.shape.pieces)[0];
const pathOf = (node) => [node, ...nodesAbove(node)].reverse().map(({ name }) => name).join(" › ");
