// Starts the workbench, and shows the screen that the address names.

import { byId, capitalised, el, fill } from "../../../viewer/page/shared/dom.js";
import { followColourScheme } from "../../../viewer/page/shared/frame.js";
import { call } from "../shared/calls.js";
import { current, link, note } from "./address.js";
import { showComparison } from "./compare.js";
import { OpenModel, matchColourScheme } from "./frames.js";
import { QueryScreen } from "./query.js";
import { showRepository } from "./repository.js";
import { showFailure, showRemark } from "./status.js";

// In milliseconds: how often it asks whether the open model has been replaced, and tries again after a passing failure.
const WATCH = 5000;

const model = new OpenModel();
const query = new QueryScreen(model);
const SCREENS = { repository: showRepository, model: showModel, query: (...all) => query.show(...all), compare: showComparison };
// Each screen comes back as it was left.
const left = {};
let [visit, retry] = [];

async function showModel(state, signal) {
  byId("model").hidden = false;
  if (!state.path) return fill(byId("model"), el("p", { class: "empty" }, "Choose a model in the ", link("repository", { screen: "repository" }), "."));
  const viewer = await model.open(state.path, signal);
  // The ids of another revision mean other things.
  if (viewer.isReplaced) return note({ screen: "model", path: state.path });
  if (state.rule || state.findings) viewer.showFinding(state.rule, state.line);
  else if (state.instance) await (state.instance === model.instance || viewer.follow(state.instance));
}

async function route() {
  const state = current();
  if (!Object.hasOwn(SCREENS, state.screen)) state.screen = "repository";
  visit?.abort();
  clearTimeout(retry);
  const { signal } = (visit = new AbortController());
  left[state.screen] = state;
  const path = state.path ?? model.path ?? undefined;
  const targetOf = (screen) => ({ screen, ...(screen !== "model" && left[screen]), ...(screen !== "repository" && { path }) });
  fill(byId("screens"), Object.keys(SCREENS).map((screen) =>
    link(capitalised(screen), targetOf(screen), screen === state.screen && { "aria-current": "page" })));
  const title = ["model", "query"].includes(state.screen) && state.path?.split(/[\\/]/).at(-1);
  fill(byId("title"), title);
  document.title = ["stepgraph", title || capitalised(state.screen)].join(": ");
  for (const section of document.querySelectorAll("body > section")) section.hidden = true;
  showRemark(null);
  try {
    await SCREENS[state.screen](state, signal);
  } catch (error) {
    if (signal.aborted) return;
    if (error.mayPass) retry = setTimeout(route, WATCH);
    showFailure(error, route);
  }
}

async function watch() {
  const { path, version } = model;
  if (document.hidden || byId("model").hidden || !path) return;
  const now = await call("state", { path }).catch(() => null);
  if (now && path === model.path && version === model.version && now.version !== version) await route();
}

followColourScheme({ redraw: matchColourScheme });
addEventListener("hashchange", route);
setInterval(watch, WATCH);
await route();
