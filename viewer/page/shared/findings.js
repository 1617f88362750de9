// A finding in words, and as marks on the stage.

import { badge, button, dim, el, number, rounded } from "./dom.js";
import { FAULTY_SIDES, faultySides } from "./tessellation.js";

export const SEVERITIES = ["error", "warning", "info", "waived"];
const RELATED_QUOTED = 8;
export const MOST_LABELS = 6;
const COLOURS = { fault: [226, 32, 48], related: [255, 184, 64], other: [162, 75, 200] };

const isSmall = (kind) => ["vertex", "edge", "face"].includes(kind);

// Which instances of a finding are at fault, and which only related. `kindOf` gives nothing for one that is not drawn.
function rolesOf({ subject, related }, kindOf) {
  const small = related.filter((id) => isSmall(kindOf(id)));
  if (isSmall(kindOf(subject))) return { faults: [subject], related: small };
  // To colour a whole shell would hide its free edges.
  const faults = [small, related.filter(kindOf), [subject].filter(kindOf)].find((ids) => ids.length);
  return { faults: faults ?? [], related: [] };
}

// With no finding, all the others are shown as at fault. `source` has `kindOf(id)` and `marksOf(id)`.
// `point` is the marks of the finding's own point.
export function findingMarks(finding, others, { kindOf, marksOf }, point = [], rule = undefined) {
  const own = finding ? rolesOf(finding, kindOf) : { faults: [], related: [] };
  const elsewhere = [...new Set(others.flatMap((other) => rolesOf(other, kindOf).faults))];
  const faults = finding ? own.faults : elsewhere;
  const small = faults.filter((id) => isSmall(kindOf(id)));
  const faces = small.filter((id) => kindOf(id) === "face");
  const labelled = new Set([faces.length ? faces : small].find(({ length }) => length <= MOST_LABELS));
  const isFaulty = kindOf(finding?.subject) && FAULTY_SIDES[rule?.id];
  const sides = isFaulty ? faultySides(marksOf(finding.subject), isFaulty) : [];
  const marks = sides.length ? sides : faults.flatMap((id) => marksOf(id).map((mark) => ({ ...mark, label: labelled.has(id) && `#${idOf(id)}` })));
  const related = own.related.flatMap(marksOf);
  // A point inside a solid says little without the solid round it.
  const pinned = rule?.measures || isFaulty || !faults.length || (finding?.pinned && isSmall(kindOf(finding.subject))) ? point : [];
  const lesser = finding ? elsewhere.filter((id) => isSmall(kindOf(id))).flatMap(marksOf) : [];
  const width = small.length > 100 || !small.length ? 1.8 : 3.2;
  // The outline of a face would cover the edge of it that the finding names.
  const isOnFace = faces.length > 0 && own.related.every((id) => kindOf(id) !== "face");
  const both = [
    { key: "related", colour: COLOURS.related, marks: related, width: isOnFace ? width : 1.8, fill: 1 },
    // A whole solid is only tinted, so that its back faces still show.
    { key: "at fault", colour: COLOURS.fault, marks: [...marks, ...pinned], width, fill: small.length ? 1 : 0.15 },
  ];
  // A void or a shell that is at fault says little without the solid that it belongs to, wherever that lies.
  const holder = finding && !small.length && kindOf(finding.subject) && !faults.includes(finding.subject) ? marksOf(finding.subject) : [];
  return {
    layers: [{ key: "other findings", colour: COLOURS.other, marks: lesser, width: 1.6, fill: 0, faint: true }, ...(isOnFace ? both.reverse() : both)],
    target: finding ? [...marks, ...pinned, ...holder] : [],
    around: [...marks, ...related],
  };
}

// In the view, an id has the number of its file before it.
export const idOf = (name) => name.split("#").at(-1);

// `unit` has its `name`, and perhaps its size in `millimetres`.
export function describeFinding({ severity, change, rule, message, product }, point, unit) {
  const at = (factor, name) => `(${point.map((value) => rounded(value * factor)).join(", ")}) ${name ?? ""}`.trim();
  const inMillimetres = unit.name && unit.millimetres;
  const place = [
    product && `in ${product}`,
    point && `at ${inMillimetres ? at(unit.millimetres, "mm") : at(1, unit.name)}`,
    point && inMillimetres && unit.millimetres !== 1 && `or ${at(1, "as written")}`,
  ];
  return [
    el("h2", {}, badge(severity), " ", change === "new" && [badge("new"), " "], rule),
    el("p", {}, message, " ", dim(place.filter(Boolean).join(" "))),
  ];
}

// A row stands for `times` findings. The page holds `held` of them, shows that at position `at`, and can `visit` another.
export function repeatsOf(times, held = 1, at = 0, visit = undefined) {
  const step = (name, by) => button(name, () => visit((at + by + held) % held), { id: `${name.toLowerCase()}-repeat` });
  return times > 1 && el("p", { class: "actions" },
    el("span", {}, el("b", {}, `And ${number(times - 1)} more like it`), " in this model."),
    held > 1 && [step("Previous", -1), `${number(at + 1)} of ${number(held)}`, step("Next", 1)],
    held < times && dim("JSON and CSV list each."));
}

// The left and right arrows on a row do what the buttons of `repeatsOf` do.
export const REPEAT_KEYS = {
  ArrowLeft: () => document.getElementById("previous-repeat")?.click(),
  ArrowRight: () => document.getElementById("next-repeat")?.click(),
};

export function explain(rule) {
  return rule && [
    el("h3", {}, "Must hold"),
    el("p", {}, `${rule.title}. `, rule.source && dim(`(${rule.source})`)),
    rule.meaning && [el("h3", {}, "What a finding means"), el("p", {}, rule.meaning)],
    rule.remedy && [el("h3", {}, "Remedy"), el("p", {}, rule.remedy)],
  ];
}

// Each statement is an id, an entity and a line. The first is the subject, and the others are related to it.
export function quotesOf(quotes, statements) {
  const reasons = new Set();
  const rows = statements.slice(0, RELATED_QUOTED + 1).map(([id, entity, line], index) => {
    const quote = quotes?.[line]?.replace(/\s*[\r\n\t]\s*/g, " ");
    if (!quotes) reasons.add("The file has changed or is out of reach, so its lines are not quoted.");
    else if (quote === "") reasons.add("A line on which several instances start is not quoted.");
    else if (!quote) reasons.add("Lines beyond the page's size limit are not quoted.");
    const instead = id ? `#${id} ${entity?.toUpperCase() ?? ""} …` : "…";
    return [dim(String(line)), el("code", { class: index ? "" : "subject" }, quote || instead)];
  });
  if (statements.length > rows.length) reasons.add(`And ${number(statements.length - rows.length)} more.`);
  return [el("div", { class: "quotes" }, rows), reasons.size && el("p", { class: "dim" }, [...reasons].join(" "))];
}
