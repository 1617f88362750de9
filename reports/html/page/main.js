// Starts the report.

import { byId } from "../../../viewer/page/shared/dom.js";
import { Tabs, followColourScheme } from "../../../viewer/page/shared/frame.js";
import { Table } from "../../../viewer/page/shared/table.js";
import { Details } from "./details.js";
import { offerNote } from "./note.js";
import { showSummary } from "./summary.js";
import { viewsOf } from "./views.js";

const report = JSON.parse(byId("data").textContent);
document.body.classList.toggle("audit", Boolean(report.tables));
byId("side").classList.add("card");
const table = new Table();
const tabs = new Tabs(table, () => table.select(0));
const details = new Details(report, tabs.go);
const views = viewsOf(report, details);
tabs.show(views);

followColourScheme(details.stage);
showSummary(report, tabs.go);
offerNote(report.note);
tabs.go(report.tables ? "Shapes" : views.Findings.rows.length ? "Findings" : "Models");
