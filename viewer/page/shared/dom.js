// Builds elements. Text only ever becomes text nodes, so nothing from a file is read as markup.

export const byId = (id) => document.getElementById(id);

// Controls, and the marks that reorder text.
const ACTIVE = /[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;
const printable = (text) => text.replace(ACTIVE, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`);

export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    // The Content-Security-Policy forbids the attribute, but not the object.
    else if (name === "style") Object.assign(element.style, value);
    else element.setAttribute(name, printable(String(value)));
  }
  return fill(element, children);
}

// Replaces an element's children. Those that are null, false or empty are left out.
export function fill(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat(Infinity)) {
    if (child) element.append(typeof child === "string" ? printable(child) : child);
  }
  return element;
}

export const number = (value) => value.toLocaleString("en");
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
export const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
export const when = (time) => new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
export const badge = (word) => el("span", { class: `badge ${word.replaceAll(" ", "-")}` }, word);
export const dim = (text) => el("span", { class: "dim" }, text);
// A long name or path then wraps between its words.
export const wrapping = (name) => name.split(/(?<=[/_+])/).map((word) => [word, el("wbr")]);
export const list = (items) => el("ul", {}, items.map((item) => el("li", {}, item)));
export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
export const button = (content, onclick, more) => el("button", { type: "button", onclick, ...more }, content);
// Without the noise in a measurement's last digits.
export const rounded = (value, digits = 6) => Number((Math.abs(value) < 1e-9 ? 0 : value).toPrecision(digits));

// The value of a key, which is made if the map has none.
export function entry(map, key, make) {
  if (!map.has(key)) map.set(key, make());
  return map.get(key);
}
