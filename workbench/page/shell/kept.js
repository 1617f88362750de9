// What the user keeps: the history and the saved queries in the browser, and files to download.

import { el } from "../../../viewer/page/shared/dom.js";

const MOST_REMEMBERED = 50;

// Each entry has a `label`, and the `question` that the address holds. The latest comes first.
export const kept = (kind) => JSON.parse(localStorage.getItem(`stepgraph ${kind}`) ?? "[]");

export function keep(kind, label, question) {
  const others = kept(kind).filter((each) => each.label !== label);
  const entries = question ? [{ label, question }, ...others] : others;
  localStorage.setItem(`stepgraph ${kind}`, JSON.stringify(kind === "History" ? entries.slice(0, MOST_REMEMBERED) : entries));
}

export function download(name, pieces) {
  const href = URL.createObjectURL(new Blob(pieces));
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// It reports whatever the query returns in this column. docs/writing-rules.md says how to go on.
export function ruleFrom(cypher, id, column) {
  const subject = `\`${(column ?? "subject").replaceAll("`", "``")}\``;
  const body = cypher.trim().replace(/;$/, "").replaceAll("$models", "[ruleModelKey]");
  return `// id: own.${id}
// severity: warning
// title: Say here what must hold
// meaning: Say here what a finding means.

// Each row of the query is a finding. Return the sound subjects too, with null as their finding, so that they count as examined.
WITH model.key AS ruleModelKey
CALL (ruleModelKey) {
${body}
}
RETURN ${subject} AS subject, {message: '{subject} is what the query finds'} AS finding
`;
}
