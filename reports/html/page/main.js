// Starts the report.

import { byId } from "../../../viewer/page/shared/dom.js";
import { Tabs, followColourScheme, scrollToChoice } from "../../../viewer/page/shared/frame.js";
import { Table } from "../../../viewer/page/shared/table.js";
import { Audit } from "./audit.js";
import { Details } from "./details.js";
import { offerNote } from "./note.js";
import { showSummary } from "./summary.js";
import { viewsOf } from "./views.js";

const report = JSON.parse(byId("data").textContent);
document.body.classList.toggle("audit", Boolean(report.tables));
byId("side").classList.add("card");
const openRow = () => (table.rows.length ? table.select(Math.max(table.index, 0)) : details.showNothing());
const table = new Table({ tapped: scrollToChoice, unchosen: openRow });
const tabs = new Tabs(table, openRow);
const details = new Details(report, tabs.go);
const views = viewsOf(report, details);
if (report.tables) new Audit(report, details).extend(views);
tabs.show(views);

followColourScheme(details.stage);
showSummary(report, tabs.go);
tabs.go(report.tables ? "Shapes" : views.Findings.rows.length ? "Findings" : "Models");
offerNote(report.note, table);
