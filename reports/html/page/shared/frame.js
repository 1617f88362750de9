// What both pages have round their content: the heading, the colour scheme, the tabs and the key for searching.

function showHeading(title, { made, version }) {
  fill(byId("title"), title);
  fill(byId("made"), `${when(made)} · version ${version}`);
}

function followColourScheme(stage) {
  const { classList } = document.documentElement;
  const setDark = (dark) => {
    classList.toggle("dark", dark);
    stage.redraw();
  };
  const prefersDark = matchMedia("(prefers-color-scheme: dark)");
  prefersDark.addEventListener("change", () => setDark(prefersDark.matches));
  byId("theme").addEventListener("click", () => setDark(!classList.contains("dark")));
  setDark(prefersDark.matches);
}

// Gives each view a tab above the table. Returns `go(name, filters)`, which opens one.
function showTabs(views, table, opened) {
  const names = Object.keys(views);
  const tabs = names.map((name) => button(name, () => go(name), { role: "tab", "aria-controls": "table" }));
  const go = (name, filters) => {
    tabs.forEach((tab, index) => {
      tab.setAttribute("aria-selected", names[index] === name);
      tab.tabIndex = names[index] === name ? 0 : -1;
    });
    fill(byId("about"), views[name].title);
    table.show(views[name], filters);
    opened(views[name]);
  };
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
  return go;
}
