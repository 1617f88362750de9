// The section plane, which stands across one axis, and its controls.

import { button, clamp, el, fill, rounded } from "../shared/dom.js";
import { axesOf } from "./camera.js";
import { AXES, dot } from "./shape.js";

const SECTION_STEPS = 1000;

export class Section {
  constructor(camera, changed) {
    Object.assign(this, { camera, changed, axis: 0, side: 1, at: 0, isOn: false });
    this.axisButtons = [..."xyz"].map((name, axis) => button(name, () => this.cutAcross(axis), { "aria-label": `Cut across ${name}` }));
    this.slider = el("input", { type: "range", max: SECTION_STEPS, "aria-label": "Place of the section", oninput: () => this.slide() });
    this.reading = el("output");
    const flip = () => this.update({ side: -this.side });
    this.element = el("div", { id: "section", hidden: "" }, this.axisButtons, this.slider, this.reading, button("Flip", flip));
  }

  // `bounds` is the box of what is shown.
  span(bounds) {
    this.bounds = bounds;
    if (this.isOn) this.cutAcross(this.axis);
  }

  turn(isOn) {
    const [, , eye] = axesOf(this.camera);
    this.element.hidden = !(this.isOn = isOn);
    this.cutAcross(eye.map(Math.abs).indexOf(Math.max(...eye.map(Math.abs))));
  }

  // Through the middle of the view, and so through what is being looked at. The nearer side goes.
  cutAcross(axis) {
    const [low, high] = [this.bounds.low[axis], this.bounds.high[axis]];
    const isClose = this.camera.radius < 0.5 * this.bounds.radius;
    const at = clamp((isClose ? this.camera : this.bounds).centre[axis], low, high);
    this.moveTo(at, { axis, side: axesOf(this.camera)[2][axis] < 0 ? -1 : 1 });
  }

  // Moves the plane to a point that is cut away.
  keep(point) {
    if (!this.keeps(point)) this.moveTo(point[this.axis], { axis: this.axis });
  }

  moveTo(at, changes) {
    const [low, high] = [this.bounds.low[changes.axis], this.bounds.high[changes.axis]];
    this.slider.value = (SECTION_STEPS * (at - low)) / (high - low) || 0;
    this.update({ at, ...changes });
  }

  slide() {
    const [low, high] = [this.bounds.low[this.axis], this.bounds.high[this.axis]];
    this.update({ at: low + ((high - low) * this.slider.value) / SECTION_STEPS });
  }

  update(changes) {
    Object.assign(this, changes);
    this.axisButtons.forEach((each, axis) => each.setAttribute("aria-pressed", axis === this.axis));
    fill(this.reading, `${rounded(this.at, 5)} mm`);
    this.changed();
  }

  // The normal, which points to the side that is cut away, and how far the plane lies along it from `origin`.
  // It is moved by a hair, so that a face that lies in it does not flicker.
  plane(origin = [0, 0, 0]) {
    if (!this.isOn) return [0, 0, 0, 1];
    const distance = this.side * (this.at - origin[this.axis]) + 1e-5 * this.bounds.radius;
    return [...AXES.map((axis) => (axis === this.axis ? this.side : 0)), distance];
  }

  keeps(point) {
    const plane = this.plane();
    return dot(plane, point) <= plane[3];
  }

  // Whether the cut can be seen from there.
  faces(camera) {
    return dot(this.plane(), axesOf(camera)[2]) > 1e-3;
  }

  crosses({ centre, radius }) {
    return Math.abs(centre[this.axis] - this.at) < radius;
  }
}
