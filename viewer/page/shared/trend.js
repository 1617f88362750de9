// The failed and unreadable models of a folder's last sweeps, as columns.

import { counted, el, number, when } from "./dom.js";

const MOST_SWEEPS = 60;

export function trend(all) {
  const sweeps = all.slice(-MOST_SWEEPS);
  const broken = (sweep) => sweep.failed + sweep.unreadable;
  const most = Math.max(...sweeps.map(broken), 1);
  const column = (sweep) => {
    const title = `${when(sweep.started_at)}: ${number(sweep.failed)} failed and ${number(sweep.unreadable)} unreadable ` +
      `of ${counted(sweep.models, "model")}; ${counted(sweep.new, "new finding")}, ${number(sweep.fixed)} fixed`;
    return el("span", { role: "img", title }, ["failed", "unreadable"].map((status) =>
      el("span", { class: status, style: { height: `${(100 * sweep[status]) / most}%` } })));
  };
  return el("div", { class: "card tile trend" },
    el("h2", {}, `Failed or unreadable, last ${counted(sweeps.length, "sweep")}: ${number(broken(sweeps[0]))} → ${number(broken(sweeps.at(-1)))}`),
    el("div", { class: "columns" }, sweeps.map(column)));
}
