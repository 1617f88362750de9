// What both pages have round their content: the heading, the colour scheme, the tabs and the key for searching.

import { button, byId, el, fill, list, when } from "./dom.js";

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

// Fills the panel. A button with an id keeps the keyboard's focus if it is there again.
export function showDetails(...content) {
  const [panel, { id }] = [byId("details"), document.activeElement];
  const hadFocus = panel.contains(document.activeElement);
  fill(panel, content).scrollTop = 0;
  if (hadFocus) (byId(id) ?? panel).focus({ preventScroll: true });
}

// `notes` are those of the check, and `sentences` say the same at length.
export function showNotChecked(notes, sentences) {
  const briefly = notes.map((note) => note.split(":")[0]).join("; ");
  fill(byId("gaps"), notes.length && el("details", {}, el("summary", {}, el("b", {}, "Not checked: "), briefly), list(sentences)));
}

// On a narrow screen, what a row opens is not beside the table.
export function scrollToChoice() {
  if (!matchMedia("(max-width: 900px)").matches) return;
  // The panel may still be unpacking, and the page would be too short to scroll so far.
  byId("side").style.minHeight = "100vh";
  (byId("back").offsetParent ? byId("back") : byId("stage")).scrollIntoView();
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
    byId("back").addEventListener("click", () => this.showList());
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

  showList() {
    byId("list").scrollIntoView({ block: "nearest" });
    this.table.grid.focus({ preventScroll: true });
  }

  // With `filters`, and perhaps `words` to search for, it follows a link, and so takes the keyboard's focus along.
  go = (name, filters, words) => {
    Object.keys(this.views).forEach((each, index) => {
      this.tabs[index].setAttribute("aria-selected", each === name);
      this.tabs[index].tabIndex = each === name ? 0 : -1;
    });
    fill(byId("about"), this.views[name].title);
    this.table.show(this.views[name], filters, words);
    this.opened(this.views[name]);
    if (filters) this.showList();
  };
}
