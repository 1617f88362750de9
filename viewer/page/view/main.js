// Starts the view.

import { byId } from "../shared/dom.js";
import { followColourScheme, showHeading } from "../shared/frame.js";
import { unpacked, unpackedArrays } from "../shared/packing.js";
import { Viewer } from "./viewer.js";

const page = JSON.parse(byId("data").textContent);
for (const id of ["stage", "details"]) byId(id).classList.add("card");
showHeading(page.name, page);

const [content, buffer, first] = await Promise.all([unpacked(page.content), unpackedArrays(page.arrays), page.answer && unpacked(page.answer)]);
const viewer = new Viewer();
viewer.showScene(page, content, buffer);
followColourScheme(viewer.stage);
viewer.showAnswer(first);
// The detail is a document from `View.answer` in view.py, or null. It takes the place of the present answer.
document.addEventListener("stepgraph:answer", ({ detail }) => viewer.showAnswer(detail));
