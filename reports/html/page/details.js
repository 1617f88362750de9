// The panel beside the table: the 3D view, and all that is known about the chosen row.

const RELATED_QUOTED = 8;

class Details {
  constructor(report, go) {
    this.rules = new Map(report.rules.map((rule) => [rule.id, rule]));
    this.go = go;
    this.viewer = new Viewer();
    this.showText(el("p", { class: "empty" }, "Choose a row to see more."));
  }

  showText(...content) {
    this.wanted = null;
    byId("stage").hidden = true;
    fill(byId("details"), content).scrollTop = 0;
  }

  showRow(row) {
    const text = (key, value) => (key === "rate" && value !== null ? percentage(value) : cellText(value));
    this.showText(Object.entries(row).map(([key, value]) =>
      text(key, value) && [el("h3", {}, heading(key)), el("p", {}, text(key, value))]));
  }

  showRule(rule) {
    this.showText(
      el("h2", {}, badge(rule.severity), " ", rule.id),
      this.explanation(rule.id),
      this.link(rule.findings, { Rule: rule.id }));
  }

  showPast(row) {
    const fate = row.change === "fixed" ? "No longer found in" : "Gone with the file";
    this.showText(
      el("h2", {}, badge(row.change), " ", row.rule),
      el("p", {}, row.message),
      repeatsOf(row),
      el("p", { class: "dim" }, `${fate} ${row.model}. First seen ${when(row.first_seen)}.`),
      this.explanation(row.rule));
  }

  async showModel(model, row) {
    const request = (this.wanted = {});
    const details = model === this.model ? this.details : await unpack(model);
    // Another row may have been chosen meanwhile.
    if (request !== this.wanted) return;
    const finding = row && details.findings[row.position];
    const scene = sceneOf(details, finding, this.rules.get(row?.rule)?.measures);
    const samePart = details === this.details && scene.part && scene.part === this.viewer.scene?.part;
    Object.assign(this, { model, details });
    this.showText(
      !scene.whole && el("p", { class: "dim" }, details.note ?? (details.limited ? BEYOND_LIMIT : "There are no edges or curves to draw here.")),
      row && [
        el("h2", {}, badge(row.severity), " ", row.change === "new" && [badge("new"), " "], row.rule),
        el("p", {}, row.message, " ", dim(placeOf(row, finding))),
        repeatsOf(row),
        quotesOf(details, row, finding),
        this.explanation(row.rule),
      ],
      el("h2", {}, badge(model.status), " ", model.name),
      el("p", { class: "dim" }, model.path),
      sizeOf(details),
      this.link(model.findings.reduce((sum, entry) => sum + entry.at(-1), 0), { Model: model.name }),
      verdictsOf(details));
    if (!scene.whole) return;
    byId("stage").hidden = false;
    fill(byId("caption"), captionOf(details, scene, model, finding).map((line) => line && el("div", {}, line)));
    this.viewer.show(scene, samePart);
  }

  explanation(id) {
    const rule = this.rules.get(id);
    return rule && [
      el("h3", {}, "Must hold"),
      el("p", {}, `${rule.title}. ${rule.meaning} `, rule.source && dim(`(${rule.source})`)),
      rule.remedy && [el("h3", {}, "Remedy"), el("p", {}, rule.remedy)],
    ];
  }

  link(count, filters) {
    return count && el("p", {}, el("button", { type: "button", onclick: () => this.go("Findings", filters) }, `List its ${counted(count, "finding")}`));
  }
}

const BEYOND_LIMIT = "This is beyond the report's size limit, so it is not marked.";

function repeatsOf({ times }) {
  return times > 1 && el("p", {}, el("b", {}, `And ${number(times - 1)} more like it`), " in this model. JSON and CSV list each.");
}

function sizeOf({ unit, size }) {
  const sides = size?.map((side) => side.toLocaleString("en", { maximumSignificantDigits: 6 })).join(" × ");
  return (unit || sides) && el("p", {}, [sides && `Size: ${sides} mm.`, unit && `Length unit: ${unit}.`].filter(Boolean).join(" "));
}

function placeOf({ product }, { point }) {
  const at = point?.map((value) => Number(Number(value.toFixed(9)).toPrecision(6))).join(", ");
  return [product && `in ${product}`, at && `at (${at})`].filter(Boolean).join(" ");
}

function captionOf(details, scene, model, finding) {
  const part = details.figures[scene.part];
  const product = details.verdicts.find((verdict) => verdict.instance === scene.part)?.product;
  const named = finding?.subject ? [finding.subject, ...finding.related] : [];
  const unmarked = named.some((id) => !details.figures[id] || (details.figures[id].kind !== "body" && details.figures[id].left_out));
  const parts = finding ? 1 : new Set(Object.values(details.parts)).size;
  const warn = (text) => el("span", { class: "warning" }, text);
  return [
    el("span", {}, el("b", {}, product ?? model.name)),
    part && dim(`#${scene.part} ${part.entity}`),
    parts > 1 && dim(`One of ${number(parts)} parts with findings`),
    part?.left_out && warn(`${counted(part.left_out, "edge")} far from the findings left out, to keep the report small`),
    part?.unusable && warn(`${counted(part.unusable, "edge")} cannot be drawn`),
    unmarked ? warn("Not all that this finding names is marked") : finding && !scene.placed && dim("This finding has no place in the shape"),
  ];
}

function quotesOf({ figures, quotes }, { line }, { subject, related }) {
  if (quotes === undefined || !line) return line && el("p", { class: "dim" }, `Line ${line}.`);
  const others = related.filter((id) => id !== subject && figures[id]);
  const shown = [[subject, line], ...others.slice(0, RELATED_QUOTED).map((id) => [id, figures[id].line])];
  const reasons = new Set();
  const rows = shown.map(([id, at], index) => {
    const quote = quotes?.[at]?.replace(/\s*[\r\n\t]\s*/g, " ");
    if (!quotes) reasons.add("The file has changed or is out of reach, so its lines are not quoted.");
    else if (quote === "") reasons.add("A line on which several instances start is not quoted.");
    else if (!quote) reasons.add("Lines beyond the report's size limit are not quoted.");
    const instead = id ? `#${id} ${figures[id]?.entity.toUpperCase() ?? ""} …` : "…";
    return [dim(String(at)), el("code", { class: index ? "" : "subject" }, quote || instead)];
  });
  if (others.length > RELATED_QUOTED) reasons.add(`And ${number(others.length - RELATED_QUOTED)} more.`);
  return [el("div", { class: "quotes" }, rows), reasons.size && el("p", { class: "dim" }, [...reasons].join(" "))];
}

function verdictsOf({ verdicts, moreVerdicts, notChecked, idle }) {
  const verdict = ({ instance, product, name, claims, conforms, manifold, broken_rules, remark }) => [
    `#${instance} ${product ?? name}: `,
    claims ? [`claims ISO 10303-${claims}; `, el("span", { class: answer(conforms, "undecided") },
      { yes: "conforms", no: "does not conform", undecided: "conformance is undecided" }[answer(conforms, "undecided")])] : "claims no standard",
    claims && broken_rules.length && dim(` (${broken_rules.join(", ")})`),
    remark ? `; ${remark}` : manifold !== null && `; is ${manifold ? "" : "not "}manifold`,
  ];
  return [
    verdicts.length && [el("h3", {}, "Representations"), list([...verdicts.map(verdict), ...(moreVerdicts ? [`and ${number(moreVerdicts)} more`] : [])])],
    notChecked.length && [el("h3", {}, "Not checked"), list(notChecked.map(capitalised))],
    idle.length && el("details", {}, el("summary", {}, `${counted(idle.length, "rule")} had nothing to examine`), idle.join(", ")),
  ];
}
