// Starts the report.

const report = JSON.parse(byId("data").textContent);
document.body.classList.toggle("audit", Boolean(report.tables));
byId("side").classList.add("card");
const table = new Table();
const details = new Details(report, (...where) => go(...where));
const views = viewsOf(report, details);
const go = showTabs(views, table, () => table.select(0));

followColourScheme(details.stage);
showSummary(report, go);
go(report.tables ? "Shapes" : views.Findings.rows.length ? "Findings" : "Models");
