// The screen Query: the editor, and its answer as a table, as a graph or on the model.

import { WIDEST_NAME, column, widthFor } from "../../../viewer/page/shared/columns.js";
import { button, byId, capitalised, counted, dim, el, fill } from "../../../viewer/page/shared/dom.js";
import { Table } from "../../../viewer/page/shared/table.js";
import { cellOf } from "../../../viewer/page/view/answer.js";
import { addressOf, current, go, link, note } from "./address.js";
import { Editor } from "./editor.js";
import { showGraph } from "./graph.js";
import { download, keep, kept, ruleFrom } from "./kept.js";
import { ask, showFailure } from "./status.js";

const FIRST_QUERY = "MATCH (face:face) WHERE face._model IN $models AND face._area > 0\nRETURN face, face._kind AS kind, face._area AS area\nORDER BY area DESC LIMIT 100";
const FORMS = { table: "Table", graph: "Graph", model: "On the model" };
// The part of the address that says what is asked. A shipped query's parameters start with `$`.
const questionOf = (state) => Object.fromEntries(Object.entries(state).filter(([key, value]) => value && /^(cypher|name|everywhere|\$.*)$/.test(key)));
// The file itself is the first of its own view.
const instanceAt = ([path, id]) => ({ screen: "model", path, instance: `0#${id}` });

export class QueryScreen {
  constructor(model) {
    Object.assign(this, { model, queries: [], table: new Table() });
    this.parts = Object.fromEntries(["lists", "code", "about", "actions", "outcome"].map((name) => [name, el("div", { id: name })]));
    fill(byId("question"), Object.values(this.parts));
    this.editor = new Editor(this.parts.code, () => this.submit());
    model.changed = () => this.showSelected();
  }

  async show(state, signal) {
    byId("question").hidden = false;
    this.state = state;
    const vocabulary = ask("vocabulary").then(({ queries, names }) => Object.assign(this, { queries }) && (this.editor.names = names));
    if (this.queries.length) vocabulary.catch(() => {});
    else await vocabulary;
    signal.throwIfAborted();
    this.shipped = this.queries.find(({ name }) => name === state.name);
    this.editor.set(this.shipped?.cypher ?? state.cypher ?? (this.editor.text || FIRST_QUERY), Boolean(this.shipped));
    this.showControls();
    this.showForm();
    const viewer = state.path && (this.form === "model" || state.cypher?.includes("$selected")) && await this.model.open(state.path, signal);
    if (viewer?.isReplaced) this.answer = null;
    else if (viewer && state.instance && !this.model.instance) await viewer.follow(state.instance);
    const question = addressOf({ ...questionOf(state), screen: state.everywhere ? "" : (state.path ?? "") });
    const lacksOne = this.shipped?.parameters.some(({ name, required }) => required && !state[`$${name}`]);
    if (question !== this.answer?.question) {
      this.answer = null;
      fill(this.parts.outcome);
      if ((state.cypher || state.name) && !lacksOne) await this.run(question, signal);
    }
    await this.showAnswer(signal);
  }

  get form() {
    return Object.hasOwn(FORMS, this.state.as ?? "") ? this.state.as : this.state.path ? "model" : "table";
  }

  showForm() {
    for (const [id, form] of [["list", "table"], ["graph", "graph"], ["model", "model"]]) byId(id).hidden = form !== this.form;
  }

  // What the fields hold now.
  get draft() {
    const values = [...this.parts.about.querySelectorAll("input")].map(({ name, value }) => [`$${name}`, value]);
    return this.shipped ? { name: this.shipped.name, ...Object.fromEntries(values) } : { cypher: this.editor.text };
  }

  // Goes to a question, which runs it, and keeps the rest of the address.
  goTo(question) {
    const { path, as, colour, everywhere, instance } = current();
    const state = { screen: "query", path, as, colour, everywhere, instance, ...question };
    this.answer = null;
    if (addressOf(state) === location.hash) dispatchEvent(new Event("hashchange"));
    else go(state);
  }

  submit() {
    this.goTo(this.draft);
  }

  request(more) {
    const { state, model } = this;
    const parameters = Object.entries(state).filter(([key]) => key.startsWith("$")).map(([key, value]) => [key.slice(1), value]);
    const selected = state.path === model.path && { version: model.version, instance: model.instance };
    return { ...questionOf(state), parameters: Object.fromEntries(parameters), path: state.path, ...selected, ...more };
  }

  // Runs it so that Cancel ends it, and says below the editor what went wrong. Gives the messages, or nothing.
  async running(request, signal, heard) {
    const own = new AbortController();
    fill(this.parts.outcome, dim("Running… "), button("Cancel", () => own.abort()));
    try {
      return await ask("query", request, { signal: AbortSignal.any([own.signal, signal].filter(Boolean)), heard });
    } catch (error) {
      if (signal?.aborted) throw error;
      fill(this.parts.outcome);
      if (error.mayPass) throw error;
      fill(this.parts.outcome, own.signal.aborted ? dim("Cancelled.") : el("span", { class: "error", role: "alert" }, error.message.split("\n")[0]));
      if (error.place && !this.shipped) this.editor.showFault(error.place);
      return null;
    }
  }

  async run(question, signal) {
    const notes = [];
    const answer = (await this.running(this.request(), signal, (message) => message.note && notes.push(message.note)))?.answer;
    if (!answer) return;
    this.answer = { ...answer, question, summary: [dim(`${counted(answer.rows.length, "row")} in ${answer.seconds.toFixed(2)} s. `), el("span", { class: "warning" }, notes.join(" "))] };
    const asked = questionOf(this.state);
    keep("History", Object.values(asked).join(" ").replace(/\s+/g, " "), asked);
  }

  async showAnswer(signal) {
    const { answer, state, model, form } = this;
    this.showControls();
    if (answer) fill(this.parts.outcome, answer.summary);
    if (form === "table") this.table.show(this.viewOf(answer));
    if (form === "graph") showGraph(byId("graph"), answer?.graph, instanceAt);
    if (form !== "model") return;
    // The answer says which model to show, and stays one about all of them.
    if (!state.path && answer?.assembly) {
      answer.question = addressOf({ ...questionOf(state), everywhere: 1, screen: "" });
      note({ ...state, path: answer.assembly, everywhere: 1 });
      return dispatchEvent(new Event("hashchange"));
    }
    if (!state.path) {
      [byId("list").hidden, byId("model").hidden] = [false, true];
      return this.table.show(this.viewOf(answer));
    }
    const [viewer, shown] = [await model.open(state.path, signal), `${answer?.name} ${state.colour}`];
    if (model.shown === shown) return;
    const marks = answer && (await ask("marks", this.request({ answer: answer.name, colour: state.colour }), { signal })).marks;
    viewer.showAnswer(marks);
    model.shown = shown;
  }

  viewOf(answer) {
    const { columns: names = [], rows = [] } = answer ?? {};
    const columns = names.map((name, i) => {
      const numeric = rows.every(({ cells }) => typeof cells[i] !== "string");
      const width = widthFor([`${name} ↑`, ...rows.map(({ cells }) => cellOf(cells[i]))], 60, 1.5 * WIDEST_NAME);
      return column(name, width, ({ cells }) => (numeric ? cells[i] : cellOf(cells[i])), { numeric, show: cellOf, grow: Number(!numeric) });
    });
    const place = column("", 64, (row) => (row.place ? "Show" : ""), { show: (text, row) => link(text, instanceAt(row.place)) });
    const keys = { Enter: (row) => row.place && go(instanceAt(row.place)) };
    return { rows, columns: [...(rows.some((row) => row.place) ? [place] : []), ...columns], open: () => {}, keys, scrolls: true, empty: answer ? "The query returned no rows." : "Run a query." };
  }

  showControls() {
    const { state, shipped, answer, parts } = this;
    // Making them anew would lose a click, or what is being typed.
    const basis = JSON.stringify([state, answer?.name, kept("Saved")]);
    if (basis === this.basis) return this.showSelected();
    this.basis = basis;
    const change = (changes) => go({ ...current(), ...changes });
    const select = (name, options, chosen, act) => {
      const element = el("select", { "aria-label": name, onchange: () => act(element.selectedIndex) }, options.map((text) => el("option", {}, text.slice(0, 120))));
      return Object.assign(element, { selectedIndex: chosen });
    };
    const chooser = (name, entries) => entries.length && select(name, [name, ...entries.map(({ label }) => label)], 0, (at) => at && this.goTo(entries[at - 1].question));
    const name = el("input", { "aria-label": "Name to save it under", placeholder: "Name", size: 12 });
    const save = (question) => {
      if (!name.value.trim()) return name.focus();
      keep("Saved", name.value.trim(), question);
      this.showControls();
    };
    name.value = kept("Saved").find(({ question }) => addressOf(question) === addressOf(this.draft))?.label ?? "";
    fill(parts.lists,
      chooser("Shipped queries", this.queries.map((each) => ({ label: `${each.name}: ${each.title}`, question: { name: each.name } }))),
      chooser("Saved", kept("Saved")), chooser("History", kept("History")),
      el("span", { class: "line far" }, name, button("Save", () => save(this.draft)), name.value && button("Forget", () => save(null)),
        button("Save as a rule", () => this.saveRule(name.value), (shipped || !answer) && { disabled: "" }),
        button("CSV", () => this.saveCsv().catch(showFailure), !answer && { disabled: "" })));
    parts.code.hidden = Boolean(shipped);
    fill(parts.about, shipped && [
      el("p", {}, el("b", {}, `${shipped.title}. `), dim(shipped.meaning)),
      el("form", { class: "line", onsubmit: (event) => (event.preventDefault(), this.submit()) }, shipped.parameters.map((each) => this.fieldOf(each)),
        el("button", { hidden: "" }), button("Edit as Cypher", () => this.goTo({ cypher: this.withValues() }))),
    ]);
    const numeric = (answer?.columns ?? []).filter((_, i) => answer.rows.some(({ cells }) => typeof cells[i] === "number"));
    this.selected = el("code", { id: "selected", class: "dim" });
    fill(parts.actions,
      button("Run", () => this.submit(), { class: "main", title: "Ctrl-Enter" }),
      state.path && select("$models", ["This model", "All models"], Number(Boolean(state.everywhere)), (at) => change({ everywhere: at || null })),
      el("nav", { "aria-label": "Form of the answer" }, Object.entries(FORMS).map(([as, text]) =>
        button(text, () => change({ as }), { "aria-pressed": as === this.form }))),
      this.form === "model" && numeric.length && select("Colour by", ["One colour", ...numeric.map((each) => `Colour by ${each}`)], 1 + numeric.indexOf(state.colour), (at) => change({ colour: numeric[at - 1] })),
      this.selected);
    return this.showSelected();
  }

  showSelected() {
    const { instance, path } = this.model;
    if (this.selected) fill(this.selected, instance && path === this.state.path && `$selected is #${instance.split("#")[1]}`);
  }

  fieldOf({ name, type, required, meaning, default: usual }) {
    const input = el("input", { name, title: capitalised(meaning || name), size: 14, placeholder: usual ?? (required ? "required" : "any") });
    input.value = this.state[`$${name}`] ?? (type === "instance" && required ? (this.model.instance?.split("#")[1] ?? "") : "");
    return el("label", {}, `${name} `, input);
  }

  // A shipped query, with the values of its form in the place of its parameters.
  withValues() {
    const { draft, shipped } = this;
    const literal = ({ name, type, default: usual }) => {
      const text = draft[`$${name}`];
      return JSON.stringify(!text ? usual : type === "text" ? text : Number(text.replace("#", "")));
    };
    const literals = new Map(shipped.parameters.map((each) => [`$${each.name}`, literal(each)]));
    return shipped.cypher.trim().replace(/\$\w+/g, (name) => literals.get(name) ?? name);
  }

  async saveCsv() {
    const pieces = [];
    if (!await this.running(this.request({ csv: true }), null, ({ csv }) => csv && pieces.push(csv))) return;
    download(`${this.state.name ?? "answer"}.csv`, pieces);
    fill(this.parts.outcome, this.answer?.summary);
  }

  saveRule(name) {
    const id = name.toLowerCase().replace(/[^a-z0-9]+/g, "-").replace(/^-|-$/g, "") || "query";
    const { columns, rows } = this.answer;
    const subject = columns.find((_, i) => /^#\d+=/.test(rows[0]?.cells[i])) ?? columns[0];
    download(`${id}.cypher`, [ruleFrom(this.state.cypher, id, subject)]);
  }
}
