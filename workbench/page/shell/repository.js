// The screen Repository: the models, the audit and the sweeps. Every number leads to its files.

import { badge, byId, capitalised, counted, dim, el, fill, number, when, wrapping } from "../../../viewer/page/shared/dom.js";
import { trend } from "../../../viewer/page/shared/trend.js";
import { call } from "../shared/calls.js";
import { current, go, link } from "./address.js";
import { ask, showRemark } from "./status.js";

const TABS = { "": "Models", audit: "Audit", sweeps: "Sweeps" };
const FILTERS = {
  status: "status", topology: "shape", exporter_product: "exporter", exporter: "exporter", schema: "schema", folder: "folder",
  not_passed: "not passed", rule: "finding of", examined: "examined by", claims: "claims", conforms: "conforms",
};
const HEADINGS = { exporter_product: "Exporter", exporter: "Exporter version" };
const PICTURE = [128, 96];
const pictures = new Map();

const files = (filters) => ({ screen: "repository", ...filters });
const table = (headings, rows) => el("div", { class: "scrolls" }, el("table", {},
  el("thead", {}, el("tr", {}, headings.map((heading) => el("th", {}, heading)))),
  el("tbody", {}, rows.map((cells) => el("tr", {}, cells.map((cell) => el("td", {}, cell)))))));

export async function showRepository(state, signal) {
  const body = el("div", { class: "body" });
  const tabs = Object.entries(TABS).map(([tab, name]) => link(name, files({ tab }), tab === (state.tab ?? "") && { "aria-current": "page" }));
  const hadFocus = document.activeElement.id === "find";
  const search = el("input", { id: "find", type: "search", placeholder: "Find a file or a part", "aria-label": "Find a file or a part" });
  search.value = state.search ?? "";
  const submit = (event) => {
    event.preventDefault();
    go({ ...current(), screen: "repository", tab: null, page: null, search: search.value });
  };
  fill(byId("repository"), el("form", { onsubmit: submit }, el("nav", {}, tabs), search), body).hidden = false;
  if (hadFocus) search.focus();
  await ({ audit: showAudit, sweeps: showSweeps }[state.tab] ?? showModels)(body, state, signal);
}

function showEmpty(body) {
  fill(body, el("div", { class: "card empty" }, el("h2", {}, "The repository is empty"),
    el("p", {}, "Fill it from a terminal, and then reload this page:"), el("p", {}, el("code", {}, "stepgraph sweep FOLDER"))));
}

async function showModels(body, state, signal) {
  let cells;
  const heard = ({ listing, verdicts }) => {
    if (listing) cells = showListing(body, state, listing);
    for (const [path, { status, shape, error, warning, doubt, cause }] of Object.entries(verdicts ?? {})) {
      const own = cells.get(path);
      const counts = [error && counted(error, "error"), warning && counted(warning, "warning")].filter(Boolean).join(", ");
      fill(own.status, badge(status), doubt && el("div", { class: "warning" }, capitalised(doubt)));
      fill(own.shape, shape === "no faces" ? dim(shape) : badge(shape));
      fill(own.findings, cause ?? (counts && link(counts, { screen: "model", path, findings: 1 })));
    }
  };
  await ask("models", state, { heard, signal });
  // One at a time, so that they leave the server to whatever is asked next.
  for (const [path, { canvas, key }] of cells) {
    if (!pictures.has(key)) pictures.set(key, (await call("picture", { path }, { signal }).catch(() => signal.throwIfAborted()))?.pixels);
    const bytes = pictures.get(key) && Uint8ClampedArray.from(atob(pictures.get(key)), (letter) => letter.charCodeAt(0));
    if (bytes) canvas.getContext("2d").putImageData(new ImageData(bytes, ...PICTURE), 0, 0);
    canvas.setAttribute("aria-busy", false);
  }
}

// Gives for each path the cells that are filled later.
function showListing(body, state, { stored, count, page, pageSize, above, folders, moreFolders, rows }) {
  const cells = new Map(rows.map(({ path, key }) => [path, {
    key, status: dim("…"), shape: el("span"), findings: el("span"), canvas: el("canvas", { width: PICTURE[0], height: PICTURE[1], "aria-busy": true }),
  }]));
  if (!stored) return showEmpty(body) ?? cells;
  const changed = (changes) => ({ ...state, page: null, ...changes });
  const chips = Object.keys(FILTERS).filter((name) => name in state).map((name) =>
    link(`${FILTERS[name]}${name === "not_passed" ? "" : ` ${state[name]}`} ×`, changed({ [name]: null }), { class: "chip", title: "Remove this filter" }));
  const pages = count > pageSize && [
    page > 0 && link("Previous", changed({ page: page - 1 })),
    dim(`${number(page * pageSize + 1)} to ${number(page * pageSize + rows.length)}`),
    (page + 1) * pageSize < count && link("Next", changed({ page: page + 1 })),
  ];
  const row = ({ name, path, part, exporter, faces }) => {
    const [own, target] = [cells.get(path), { screen: "model", path, rule: state.rule }];
    const title = [link(wrapping(name), target), part && el("div", { class: "dim" }, `has ${part}`)];
    return [link(own.canvas, target, { tabindex: -1, "aria-hidden": true }), title, own.status, own.shape, own.findings, number(faces), exporter];
  };
  fill(body, el("div", { class: "browser" },
    el("nav", { class: "card folders", "aria-label": "Folders" },
      above.map(([name, under]) => link(name, changed({ under }), { class: "above" })),
      folders.map(([name, under, models]) => link([el("span", {}, name), dim(number(models))], changed({ under }))),
      moreFolders && dim(`and ${number(moreFolders)} more`)),
    el("div", { class: "card models" },
      el("p", { class: "line" }, el("b", { id: "total" }, counted(count, "model")), chips, el("span", { class: "line pages" }, pages)),
      count ? table(["", "Model", "Status", "Shape", "Findings", "Faces", "Exporter"], rows.map(row)) : el("p", { class: "empty" }, "Nothing matches."))));
  return cells;
}

async function showAudit(body, _, signal) {
  const { counts, tables, edited, outdated } = await ask("audit", {}, { signal });
  if (!counts) return showEmpty(body);
  showRemark([
    edited > 0 && `The tables leave out ${counted(edited, "model")}, edited in the graph.`,
    outdated && `The tables count ${counted(outdated, "model")} as loaded, whose file has changed since or is out of reach.`,
  ].filter(Boolean).join(" "));
  const tile = (name) => el("div", { class: "card" }, el("h2", {}, capitalised(FILTERS[name])),
    el("p", { class: "line" }, Object.entries(counts[name]).sort().map(([word, count]) =>
      link([el("b", { class: `large ${word.replace(" ", "-")}` }, number(count)), ` ${word}`], files({ [name]: word })))));
  fill(body, el("div", { class: "tiles" }, Object.keys(counts).map(tile)), el("div", { class: "tiles" }, Object.values(tables).map(({ title, columns, rows, more }) =>
    el("div", { class: "card" }, el("h2", {}, title),
      table(columns.map((key) => HEADINGS[key] ?? capitalised(key.replaceAll("_", " "))), rows.map((row) => columns.map((key) => auditCell(row, key)))),
      more && el("p", { class: "dim" }, `And ${number(more)} more. \`stepgraph audit\` lists all.`)))));
}

function auditCell(row, key) {
  const { rule, ...group } = Object.fromEntries(Object.entries(row).filter(([name]) => name in FILTERS));
  const narrowed = {
    models: { examined: rule }, failed: { not_passed: 1 }, rate: rule ? { rule } : { not_passed: 1 },
    non_manifold: { topology: "non-manifold" }, open: { topology: "open" }, unreadable: { topology: "unreadable" },
  }[key] ?? { rule };
  const text = key === "rate" ? `${(100 * row.rate).toFixed(1)}%` : typeof row[key] === "number" ? number(row[key]) : wrapping(row[key]);
  return row[key] ? link(text, files({ ...group, ...narrowed })) : dim(text);
}

async function showSweeps(body, _, signal) {
  const { sweeps } = await ask("sweeps", {}, { signal });
  const rest = (count, { length }) => count > length && el("p", { class: "dim" }, `And ${number(count - length)} more.`);
  fill(body, !sweeps.length && el("p", { class: "card empty" }, "No folder has been swept. ", el("code", {}, "stepgraph sweep FOLDER"), " starts its history."),
    sweeps.map((sweep) => el("div", { class: "card" },
      el("h2", {}, link(sweep.folder, files({ under: sweep.folder })), sweep.shard && `, shard ${sweep.shard}`, dim(` · last swept ${when(sweep.trend.at(-1).started_at)}`)),
      trend(sweep.trend),
      el("h3", {}, counted(sweep.new_count, "new finding")),
      sweep.new.length && table(["Severity", "Model", "Finding"], sweep.new.map(({ severity, model, path, rule, line, message }) =>
        [badge(severity), wrapping(model), [link(rule, { screen: "model", path, rule, line }), el("div", { class: "dim" }, message)]])),
      rest(sweep.new_count, sweep.new),
      el("h3", {}, counted(sweep.changed_count, "changed shape")),
      sweep.changed.length && table(["Shape", "Model", "What changed"], sweep.changed.map(({ shape, name, path, summary }) =>
        [badge(shape), link(wrapping(name), { screen: "model", path }), summary])),
      rest(sweep.changed_count, sweep.changed))));
}
