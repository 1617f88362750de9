// The state of the workbench is the part of its address after the `#`, such as `#/model?path=…`.

import { el } from "../../../viewer/page/shared/dom.js";

export function current() {
  const [screen, ...rest] = location.hash.slice(2).split("?");
  return { ...Object.fromEntries(new URLSearchParams(rest.join("?"))), screen };
}

export function addressOf({ screen, ...state }) {
  const given = new URLSearchParams(Object.entries(state).filter(([, value]) => value !== undefined && value !== null && value !== ""));
  return `#/${screen}${given.size ? `?${given}` : ""}`;
}

export const go = (state) => (location.hash = addressOf(state));

// Records what the page shows already. A step can be taken back with Back.
export const note = (state, isStep) => history[isStep ? "pushState" : "replaceState"](null, "", addressOf(state));

export const link = (content, state, more) => el("a", { href: addressOf(state), ...more }, content);
