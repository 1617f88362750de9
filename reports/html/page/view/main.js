// Starts the view.

const page = JSON.parse(byId("data").textContent);
for (const id of ["stage", "details"]) byId(id).classList.add("card");
showHeading(page.name, page);
fill(byId("problems"), page.notes.map((note) => el("p", { class: "problem", role: "note" }, `${capitalised(note)}.`)));

const [content, buffer] = await Promise.all([unpacked(page.content), unpackedArrays(page.arrays)]);
const table = new Table();
const viewer = new Viewer(page, content, buffer, table);
// The list is as wide as the result needs, so that its names are not cut.
const widths = viewer.views.Result?.columns.map(({ width }) => width);
if (widths) document.body.style.setProperty("--list-width", `${widths.reduce((sum, width) => sum + width, 30)}px`);
const go = showTabs(viewer.views, table, (view) => viewer.openTab(view));
followColourScheme(viewer.stage);
go(Object.keys(viewer.views)[0]);
