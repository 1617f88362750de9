// The 3D view of both pages, with its buttons and its legend. marks.js describes what it can mark.

import { button, byId, el, fill } from "../shared/dom.js";
import { CORNER_VIEWS, Camera } from "./camera.js";
import { STILL, control } from "./controls.js";
import { clearestView, focusOn, rgb, stopsAt, strokesOfMarks } from "./marks.js";
import { drawGuides, drawOverlay } from "./overlay.js";
import { pick } from "./picking.js";
import { Section } from "./section.js";
import { Shaded } from "./shaded.js";
import { BACK_COLOUR } from "./shaders.js";
import { boundsOf, hullsOf, visible } from "./shape.js";
import { drawWireframe } from "./wireframe.js";

export class Stage {
  // `focusName` and `wholeName` label two buttons. `picked` is told what was clicked, or that nothing was.
  constructor({ focusName, wholeName, picked }) {
    this.canvas = el("canvas", { id: "view", tabindex: 0, role: "application", "aria-label":
      "3D view. Arrow keys rotate, with Shift they pan, plus and minus zoom, 0 shows all, and x, y and z look along an axis." });
    this.pen = this.canvas.getContext("2d");
    this.camera = new Camera(this.canvas, () => this.redraw());
    this.section = new Section(this.camera, () => this.redraw());
    Object.assign(this, { focusName, layers: [] });
    const toggle = (name, set) => button(name, ({ target }) => {
      target.setAttribute("aria-pressed", target.getAttribute("aria-pressed") !== "true");
      set(target.getAttribute("aria-pressed") === "true");
      this.redraw();
    }, { "aria-pressed": false });
    this.focusButton = button(focusName, () => this.showFocus(), { id: "to-finding", disabled: "" });
    this.shadedTools = [
      toggle("See through", (isOn) => (this.isSeenThrough = isOn)),
      toggle("Section", (isOn) => this.section.turn(isOn)),
    ];
    const fullButton = toggle("Fill window", (isOn) => byId("stage").classList.toggle("full", isOn));
    fill(byId("stage"),
      this.canvas,
      el("div", { id: "top" },
        el("div", { id: "tools" },
          el("div", {}, this.focusButton, button(wholeName, () => this.showWhole(CORNER_VIEWS[0]), { id: "to-part" }), this.shadedTools, fullButton),
          this.section.element),
        el("div", { id: "caption" })),
      el("div", { id: "legend" }));
    document.addEventListener("keydown", ({ key }) => key === "Escape" && byId("stage").matches(".full") && fullButton.click());
    new ResizeObserver(() => this.size !== this.sizeNow() && this.redraw()).observe(this.canvas);
    control(this.canvas, this.camera, {
      clicked: (x, y) => this.world && picked?.(this.pick(x, y, this.facesToPass(x, y))),
      showWhole: (direction) => this.showWhole(direction),
    });
  }

  pick(x, y, passed) {
    return pick(this.world.pieces, this, x, y, passed);
  }

  // In a model that is seen through, each further click on one spot goes a face deeper.
  facesToPass(x, y) {
    const last = this.lastClick;
    const isAgain = this.isSeenThrough && last?.view === String(this.camera.matrix()) && Math.hypot(x - last.x, y - last.y) < STILL;
    this.lastClick = this.isSeenThrough && { x, y, view: String(this.camera.matrix()), passed: isAgain ? last.passed + 1 : 0 };
    return this.lastClick?.passed ?? 0;
  }

  // New shapes are first seen whole, so that a flight shows where in them a mark is.
  show(shapes) {
    this.refresh(shapes);
    this.camera.size = this.world.radius;
    this.camera.flyTo(this.wholeView(CORNER_VIEWS[0]), true);
    this.section.span(this.world);
  }

  // Call it when pieces have been hidden or shown.
  refresh(shapes = this.world.shapes) {
    const pieces = visible(shapes.flatMap((shape) => shape.pieces));
    const hulls = [hullsOf(pieces), this.world?.hulls, [[0, 0, 0]]].find((some) => some?.some(({ length }) => length));
    const bounds = boundsOf(hulls);
    this.world = { ...bounds, radius: bounds.radius || 1, shapes, pieces, hulls, hasFaces: shapes.some(({ triangles }) => triangles.length) };
    if (this.world.hasFaces && !this.shaded) {
      this.shaded = new Shaded();
      this.shaded.canvas.addEventListener("webglcontextlost", () => this.mark(this.layers, this));
    }
    this.redraw();
  }

  get isShaded() {
    return this.world.hasFaces && this.shaded.works;
  }

  // `isPlain` takes the file's colours away, which could be mistaken for marks. `keys` is more for the legend.
  mark(layers, { isPlain, keys } = {}) {
    Object.assign(this, { layers, isPlain, keys });
    const key = (name, colour) => el("span", { class: "key" }, el("i", { style: { background: rgb(colour) } }), name);
    fill(byId("legend"),
      keys,
      layers.filter((layer) => layer.key && layer.marks.length).reverse().map((layer) => key(layer.key, layer.colour)),
      this.isShaded && key("back of a face", BACK_COLOUR),
      this.world.hasFaces && !this.isShaded && el("span", { class: "warning" }, "Not shaded: this browser has no WebGL 2."),
      el("span", { class: "hint" }, "drag to rotate · Shift-drag to pan · scroll to zoom"));
    for (const tool of this.shadedTools) {
      if (!this.isShaded && tool.getAttribute("aria-pressed") === "true") tool.click();
      tool.hidden = !this.isShaded;
    }
    this.redraw();
  }

  // Says what the first button looks at: the marks in `target`, with room for those `around` them.
  aim(target, around = []) {
    this.focus = { stops: stopsAt(target), around, next: 0 };
    fill(this.focusButton, this.focusName).disabled = !target.length;
  }

  // Each call goes on to the next stop.
  showFocus() {
    const { stops, next } = this.focus;
    const [target, around] = [stops[next], this.focus.around].map(strokesOfMarks);
    const bounds = boundsOf(target);
    if (!bounds) return this.showWhole();
    if (stops.length > 1) fill(this.focusButton, `${this.focusName} ${next + 1}/${stops.length}`);
    this.focus.next = (next + 1) % stops.length;
    this.section.keep(bounds.centre);
    const direction = clearestView(stops[next], this.isShaded ? this.world.pieces : [], this);
    const near = focusOn(bounds, boundsOf(around), this.world);
    this.camera.flyTo(near ? { ...near, ...direction } : this.wholeView(direction, [...target, ...around]));
  }

  showWhole(direction = this.camera) {
    this.camera.flyTo(this.wholeView(direction));
  }

  // A mark may lie outside its part.
  wholeView({ yaw, pitch }, marked = []) {
    return { ...this.camera.fitted([...this.world.hulls, ...marked], { yaw, pitch }), yaw, pitch };
  }

  redraw() {
    this.canvas.setAttribute("aria-busy", true);
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      if (this.camera.flight) this.camera.fly();
      this.size = this.sizeNow();
      if (this.world && this.canvas.clientWidth && this.canvas.clientHeight) this.draw();
      this.canvas.setAttribute("aria-busy", this.frame > 0);
    });
  }

  sizeNow() {
    return `${this.canvas.clientWidth} ${this.canvas.clientHeight}`;
  }

  draw() {
    const { canvas, pen } = this;
    const style = getComputedStyle(canvas);
    const colours = { dim: style.getPropertyValue("--dim"), stage: style.getPropertyValue("--stage"), wire: style.color.match(/\d+/g).map(Number) };
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    pen.scale(canvas.width / canvas.clientWidth, canvas.height / canvas.clientHeight);
    Object.assign(pen, { lineCap: "round", lineJoin: "round", font: `600 11px ${style.fontFamily}` });
    this.paint(colours);
  }

  paint(colours) {
    this.paintModel(this, colours);
    drawGuides(this.pen, this.camera, colours);
  }

  // `shown` has what a stage has, and may have another `world`, `layers` and `shaded`.
  paintModel(shown, colours) {
    if (this.isShaded) shown.shaded.draw(this.pen, shown, colours);
    else drawWireframe(this.pen, shown, colours);
    drawOverlay(this.pen, shown);
  }
}
