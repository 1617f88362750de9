// The 3D view inside the workbench. The page round it finds `live` on this window.

import { button, byId, counted, dim, el, fill, list } from "../../../viewer/page/shared/dom.js";
import { followColourScheme } from "../../../viewer/page/shared/frame.js";
import { unpacked, unpackedArrays, unpackedMesh } from "../../../viewer/page/shared/packing.js";
import { fileOf } from "../../../viewer/page/view/assembly.js";
import { Viewer } from "../../../viewer/page/view/viewer.js";
import { call } from "../shared/calls.js";

class LiveViewer extends Viewer {
  // `told` hears what is chosen: an instance, perhaps its finding, and whether a reference led there.
  async open(path, told, options) {
    Object.assign(this, { path, told });
    const sent = new Map();
    let outline;
    const show = async (page) => {
      const [content, buffer] = await (page.unpacked ??= Promise.all([unpacked(page.content), unpackedArrays(page.arrays)]));
      const before = this.framing === this.framingNow() ? null : { ...this.stage.camera };
      this.showScene(page, content, buffer, sent);
      // The camera follows the parts that arrive, until the user has moved it.
      if (this.framing && before) this.stage.camera.flyTo(before, true);
      else this.framing = this.framingNow();
      this.showAnswer(null);
    };
    const heard = async (message) => {
      options.heard(message);
      if (message.outline) await show((outline = message.outline));
      if (!message.meshes) return;
      const [headers, buffer] = await Promise.all([unpacked(message.meshes.headers), unpackedArrays(message.meshes.arrays)]);
      for (const [name, header] of Object.entries(headers)) sent.set(name, unpackedMesh(header, buffer));
      if (!message.isReplayed) await show(outline);
    };
    const { view } = await call("scene", { path }, { ...options, heard });
    await show(view);
    this.version = view.version;
    this.inspector.around = (name, finding) => this.referencesOf(name, finding);
  }

  framingNow() {
    const { yaw, pitch, radius, centre } = this.stage.camera;
    return String([yaw, pitch, radius, centre]);
  }

  ask(instance) {
    if (this.asked?.instance !== instance) this.asked = { instance, answer: call("instance", { path: this.path, version: this.version, instance }) };
    return this.asked.answer.catch((error) => {
      this.asked = null;
      throw error;
    });
  }

  referencesOf(name, finding) {
    const section = el("div", { id: "references" }, dim("Reading its references…"));
    const link = ({ instance, entity, attribute, index }) => [
      button(`#${instance} ${entity}`, () => this.follow(`${fileOf(name)}#${instance}`, true).catch(failed), { class: "link" }),
      dim(` ${attribute}${index === null ? "" : `[${index}]`}`),
    ];
    const failed = (error) => fill(section, el("p", { class: "error" }, error.message));
    this.told(name, finding, this.isFollowing);
    this.isFollowing = false;
    this.ask(name).then(({ references }) => fill(section, Object.entries(references).map(([heading, { count, first }]) =>
      count && [el("h3", {}, heading), list([...first.map(link), ...(count > first.length ? [`and ${counted(count - first.length, "more reference")}`] : [])])])), failed);
    return section;
  }

  // Shows any instance, also one that has no place in the shape.
  async follow(name, isStep = false) {
    const { marks: { figures, facts } } = await this.ask(name);
    Object.assign(this.assembly.figures, figures);
    Object.assign(this, { hit: null, isFollowing: isStep });
    this.inspector.moreFacts = facts;
    const marks = figures[name] ? this.assembly.marksOf(name) : [];
    this.draw(marks, {}, marks.length ? this.assembly.datumMarksOf(name) : []);
    await this.inspector.showInstance(name, "", [], marks[0]);
    if (marks.length) this.reveal(marks);
  }

  // The first of a rule, or that on one line.
  showFinding(rule, line) {
    const rows = this.findings.filter((row) => !rule || row.rule === rule);
    const lines = (row) => [row, ...row.repeats].map((each) => String(each.line));
    const row = rows.find((each) => lines(each).includes(line)) ?? rows[0];
    this.tabs.go(Object.keys(this.sceneViews)[1]);
    if (!row) return;
    this.table.highlight(row);
    this.chooseFinding(row, Math.max(lines(row).indexOf(line), 0));
  }
}

for (const id of ["stage", "details"]) byId(id).classList.add("card");
document.querySelector("header").hidden = true;
globalThis.live = new LiveViewer();
followColourScheme(globalThis.live.stage);
dispatchEvent(new Event("stepgraph:ready"));
