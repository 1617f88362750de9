// Shows how far the server is, and what went wrong.

import { button, byId, el, fill } from "../../../viewer/page/shared/dom.js";
import { Failure, call } from "../shared/calls.js";

const running = new Map();

// As `call`, with a progress bar.
export async function ask(name, asked, { heard, signal } = {}) {
  return watching((progress) => call(name, asked, { signal, heard: (message) => (progress(message), heard?.(message)) }));
}

// `work` gets the function to which it passes the server's messages.
export async function watching(work) {
  const key = {};
  try {
    return await work(({ progress }) => progress && show(running.set(key, progress)));
  } finally {
    running.delete(key);
    show();
  }
}

function show() {
  const [{ task = "Working", done, total } = {}] = running.values();
  fill(byId("work"), running.size && [`${task} `, el("progress", total ? { value: done, max: total } : {})]);
}

// A screen that was left meanwhile has failed at nothing.
export function showFailure(error, again) {
  if (error.name === "AbortError") return;
  const problem = el("p", { class: "problem", role: "alert" }, error.message, " ", again && button("Try again", again));
  fill(byId("problems"), problem);
  // Such as a fault of the page itself, which the browser's console should have too.
  if (!(error instanceof Failure) && !("mayPass" in error)) throw error;
}

export const showRemark = (text) => fill(byId("problems"), text && el("p", { class: "problem remark", role: "note" }, text));
