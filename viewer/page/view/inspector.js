// The panel below the table: all that is known about what was chosen.

import { dim, el, list, wrapping } from "../shared/dom.js";
import { describeFinding, explain, idOf, quotesOf } from "../shared/findings.js";
import { showDetails } from "../shared/frame.js";
import { unpacked } from "../shared/packing.js";
import { fileOf } from "./assembly.js";
import { sizesOf } from "./sizes.js";

export class Inspector {
  constructor(files) {
    Object.assign(this, { files, answerFacts: [], moreFacts: [] });
  }

  show(...content) {
    this.wanted = null;
    showDetails(content);
  }

  // `describe` gets what the page holds on the instances of this file.
  async showWithFacts(file, describe) {
    const request = (this.wanted = {});
    const more = [this.answerFacts[file], this.moreFacts[file]].filter(Boolean).map(unpacked);
    const all = await Promise.all([(this.files[file].unpacked ??= unpacked(this.files[file].facts)), ...more]);
    const facts = all.reduce((own, added) =>
      ({ instances: { ...own.instances, ...added.instances }, quotes: own.quotes && added.quotes && { ...own.quotes, ...added.quotes } }));
    // Something else may have been chosen meanwhile.
    if (request === this.wanted) this.show(describe(facts));
  }

  // `place` is words for where it is. `more` goes below its measurements, some of which are taken on its `mark`.
  showInstance(name, place, more, mark) {
    const [file, id] = [this.files[fileOf(name)], idOf(name)];
    if (!file) return this.show(el("p", { class: "empty" }, "The model is still being read."));
    return this.showWithFacts(fileOf(name), ({ instances, quotes }) => {
      const { measured = {}, statements, callouts } = instances[id] ?? {};
      return [
        el("h2", {}, `#${id} `, statements && wrapping(statements[0][1])),
        el("p", { class: "dim" }, [place, file.name].filter(Boolean).join(" · ")),
        pairs(sizesOf(measured, mark)),
        callouts && [el("h3", {}, "Dimensions and tolerances"), list(callouts.map(([own, text]) => [text, dim(` #${own}`)]))],
        more,
        statements ? quotesOf(quotes, statements) : el("p", { class: "dim" }, "Its measurements and lines are beyond the page's size limit."),
        this.around?.(name),
        el("h3", {}, "Find it in Cypher"),
        el("code", { class: "cypher" }, `MATCH (m:Model {${file.match}}) MATCH (n:Instance {_model: m.key, _id: ${id}}) RETURN n`),
      ];
    });
  }

  showFinding(finding, rule, millimetres, repeats, more) {
    const { file, subject, related, line, point } = finding;
    return this.showWithFacts(file, ({ instances, quotes }) => {
      const statementOf = (name) => instances[idOf(name)]?.statements[0];
      const others = related.filter((name) => name !== subject).map(statementOf).filter(Boolean);
      const own = subject && statementOf(subject);
      return [
        describeFinding(finding, point, { name: this.files[file].unit, millimetres }),
        repeats,
        own ? quotesOf(quotes, [own, ...others]) : line && el("p", { class: "dim" }, `Line ${line}.`),
        el("p", { class: "dim" }, this.files[file].name),
        more,
        explain(rule),
        subject && this.around?.(subject, finding),
      ];
    });
  }
}

export const pairs = (entries) => entries.length && el("dl", {}, entries.map(([name, value]) => el("div", {}, el("dt", {}, name), el("dd", {}, value))));
