// What is drawn over the model: rings at points, labels, the axes and the scale.

import { rounded } from "../shared/dom.js";
import { axesOf } from "./camera.js";
import { colourOf, piecesOf, rgb, spotsOf } from "./marks.js";
import { transformed } from "./shape.js";

export function drawOverlay(pen, { layers, camera, section }) {
  const view = camera.matrix();
  for (const layer of layers) drawRings(pen, layer, view, section);
  const taken = [];
  for (const layer of layers) {
    for (const mark of layer.marks.filter(({ label }) => label)) {
      const [spot] = spotsOf(mark).filter((each) => section.keeps(each));
      if (spot) drawLabel(pen, mark.label, transformed(view, spot), rgb(colourOf(mark, layer)), taken);
    }
  }
}

export function drawGuides(pen, camera, colours) {
  Object.assign(pen, { strokeStyle: colours.dim, fillStyle: colours.dim, lineWidth: 1, textAlign: "center" });
  // A glow keeps them legible on the part.
  Object.assign(pen, { shadowColor: colours.stage, shadowBlur: 3 });
  drawAxes(pen, camera);
  drawScale(pen, camera);
}

function drawRings(pen, layer, view, section) {
  const radius = 2 + 1.5 * layer.width;
  const drawn = new Set();
  for (const mark of layer.marks) {
    for (const point of mark.lines?.filter(({ length }) => length === 3) ?? []) {
      for (const at of piecesOf(mark).map(({ matrix }) => transformed(matrix, point))) {
        const [x, y] = transformed(view, at);
        const pixel = `${Math.round(x / 2)} ${Math.round(y / 2)}`;
        if (drawn.has(pixel) || !section.keeps(at)) continue;
        drawn.add(pixel);
        pen.beginPath();
        pen.arc(x, y, radius, 0, 2 * Math.PI);
        Object.assign(pen, { strokeStyle: "#fff", lineWidth: layer.width + 2 }).stroke();
        Object.assign(pen, { strokeStyle: rgb(colourOf(mark, layer)), lineWidth: layer.width }).stroke();
      }
    }
  }
}

// A flag on a short line. It moves up past those in `taken`.
function drawLabel(pen, text, [x, y], colour, taken) {
  const [width, height, left] = [pen.measureText(text).width + 12, 18, x + 22];
  let top = y - 42;
  while (taken.some((other) => Math.abs(other.top - top) <= height && Math.abs(other.left - left) < width + 4)) top -= height + 2;
  taken.push({ left, top });
  const flag = new Path2D();
  flag.roundRect(left, top, width, height, 4);
  flag.moveTo(x, y);
  flag.lineTo(left + 1, top + height - 1);
  Object.assign(pen, { strokeStyle: "#fff", lineWidth: 3 }).stroke(flag);
  Object.assign(pen, { strokeStyle: colour, fillStyle: "#fff", lineWidth: 1.2 }).fill(flag);
  pen.stroke(flag);
  Object.assign(pen, { fillStyle: colour, textAlign: "left" }).fillText(text, left + 6, top + 13);
}

function drawAxes(pen, camera) {
  const [[right, up], x, y] = [axesOf(camera), 40, pen.canvas.clientHeight - 56];
  [..."xyz"].forEach((name, axis) => {
    pen.beginPath();
    pen.moveTo(x, y);
    pen.lineTo(x + 18 * right[axis], y - 18 * up[axis]);
    pen.stroke();
    pen.fillText(name, x + 26 * right[axis], y - 26 * up[axis] + 4);
  });
}

// A round length that takes up to 100 pixels.
function drawScale(pen, camera) {
  const most = 100 / camera.scale();
  const length = [5, 2, 1].map((digit) => digit * 10 ** Math.floor(Math.log10(most))).find((each) => each <= most) ?? most;
  const [right, y] = [pen.canvas.clientWidth - 16.5, pen.canvas.clientHeight - 36.5];
  const left = right - Math.round(length * camera.scale());
  pen.beginPath();
  for (const corner of [[left, y - 5], [left, y], [right, y], [right, y - 5]]) pen.lineTo(...corner);
  pen.stroke();
  pen.fillText(`${rounded(length)} mm`, (left + right) / 2, y - 7);
}
