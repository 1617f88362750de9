// The tabs of an audit. Each row leads to the files that it counts, and to their findings.

import { column, numberColumn, pathColumn, wordColumn } from "../../../viewer/page/shared/columns.js";
import { button, capitalised, counted, dim, el, list, number } from "../../../viewer/page/shared/dom.js";
import { explain } from "../../../viewer/page/shared/findings.js";
import { answer, byStatus } from "./views.js";

const TABS = {
  models: "Shapes", claims: "Claims", rules: "Rates", exporter_products: "Exporters", schemas: "Schemas", folders: "Folders",
  exporter_rules: "Exporter rules", worst: "Worst", parts: "Parts",
};
const HEADINGS = { topology: "Shape", exporter_product: "Exporter", exporter: "Exporter version" };
// The columns by which a row groups files. Each is a filter of the tabs Shapes and Findings.
const GROUPS = ["exporter_product", "exporter", "schema", "folder"];
const SPARE = ["claims", "broken_claims", "faces", "warnings", "exporter_product", "non_manifold", "open", "unreadable"];
const MOST_FILES = 20;

const heading = (key) => HEADINGS[key] ?? capitalised(key.replaceAll("_", " "));
const percentage = (share) => `${(100 * share).toFixed(1)}%`;
const cellText = (value) => (typeof value === "boolean" ? answer(value) : [value ?? []].flat().join(", "));
const link = (text, act) => button(text, act, { class: "link" });

export class Audit {
  constructor({ tables, models }, details) {
    Object.assign(this, { tables, details, models: new Map(models.map((model) => [model.path, model])) });
    const rulesOf = ({ path }) => [...new Set(this.models.get(path).findings.map(([rule]) => rule))];
    this.files = tables.models.rows.map((row) => ({ ...row, rule: rulesOf(row) })).sort(byStatus);
  }

  // Adds its own views, and gives that of the findings its filters.
  extend(views) {
    const files = new Map(this.files.map((file) => [file.path, file]));
    const filter = (key, value) => column(heading(key), 0, value, { hidden: true, facet: true, quiet: key !== GROUPS[0] });
    views.Findings.columns.push(...GROUPS.map((key) => filter(key, ({ owner }) => files.get(owner.path)?.[key] ?? [])));
    for (const [name, tab] of Object.entries(TABS)) {
      const { title, rows, columns } = this.tables[name];
      views[tab] = { title, rows, columns: columns.map((key) => auditColumn(key, rows)), open: (row) => this.open(row) };
    }
    const isInPanel = ({ name }) => [...GROUPS.slice(1), "out_of_reach"].map(heading).includes(name);
    const own = views.Shapes.columns.filter((each) => !isInPanel(each)).map((each) => (each.name === "Exporter" ? { ...each, facet: true } : each));
    Object.assign(views.Shapes, { rows: this.files, columns: [...own, ...[...GROUPS.slice(1), "rule"].map((key) => filter(key, key))] });
  }

  open(row) {
    const model = this.models.get(row.path);
    if (!model) return this.details.showText(this.describeGroup(row));
    const about = ["exporter", "schema"].map((key) => row[key]).filter(Boolean).join(" · ");
    this.details.showModel(model, undefined, 0, [
      row.sound_in && this.describePart(row),
      about && el("p", { class: "dim" }, about, row.out_of_reach && " · its file is out of reach"),
    ]);
  }

  describePart({ part, rules, sound_in: names, sound_copies: count }) {
    const shown = (name) => link(name, () => this.details.go("Shapes", {}, name));
    return [
      el("h2", {}, part),
      el("p", {}, `It breaks ${rules.join(", ")}. It is sound in:`),
      list([...names.map(shown), ...(count > names.length ? [`and ${number(count - names.length)} more`] : [])]),
    ];
  }

  describeGroup(row) {
    const keys = [...GROUPS, "rule"].filter((key) => key in row);
    const text = (key) => (key === "rate" && row.rate !== null ? percentage(row.rate) : cellText(row[key]));
    const counts = Object.keys(row).filter((key) => !keys.includes(key) && text(key)).map((key) => `${heading(key)}: ${text(key)}`);
    if (!keys.length) return list(counts);
    const files = this.files.filter((file) => keys.every((key) => [file[key]].flat().includes(row[key])));
    const filters = Object.fromEntries(keys.map((key) => [heading(key), row[key]]));
    const { go, rules } = this.details;
    const named = new Set(files.map(({ exporter }) => exporter));
    const versions = "exporter_product" in row ? this.tables.exporters.rows.filter(({ exporter }) => named.has(exporter)) : [];
    const version = ({ exporter, models, failed }) =>
      [link(exporter, () => go("Shapes", { ...filters, [heading("exporter")]: exporter })), dim(` ${number(failed)} of ${number(models)} failed`)];
    const file = ({ name, status, rule }) =>
      [link(name, () => (rule.length ? go("Findings", { ...filters, Model: name }) : go("Shapes", filters, name))), " ", el("span", { class: status }, status)];
    return [
      el("h2", {}, keys.map((key) => row[key]).join(": ")),
      el("p", { class: "dim" }, counts.join(" · ")),
      el("p", { class: "actions" },
        button(`List its ${counted(files.length, "file")}`, () => go("Shapes", filters)),
        files.some(({ rule }) => rule.length) && button("List their findings", () => go("Findings", filters))),
      versions.length && [el("h3", {}, "Versions"), list(versions.map(version))],
      el("h3", {}, files.length > MOST_FILES ? `The first ${MOST_FILES} files` : "Files"),
      list(files.slice(0, MOST_FILES).map(file)),
      explain(rules.get(row.rule)),
    ];
  }
}

function auditColumn(key, rows) {
  const [name, spare] = [heading(key), SPARE.includes(key) && key !== Object.keys(rows[0] ?? {})[0]];
  const width = 28 + 6.5 * name.length;
  if (["path", "fingerprint"].includes(key)) return column(name, 0, key, { hidden: true });
  if (["status", "topology"].includes(key)) return wordColumn(name, 104, key);
  if (key === "name") return pathColumn(name, key, rows);
  if (key === "rate") return column(name, 70, key, { numeric: true, show: percentage });
  if (rows.some((row) => typeof row[key] === "number")) return { ...numberColumn(name, key, width), spare };
  const value = (row) => cellText(row[key]);
  if (key === "sound_in") {
    const others = ({ sound_in: [, ...rest] }) => (rest.length ? `and ${rest.join(", ")}` : "");
    return column(name, 150, value, { grow: 3, show: (_, row) => row.sound_in[0], under: others });
  }
  const long = rows.some((row) => value(row).length > 10);
  return column(name, long ? 130 : width, value, { grow: long ? 2 : 0, spare });
}
