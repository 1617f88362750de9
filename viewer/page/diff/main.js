// Starts the view of a diff.

import { badge, byId, el, fill } from "../shared/dom.js";
import { Tabs, followColourScheme, scrollToChoice, showHeading } from "../shared/frame.js";
import { unpacked, unpackedArrays } from "../shared/packing.js";
import { Table } from "../shared/table.js";
import { Changes } from "./changes.js";

const page = JSON.parse(byId("data").textContent);
for (const id of ["stage", "details"]) byId(id).classList.add("card");
showHeading([badge(page.shape), " ", page.title], page);
fill(byId("problems"), page.notCompared.map((note) => el("p", { class: "problem", role: "note" }, `Not compared: ${note}.`)));

const [content, buffer] = await Promise.all([unpacked(page.content), unpackedArrays(page.arrays)]);
const table = new Table({ tapped: scrollToChoice });
const changes = new Changes(page, content, buffer, table);
const tabs = new Tabs(table, () => changes.choosePicked(null));
const name = `Changes (${content.rows.length.toLocaleString("en")})`;
tabs.show({ [name]: changes.view });
tabs.go(name);
followColourScheme(changes.stage);
