// The panel beside the table: the 3D view, and all that is known about the chosen row.

import { badge, button, byId, capitalised, counted, dim, el, fill, list, number, when, wrapping } from "../../../viewer/page/shared/dom.js";
import { describeFinding, explain, quotesOf, repeatsOf } from "../../../viewer/page/shared/findings.js";
import { showDetails } from "../../../viewer/page/shared/frame.js";
import { Stage } from "../../../viewer/page/stage/stage.js";
import { sceneOf, unpack } from "./scene.js";
import { answer } from "./views.js";

export class Details {
  constructor(report, go) {
    this.rules = new Map(report.rules.map((rule) => [rule.id, rule]));
    this.go = go;
    this.stage = new Stage({ focusName: "Finding", wholeName: "Whole part" });
  }

  showNothing() {
    this.showText(el("p", { class: "empty" }, "Choose a row to see more."));
  }

  showText(...content) {
    this.wanted = null;
    byId("stage").hidden = true;
    showDetails(content);
  }

  showRule(rule) {
    this.showText(
      el("h2", {}, badge(rule.severity), " ", rule.id),
      explain(rule),
      this.link(rule.findings, { Rule: rule.id }));
  }

  showPast(row) {
    const fate = { fixed: "No longer found in", dropped: "Gone with the file" }[row.change] ?? "Could not be judged again in";
    this.showText(
      el("h2", {}, badge(row.change), " ", row.rule),
      el("p", {}, row.message),
      repeatsOf(row.times),
      el("p", { class: "dim" }, `${fate} ${row.model}. First seen ${when(row.first_seen)}.`),
      explain(this.rules.get(row.rule)));
  }

  // `at` counts the findings that the row stands for. `more` goes above all else.
  async showModel(model, row, at = 0, more = undefined) {
    const request = (this.wanted = {});
    const details = model === this.model ? this.details : await unpack(model);
    // Another row may have been chosen meanwhile.
    if (request !== this.wanted) return;
    const repeat = row?.firstRepeat + at - 1;
    const finding = row && details.findings[at ? model.findings.length + repeat : row.position];
    const [line, product, message] = at ? model.repeats[repeat] : [];
    const shown = at ? { ...row, line, product, message } : row;
    const rule = this.rules.get(row?.rule);
    const scene = sceneOf(details, finding, rule);
    Object.assign(this, { model, details });
    this.showText(
      more,
      !scene.shape && el("p", { class: "dim" }, details.note ?? details.unshaded ?? (details.limited ? BEYOND_LIMIT : "There is nothing to draw here.")),
      row && [
        describeFinding(shown, finding.point, { name: details.unit, millimetres: scene.millimetres }),
        repeatsOf(row.times, row.held, at, (next) => this.showModel(model, row, next)),
        linesOf(details, shown, finding),
        explain(rule),
      ],
      el("h2", {}, badge(model.status), " ", wrapping(model.name)),
      el("p", { class: "dim" }, wrapping(model.path)),
      model.profile && el("p", {}, `${capitalised(model.verdict)} under the profile ${model.profile}.`),
      sizeOf(details),
      this.link(model.findings.reduce((sum, entry) => sum + entry.at(-1), 0), { Model: model.name }),
      verdictsOf(details));
    if (!scene.shape) return;
    byId("stage").hidden = false;
    fill(byId("caption"), captionOf(details, scene, model, finding).map((line) => line && el("div", {}, line)));
    if (scene.shape !== this.stage.world?.shapes[0]) this.stage.show([scene.shape]);
    this.stage.mark(scene.layers);
    this.stage.aim(scene.target, scene.around);
    this.stage.showFocus();
  }

  link(count, filters) {
    return count && el("p", {}, button(`List its ${counted(count, "finding")}`, () => this.go("Findings", filters)));
  }
}

const BEYOND_LIMIT = "This is beyond the report's size limit, so it is not marked.";

function sizeOf({ unit, size }) {
  const sides = size?.map((side) => side.toLocaleString("en", { maximumSignificantDigits: 6 })).join(" × ");
  return (unit || sides) && el("p", {}, [sides && `Size: ${sides} mm.`, unit && `Length unit: ${unit}.`].filter(Boolean).join(" "));
}

function captionOf(details, scene, model, finding) {
  const part = details.figures[scene.part];
  const mesh = scene.shape.triangles.length && details.shapes[scene.part];
  const product = details.verdicts.find((verdict) => verdict.instance === scene.part)?.product;
  const named = finding?.subject ? [finding.subject, ...finding.related] : [];
  const unmarked = named.some((id) => !details.figures[id] || (details.figures[id].kind !== "body" && details.figures[id].left_out && !mesh));
  const parts = finding ? 1 : new Set(Object.values(details.parts)).size;
  const warn = (text) => el("span", { class: "warning" }, text);
  return [
    el("span", {}, el("b", {}, product ?? model.name)),
    part && dim(`#${scene.part} ${part.entity}`),
    parts > 1 && dim(`One of ${number(parts)} parts with findings`),
    details.unshaded && warn(details.unshaded),
    details.shapes?.[scene.part]?.unmeshed && warn(`${counted(details.shapes[scene.part].unmeshed, "face")} cannot be shaded`),
    !mesh && part?.left_out && warn(`${counted(part.left_out, "edge")} far from the findings left out, to keep the report small`),
    part?.unusable && warn(`${counted(part.unusable, "edge")} cannot be drawn`),
    unmarked ? warn("Not all that this finding names is marked") : finding && !scene.placed && dim("This finding has no place in the shape"),
  ];
}

function linesOf({ figures, quotes }, { line }, { subject, related }) {
  if (quotes === undefined || !line) return line && el("p", { class: "dim" }, `Line ${line}.`);
  const others = related.filter((id) => id !== subject && figures[id]).map((id) => [id, figures[id].entity, figures[id].line]);
  return quotesOf(quotes, [[subject, figures[subject]?.entity, line], ...others]);
}

function verdictsOf({ verdicts, moreVerdicts, notChecked, idle }) {
  const verdict = ({ instance, product, name, claims, conforms, manifold, broken_rules, remark }) => [
    `#${instance} ${product ?? name}: `,
    claims ? [`claims ISO 10303-${claims}; `, el("span", { class: answer(conforms, "undecided") },
      { yes: "conforms", no: "does not conform", undecided: "conformance is undecided" }[answer(conforms, "undecided")])] : "claims no standard",
    claims && broken_rules.length && dim(` (${broken_rules.join(", ")})`),
    remark ? `; ${remark}` : manifold === false && "; is non-manifold",
  ];
  return [
    verdicts.length && [el("h3", {}, "Representations"), list([...verdicts.map(verdict), ...(moreVerdicts ? [`and ${number(moreVerdicts)} more`] : [])])],
    notChecked.length && [el("h3", {}, "Not checked"), list(notChecked.map(capitalised))],
    idle.length && el("details", {}, el("summary", {}, `${counted(idle.length, "rule")} had nothing to examine`), idle.join(", ")),
  ];
}
