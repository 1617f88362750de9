// The screen Compare.

import { button, byId, el, fill } from "../../../viewer/page/shared/dom.js";
import { call } from "../shared/calls.js";
import { go } from "./address.js";
import { frameIn } from "./frames.js";
import { ask } from "./status.js";

export async function showComparison(state, signal) {
  const [old, young] = [chooser("Old", state.old ?? state.path, signal), chooser("New", state.new, signal)];
  const holder = el("div", { class: "framed" }, el("p", { class: "empty" }, state.old && state.new ? "" : "Choose two models, to see what differs between them."));
  const submit = (event) => {
    event.preventDefault();
    go({ screen: "compare", old: old.control.value, new: young.control.value });
  };
  const swap = () => go({ screen: "compare", old: young.control.value, new: old.control.value });
  fill(byId("compare"), el("form", { onsubmit: submit }, old, young, el("button", { class: "main" }, "Compare"), button("Swap", swap)), holder).hidden = false;
  if (!state.old || !state.new) return;
  const { comparison } = await ask("compare", state, { signal });
  const inner = await frameIn(holder, `/comparison/${comparison}`, "The differences");
  inner.document.getElementById("theme").hidden = true;
}

// The server suggests the models that match what is typed.
function chooser(name, path, signal) {
  const options = el("datalist", { id: `${name}-models` });
  const suggest = async ({ target: { value } }) => {
    const answer = await call("models", { search: value.split(/[\\/]/).at(-1), names_only: true }, { signal }).catch(() => null);
    if (answer && value === input.value) fill(options, answer.listing.rows.map((row) => el("option", { value: row.path })));
  };
  const input = el("input", { list: options.id, required: "", placeholder: "Type a part of its name", autocomplete: "off", oninput: suggest, onfocus: suggest });
  input.value = path ?? "";
  return el("label", {}, name, input, options);
}
