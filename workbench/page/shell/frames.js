// The pages of the viewer, each in a frame of its own.

import { byId, el, fill } from "../../../viewer/page/shared/dom.js";
import { withToken } from "../shared/calls.js";
import { current, note } from "./address.js";
import { ask, showRemark, watching } from "./status.js";

// A new frame each time, since one that is sent to another page would add a step to the history.
export async function frameIn(holder, path, title) {
  const frame = el("iframe", { src: withToken(path), title });
  await new Promise((loaded) => fill(holder, frame) && frame.addEventListener("load", loaded, { once: true }));
  matchColourScheme();
  return frame.contentWindow;
}

export function matchColourScheme() {
  const isDark = ({ documentElement }) => documentElement.classList.contains("dark");
  for (const { contentDocument: inner } of document.querySelectorAll("iframe")) {
    if (inner && isDark(inner) !== isDark(document)) inner.getElementById("theme")?.click();
  }
}

// The model stays open while other screens are shown, so that coming back costs nothing.
export class OpenModel {
  // Gives its viewer. One that a sweep has replaced is opened anew.
  async open(path, signal) {
    const { version, doubt } = await ask("state", { path }, { signal });
    const isReplaced = path === this.path && version !== this.version;
    if (path !== this.path || isReplaced) {
      this.loading?.abort();
      Object.assign(this, { path, version, instance: null, shown: null, loading: new AbortController() });
      this.viewer = this.load(path, this.loading.signal);
    }
    const remarks = [isReplaced && "The model has been replaced, and this is the new one.", doubt && `This is the stored model, and ${doubt}.`];
    if (isReplaced || doubt) showRemark(remarks.filter(Boolean).join(" "));
    const viewer = await this.viewer;
    signal?.throwIfAborted();
    return Object.assign(viewer, { isReplaced });
  }

  async load(path, signal) {
    try {
      const inner = await frameIn(byId("model"), "/model", "The model");
      if (!inner.live) await new Promise((ready) => inner.addEventListener("stepgraph:ready", ready, { once: true }));
      matchColourScheme();
      await watching((heard) => inner.live.open(path, (...choice) => this.chosen(...choice), { heard, signal }));
      return inner.live;
    } catch (error) {
      if (!signal.aborted) fill(byId("model"), (this.path = null));
      throw error;
    }
  }

  chosen(instance, finding, isStep) {
    const choice = finding ? { instance: null, rule: finding.rule, line: finding.line } : { instance, rule: null, line: null };
    this.instance = instance;
    note({ ...current(), ...choice, findings: null }, isStep);
    this.changed?.();
  }
}
