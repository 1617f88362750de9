// What both pages have round their content: the heading, the colour scheme, the tabs and the key for searching.

import { button, byId, fill, when } from "./dom.js";

export function showHeading(title, { made, version }) {
  fill(byId("title"), title);
  fill(byId("made"), `${when(made)} · version ${version}`);
}

export function followColourScheme(stage) {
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

// The tabs above the table. `opened` is told each view that is opened.
export class Tabs {
  constructor(table, opened) {
    Object.assign(this, { table, opened });
    byId("tabs").addEventListener("keydown", (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      const tab = step && this.tabs.at((this.tabs.indexOf(event.target) + step) % this.tabs.length);
      tab?.focus();
      tab?.click();
    });
    document.addEventListener("keydown", (event) => {
      if (event.key !== "/" || event.target === byId("search")) return;
      event.preventDefault();
      byId("search").focus();
    });
  }

  // Gives each view a tab, in place of those that there were.
  show(views) {
    this.views = views;
    this.tabs = Object.keys(views).map((name) => button(name, () => this.go(name), { role: "tab", "aria-controls": "table" }));
    fill(byId("tabs"), this.tabs);
  }

  go = (name, filters) => {
    Object.keys(this.views).forEach((each, index) => {
      this.tabs[index].setAttribute("aria-selected", each === name);
      this.tabs[index].tabIndex = each === name ? 0 : -1;
    });
    fill(byId("about"), this.views[name].title);
    this.table.show(this.views[name], filters);
    this.opened(this.views[name]);
  };
}
