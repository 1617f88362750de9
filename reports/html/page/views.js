// The tabs: the rows and columns of each. table.js describes a view.

import { column, numberColumn, pathColumn, wordColumn } from "../../../viewer/page/shared/columns.js";
import { badge, dim, el, number } from "../../../viewer/page/shared/dom.js";
import { REPEAT_KEYS, SEVERITIES } from "../../../viewer/page/shared/findings.js";

export const STATUSES = ["failed", "unreadable", "edited", "passed"];
export const CHANGES = ["new", "fixed", "unchanged", "not checked", "dropped"];

export const answer = (value, otherwise) => (value === null ? otherwise : value ? "yes" : "no");
export const byStatus = (a, b) => STATUSES.indexOf(a.status) - STATUSES.indexOf(b.status);
const coloured = (word) => el("span", { class: word }, word);

export function viewsOf(report, details) {
  const named = new Map(report.models.flatMap((model) => [[model.name, model], [model.path, model]]));
  const views = { Findings: findingsView(report, details), Models: modelsView(report, details), Rules: rulesView(report, details) };
  const open = (row) => {
    const model = named.get(row.path) ?? named.get(row.name);
    if (model) details.showModel(model);
    else details.showText(el("h2", {}, badge(row.action), " ", row.name), el("p", { class: "dim" }, row.path));
  };
  if (report.sweep) {
    const rows = report.sweep.files;
    const isRevised = rows.some((row) => row.shape);
    const columns = [
      wordColumn("Action", 110, "action"),
      isRevised && column("Shape", 90, (row) => row.shape ?? "", { show: (word) => word && badge(word) }),
      pathColumn("File", "name", rows, isRevised ? { grow: 5, under: (row) => row.summary } : {}),
      rows.some((row) => row.moved_from) && pathColumn("Moved from", "moved_from", rows),
    ].filter(Boolean);
    if (rows.some((row) => row.solids_lost)) columns.push(numberColumn("Solids lost", "solids_lost", 90));
    views["Changed files"] = { rows, columns, open, empty: "No file has changed." };
  }
  return views;
}

function findingsView(report, details) {
  const present = report.models.flatMap((owner) => {
    let repeats = 0;
    return owner.findings.map(([rule, severity, line, product, message, change, times], position) => {
      const [firstRepeat, held] = [repeats, Math.min(times, report.mostRepeats)];
      repeats += held - 1;
      return { owner, position, model: owner.name, rule, severity, line, product, message, change, times, firstRepeat, held };
    });
  });
  const rank = ({ change, severity }) => SEVERITIES.length * ["new", "unchanged", "not checked", "fixed", "dropped"].indexOf(change) + SEVERITIES.indexOf(severity);
  const ofWriting = new Set(report.rules.filter((rule) => rule.ofWriting).map((rule) => rule.id));
  const canWait = ({ rule, owner }) => ofWriting.has(rule) && owner?.status !== "unreadable";
  const rows = [...present, ...report.past].sort((a, b) => rank(a) - rank(b) || canWait(a) - canWait(b));
  return {
    rows,
    columns: [
      // An earlier finding has no severity now, so the filter agrees with the counts above it.
      wordColumn("Severity", 80, (row) => (row.owner ? row.severity : row.change === "not checked" ? "unknown" : "gone"),
        [...SEVERITIES, "unknown", "gone"]),
      report.changes && wordColumn("Change", 94, "change", CHANGES),
      pathColumn("Model", "model", rows, { facet: true, under: (row) => row.product }),
      column("Rule", 180, "rule", { grow: 5, facet: true, under: (row) => row.message }),
      rows.some(({ times }) => times > 1) && numberColumn("Times", "times", 68),
      column("Line", 68, "line", { numeric: true, show: String, spare: true }),
    ].filter(Boolean),
    open: (row) => (row.owner ? details.showModel(row.owner, row) : details.showPast(row)),
    folds: true,
    keys: REPEAT_KEYS,
    empty: "No findings.",
  };
}

function modelsView(report, details) {
  return {
    rows: [...report.models].sort((a, b) => byStatus(a, b) || b.errors - a.errors || b.warnings - a.warnings),
    columns: [
      wordColumn("Status", 98, "status", STATUSES),
      pathColumn("Model", "name", report.models),
      report.models.some(({ profile }) => profile) && column("Profile", 90, (model) => model.profile ?? "", { facet: true }),
      column("Shape", 96, "shape", { show: (word) => (word === "no faces" ? dim(word) : coloured(word)), facet: true }),
      column("Claims", 56, (model) => model.claims.join(", "), { spare: true }),
      column("Conforms", 74, (model) => answer(model.conforms, model.claims.length ? "undecided" : ""), { show: coloured }),
      { ...numberColumn("Faces", "faces", 56), spare: true },
      numberColumn("Errors", "errors", 54),
      numberColumn("Warnings", "warnings"),
    ].filter(Boolean),
    open: (model) => details.showModel(model),
  };
}

function rulesView(report, details) {
  return {
    rows: [...report.rules].sort((a, b) => b.models - a.models || b.findings - a.findings),
    columns: [
      column("Rule", 150, "id", { grow: 2 }),
      column("Must hold", 150, "title", { grow: 3 }),
      column("Examined", 96, "examined", { numeric: true, show: (count) => (count ? number(count) : dim("nothing")) }),
      numberColumn("Findings", "findings"),
      numberColumn("Models", "models"),
      column("Group", 0, "group", { hidden: true, facet: true }),
    ],
    open: (rule) => details.showRule(rule),
  };
}
