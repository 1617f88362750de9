// Starts the page.

const report = JSON.parse(byId("data").textContent);
const table = new Table();
const details = new Details(report, go);
const views = viewsOf(report, details);
const names = Object.keys(views);
const tabs = names.map((name) =>
  el("button", { type: "button", role: "tab", "aria-controls": "table", onclick: () => go(name) }, name));

function go(name, filters) {
  tabs.forEach((tab, index) => {
    tab.setAttribute("aria-selected", names[index] === name);
    tab.tabIndex = names[index] === name ? 0 : -1;
  });
  fill(byId("about"), views[name].title);
  table.show(views[name], filters);
  table.select(0);
}

function setDark(dark) {
  document.documentElement.classList.toggle("dark", dark);
  details.viewer.redraw();
}

fill(byId("tabs"), tabs).addEventListener("keydown", (event) => {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const tab = step && tabs.at((tabs.indexOf(event.target) + step) % tabs.length);
  tab?.focus();
  tab?.click();
});
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target === byId("search")) return;
  event.preventDefault();
  byId("search").focus();
});
const prefersDark = matchMedia("(prefers-color-scheme: dark)");
prefersDark.addEventListener("change", () => setDark(prefersDark.matches));
byId("theme").addEventListener("click", () => setDark(!document.documentElement.classList.contains("dark")));

document.body.classList.toggle("audit", Boolean(report.tables));
setDark(prefersDark.matches);
showSummary(report, go);
go(report.tables ? "Topology" : views.Findings.rows.length ? "Findings" : "Models");
