// The heading, the counts, the trend, and what was not checked.

import { button, byId, counted, el, fill, number, when } from "../../../viewer/page/shared/dom.js";
import { SEVERITIES } from "../../../viewer/page/shared/findings.js";
import { showHeading, showNotChecked } from "../../../viewer/page/shared/frame.js";
import { trend } from "../../../viewer/page/shared/trend.js";
import { CHANGES, STATUSES } from "./views.js";

// `go(tab, filters)` opens a tab.
export function showSummary(report, go) {
  const { summary, sweep, changes } = report;
  const of = sweep ? sweep.folder + (sweep.shard ? `, shard ${sweep.shard}` : "") : counted(summary.models, "model");
  showHeading(`${report.kind} of ${of}`, report);
  const unlisted = report.models.reduce((sum, model) => sum + model.unlisted, report.unlistedPast);
  const problems = report.problems.map((problem) => `Not swept: ${problem}`);
  if (unlisted) problems.push(`The table leaves out ${counted(unlisted, "finding")}. JSON and CSV list all.`);
  fill(byId("problems"),
    report.verdicts.length && el("p", { class: "verdict" }, report.verdicts.join(" ")),
    problems.map((text) => el("p", { class: "problem", role: "alert" }, text)),
    report.notes.map((text) => el("p", { class: "problem remark" }, text)));

  const isFolded = report.models.some(({ repeats }) => repeats.length);
  const part = (counts, words) => words.map((word) => [word, counts[word]]);
  fill(byId("summary"),
    tile("Models", part(summary, STATUSES.filter((word) => word in summary)), (Status) => go("Models", { Status })),
    tile(isFolded ? "Findings, with repeats as one" : "Findings", part(summary.findings, SEVERITIES.filter((word) => word !== "waived" || summary.waived)), (Severity) => go("Findings", { Severity })),
    changes && tile(comparedWith(changes), part(changes, CHANGES.filter((word, at) => at < 3 || changes[word])),
      (Change) => go("Findings", { Change })),
    sweep?.trend.length > 1 && trend(sweep.trend));

  const gaps = report.notChecked.map(([note, count]) => `In ${counted(count, "model")}: ${note}.`);
  showNotChecked(report.notChecked.map(([note]) => note), gaps);
}

function comparedWith({ baseline, since }) {
  if (baseline) return `Against ${baseline}`;
  return since ? `Since ${when(since)}` : "First sweep";
}

function tile(heading, parts, choose) {
  const label = (word, count) => (["error", "warning"].includes(word) && count !== 1 ? `${word}s` : word);
  return el("div", { class: "card tile" },
    el("h2", {}, heading),
    el("div", { class: "numbers" }, parts.map(([word, count]) =>
      button([el("b", { class: count ? word : "" }, number(count)), " ", label(word, count)], () => choose(word)))),
    el("div", { class: "bar" }, parts.map(([word, count]) => count && el("span", { class: word, style: { flexGrow: count } }))));
}
