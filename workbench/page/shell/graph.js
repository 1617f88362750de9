// An answer's nodes and the relationships between them, laid out by forces.

import { el, fill, number } from "../../../viewer/page/shared/dom.js";
import { addressOf } from "./address.js";

const { d3 } = globalThis;
const RADIUS = 9;
// With more, the names of the relationships would hide the graph.
const MOST_NAMED_LINKS = 60;

// `stateOf` gives the address of an instance.
export function showGraph(holder, graph, stateOf) {
  const { nodes: given = [], links: between, more } = graph ?? {};
  if (!given.length) return fill(holder, el("p", { class: "empty" }, graph ? "The answer holds no nodes. Return some, as in RETURN face, edge." : "Run a query."));
  const [nodes, links] = [given, between].map((some) => some.map((each) => ({ ...each })));
  d3.forceSimulation(nodes).force("links", d3.forceLink(links).id(({ id }) => id).distance(130)).force("apart", d3.forceManyBody().strength(-450))
    .force("x", d3.forceX().strength(0.04)).force("y", d3.forceY().strength(0.1)).stop().tick(250);
  const [[left, right], [top, bottom]] = ["x", "y"].map((axis) => d3.extent(nodes, (node) => node[axis]));
  const [width, height] = [Math.max(right - left + 260, 900), Math.max(bottom - top + 100, 420)];
  const svg = d3.create("svg").attr("viewBox", [(left + right - width) / 2, (top + bottom - height) / 2, width, height]).attr("aria-label", "The answer as a graph");
  svg.append("marker").attr("id", "arrow").attr("viewBox", "0 -4 8 8").attr("refX", 8 + RADIUS).attr("orient", "auto")
    .attr("markerWidth", 8).attr("markerHeight", 8).append("path").attr("d", "M0,-4L8,0L0,4");
  const all = svg.append("g");
  const lines = all.selectAll("line").data(links).join("line").attr("marker-end", "url(#arrow)");
  lines.append("title").text(({ type }) => type);
  const names = all.selectAll("text").data(links.length > MOST_NAMED_LINKS ? [] : links).join("text").attr("class", "type").text(({ type }) => type);
  const colour = d3.scaleOrdinal(d3.schemeTableau10);
  const dots = all.selectAll("a").data(nodes).join("a").attr("href", ({ place }) => (place ? addressOf(stateOf(place)) : null));
  dots.append("circle").attr("r", RADIUS).attr("fill", ({ kind }) => colour(kind));
  dots.append("text").attr("y", 2.4 * RADIUS).text(({ label }) => label);
  const place = () => {
    for (const [end, i] of [["source", 1], ["target", 2]]) for (const axis of ["x", "y"]) lines.attr(`${axis}${i}`, (link) => link[end][axis]);
    for (const axis of ["x", "y"]) names.attr(axis, ({ source, target }) => (source[axis] + target[axis]) / 2);
    dots.attr("transform", ({ x, y }) => `translate(${x},${y})`);
  };
  dots.call(d3.drag().on("drag", ({ x, y }, node) => place(Object.assign(node, { x, y }))));
  svg.call(d3.zoom().on("zoom", ({ transform }) => all.attr("transform", transform)));
  place();
  return fill(holder, svg.node(), more && el("p", { class: "dim" }, `${number(more)} more nodes are left out.`));
}
