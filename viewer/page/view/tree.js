// The tab that lists the occurrences. Each can be opened, hidden or shown alone.

import { column } from "../shared/columns.js";
import { button, dim, el, number } from "../shared/dom.js";
import { nodesAbove } from "./assembly.js";

// A tree with more nodes opens with only its tops unfolded.
const MOST_UNFOLDED = 40;
const INDENT = 16;

export function treeView(viewer, table) {
  const { nodes } = viewer.assembly;
  for (const node of nodes) node.isOpen = !node.depth || nodes.length <= MOST_UNFOLDED;
  const setOpen = (node, isOpen) => {
    node.isOpen = isOpen;
    table.filter(table.grid.scrollTop);
  };
  const setHidden = (node, isHidden) => viewer.change(() => viewer.assembly.setHidden(node, isHidden));
  // It does not choose the row that it is in.
  const action = (content, label, act, more) => button(content, (event) => {
    event.stopPropagation();
    act();
    table.grid.focus();
  }, { "aria-label": label, tabindex: -1, ...more });
  const show = (_, node) => el("span", { class: `node ${node.isHidden ? "dim" : ""}`, style: { paddingLeft: `${INDENT * Math.min(node.depth, 12)}px` } },
    action("", `Open ${node.name}`, () => setOpen(node, !node.isOpen), node.children.length ? { class: "twisty", "aria-expanded": node.isOpen } : { class: "twisty", disabled: "" }),
    action("", `Show ${node.name}`, () => setHidden(node, !node.isHidden), { class: "eye", role: "switch", "aria-checked": !node.isHidden }),
    el("span", {}, node.name),
    node.children.length && dim(number(node.children.length)),
    action("Isolate", `Isolate ${node.name}`, () => viewer.isolate(node), { class: "isolate" }));
  return {
    rows: nodes,
    columns: [column("Name", 200, "name", { grow: 1, show })],
    isFolded: (node) => nodesAbove(node).some(({ isOpen }) => !isOpen),
    keys: {
      ArrowRight: (node) => setOpen(node, true),
      ArrowLeft: (node) => setOpen(node, false),
      " ": (node) => setHidden(node, !node.isHidden),
      Enter: (node) => viewer.isolate(node),
    },
    open: (node) => viewer.chooseNode(node),
    empty: "The model has no shape.",
  };
}
