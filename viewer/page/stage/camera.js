// An orthographic camera that turns about the z axis. It shows a sphere of `radius` about `centre`.

import { clamp } from "../shared/dom.js";
import { AXES, boundsOf, dot, placedStroke } from "./shape.js";

const FLIGHT_MILLISECONDS = 320;
// The share of the canvas's shorter side that the radius takes.
const FILLED = 0.46;
// From the corners of a cube, a little off so that a box's edges do not line up. A page starts with the first.
export const CORNER_VIEWS = [0.55, -0.55].flatMap((pitch) => [0, 1, 2, 3].map((turns) => ({ yaw: -0.6 + (turns * Math.PI) / 2, pitch })));

// The directions right, up and towards the eye.
export function axesOf({ yaw, pitch }) {
  const [cy, sy, cp, sp] = [yaw, pitch].flatMap((angle) => [Math.cos(angle), Math.sin(angle)]);
  return [[cy, -sy, 0], [sy * sp, cy * sp, cp], [-sy * cp, -cy * cp, sp]];
}

export class Camera {
  constructor(canvas, moved) {
    Object.assign(this, { canvas, moved, ...CORNER_VIEWS[0], centre: [0, 0, 0], radius: 1, size: 1 });
  }

  // Pixels for each millimetre.
  scale() {
    return (FILLED * Math.min(this.canvas.clientWidth, this.canvas.clientHeight)) / this.radius;
  }

  // From space to the pixel, and to the depth in pixels, which grows towards the eye.
  matrix() {
    const [scale, middle] = [this.scale(), [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2, 0]];
    return axesOf(this).flatMap((axis, i) => {
      const row = axis.map((value) => value * (i === 1 ? -scale : scale));
      return [...row, middle[i] - dot(row, this.centre)];
    });
  }

  // The reverse of `matrix`.
  pointAt(x, y, depth) {
    const [axes, scale] = [axesOf(this), this.scale()];
    const seen = [x - this.canvas.clientWidth / 2, this.canvas.clientHeight / 2 - y, depth];
    return this.centre.map((value, i) => value + dot(seen, axes.map((axis) => axis[i])) / scale);
  }

  // The centre and the radius at which the strokes fill the canvas, when seen from this direction.
  fitted(strokes, direction) {
    const axes = axesOf(direction);
    const matrix = axes.flatMap((axis) => [...axis, 0]);
    const { low, high, centre } = boundsOf(strokes.map((stroke) => placedStroke({ matrix }, stroke)));
    const [width, height] = [this.canvas.clientWidth || 1, this.canvas.clientHeight || 1];
    const share = Math.max((high[0] - low[0]) / width, (high[1] - low[1]) / height);
    return { centre: AXES.map((i) => dot(centre, axes.map((axis) => axis[i]))), radius: 0.6 * share * Math.min(width, height) };
  }

  // `goal` has some of `centre`, `radius`, `yaw` and `pitch`.
  flyTo(goal, instant = matchMedia("(prefers-reduced-motion: reduce)").matches) {
    const state = ({ centre, radius, yaw, pitch }) => [Math.log(radius || this.size), yaw, pitch, ...centre];
    const [from, to] = [state(this), state({ ...this, ...goal })];
    from[1] += 2 * Math.PI * Math.round((to[1] - from[1]) / (2 * Math.PI));
    this.flight = { from, to, start: instant ? -Infinity : performance.now() };
    this.fly();
  }

  fly() {
    const { from, to, start } = this.flight;
    const time = Math.min((performance.now() - start) / FLIGHT_MILLISECONDS, 1);
    const share = time * time * (3 - 2 * time);
    const [radius, yaw, pitch, ...centre] = to.map((value, i) => from[i] * (1 - share) + value * share);
    Object.assign(this, { radius: Math.exp(radius), yaw, pitch, centre });
    if (time === 1) this.flight = null;
    this.moved();
  }

  rotate(x, y) {
    this.flyTo({ yaw: this.yaw + x / 130, pitch: clamp(this.pitch + y / 130, -Math.PI / 2, Math.PI / 2) }, true);
  }

  pan(x, y) {
    this.flyTo({ centre: this.pointAt(this.canvas.clientWidth / 2 - x, this.canvas.clientHeight / 2 - y, 0) }, true);
  }

  // What is at the pixel (x, y), counted from the middle, stays there.
  zoom(factor, x = 0, y = 0) {
    this.pan(-x, -y);
    this.radius = clamp(this.radius / factor, this.size * 1e-7, this.size * 50);
    this.pan(x, y);
  }
}
