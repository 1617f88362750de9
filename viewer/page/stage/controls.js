// Moves the camera by mouse, touch and keyboard.

import { clamp } from "../shared/dom.js";

// In pixels. A press that moves less is a click.
export const STILL = 4;
const AXIS_VIEWS = { x: { yaw: -Math.PI / 2, pitch: 0 }, y: { yaw: 0, pitch: 0 }, z: { yaw: 0, pitch: Math.PI / 2 } };

export function control(canvas, camera, { clicked, showWhole }) {
  const pointers = new Map();
  let travelled = 0;
  const on = (type, handler) => canvas.addEventListener(type, handler);
  on("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    travelled = pointers.size ? Infinity : 0;
    pointers.set(event.pointerId, event);
  });
  on("lostpointercapture", (event) => pointers.delete(event.pointerId));
  on("click", (event) => travelled < STILL && clicked(event.offsetX, event.offsetY));
  on("contextmenu", (event) => event.preventDefault());
  on("pointermove", (event) => {
    const before = pointers.get(event.pointerId);
    if (!before) return;
    pointers.set(event.pointerId, event);
    const [x, y] = [event.clientX - before.clientX, event.clientY - before.clientY];
    const finger = [...pointers.values()].find((pointer) => pointer !== event);
    travelled += Math.hypot(x, y);
    if (finger) {
      const gap = (to) => Math.hypot(to.clientX - finger.clientX, to.clientY - finger.clientY) || 1;
      camera.zoom(gap(event) / gap(before));
      camera.pan(x / 2, y / 2);
    } else if (event.shiftKey || event.buttons > 1) camera.pan(x, y);
    else camera.rotate(x, y);
  });
  on("wheel", (event) => {
    event.preventDefault();
    const pixels = clamp(event.deltaY * (event.deltaMode ? 30 : 1), -200, 200);
    camera.zoom(Math.exp(-pixels / 400), event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2);
  });
  on("keydown", (event) => {
    const arrow = { ArrowLeft: [-20, 0], ArrowRight: [20, 0], ArrowUp: [0, -20], ArrowDown: [0, 20] }[event.key];
    const factor = { "+": 1.25, "=": 1.25, "-": 0.8 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (arrow && event.shiftKey) camera.pan(...arrow);
    else if (arrow) camera.rotate(...arrow);
    else if (factor) camera.zoom(factor);
    else if (event.key === "0") showWhole();
    else if (event.key in AXIS_VIEWS) showWhole(AXIS_VIEWS[event.key]);
    else return;
    event.preventDefault();
  });
}
