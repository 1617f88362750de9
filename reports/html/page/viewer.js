// The 3D view: an orthographic camera that turns about the z axis. A 2D canvas works where WebGL does not.

const DEPTH_SHADES = [0.22, 0.38, 0.6, 0.85];
const MOST_LABELS = 6;
const FLIGHT_MILLISECONDS = 280;

class Viewer {
  constructor() {
    this.canvas = byId("view");
    this.pen = this.canvas.getContext("2d");
    Object.assign(this, { yaw: -0.6, pitch: 0.45, centre: [0, 0, 0], radius: 1, pointers: new Map() });
    new ResizeObserver(() => this.redraw()).observe(this.canvas);
    const on = (type, handler) => this.canvas.addEventListener(type, handler);
    on("pointerdown", (event) => {
      this.canvas.setPointerCapture(event.pointerId);
      this.pointers.set(event.pointerId, event);
    });
    on("lostpointercapture", (event) => this.pointers.delete(event.pointerId));
    on("pointermove", (event) => this.onDrag(event));
    on("wheel", (event) => this.onWheel(event));
    on("keydown", (event) => this.onKey(event));
    on("contextmenu", (event) => event.preventDefault());
    byId("to-finding").addEventListener("click", () => this.flyTo(this.scene.focus));
    byId("to-part").addEventListener("click", () => this.flyTo(this.scene.whole));
  }

  // A new part is first seen whole, so that the flight shows where in it the finding is.
  show(scene, samePart) {
    this.scene = scene;
    if (!samePart) Object.assign(this, { centre: scene.whole.centre, radius: scene.whole.radius || 1 });
    byId("to-finding").disabled = !scene.focus;
    this.flyTo(scene.focus || scene.whole);
  }

  flyTo({ centre, radius }) {
    const instant = matchMedia("(prefers-reduced-motion: reduce)").matches;
    const start = instant ? -Infinity : performance.now();
    this.flight = { from: { centre: this.centre, radius: this.radius }, centre, radius: radius || 1, start };
    this.redraw();
  }

  fly() {
    const { from, centre, radius, start } = this.flight;
    const time = Math.min((performance.now() - start) / FLIGHT_MILLISECONDS, 1);
    const share = time * time * (3 - 2 * time);
    this.centre = centre.map((value, axis) => from.centre[axis] * (1 - share) + value * share);
    this.radius = from.radius * (1 - share) + radius * share;
    if (time < 1) this.redraw();
    else this.flight = null;
  }

  // The directions right, up and towards the eye.
  axes() {
    const [cy, sy, cp, sp] = [this.yaw, this.pitch].flatMap((angle) => [Math.cos(angle), Math.sin(angle)]);
    return [[cy, -sy, 0], [sy * sp, cy * sp, cp], [-sy * cp, -cy * cp, sp]];
  }

  // Pixels for each unit of length.
  scale() {
    return (0.46 * Math.min(this.canvas.clientWidth, this.canvas.clientHeight)) / this.radius;
  }

  rotate(x, y) {
    this.yaw += x / 130;
    this.pitch = clamp(this.pitch + y / 130, -Math.PI / 2, Math.PI / 2);
    this.redraw();
  }

  pan(x, y) {
    const [right, up] = this.axes();
    this.centre = this.centre.map((value, axis) => value + (y * up[axis] - x * right[axis]) / this.scale());
    this.flight = null;
    this.redraw();
  }

  // What is at the pixel (x, y), counted from the middle, stays there.
  zoom(factor, x = 0, y = 0) {
    const size = this.scene.whole.radius || 1;
    this.pan(-x, -y);
    this.radius = clamp(this.radius / factor, size * 1e-7, size * 50);
    this.pan(x, y);
  }

  onDrag(event) {
    const before = this.pointers.get(event.pointerId);
    if (!before) return;
    this.pointers.set(event.pointerId, event);
    const [x, y] = [event.clientX - before.clientX, event.clientY - before.clientY];
    const finger = [...this.pointers.values()].find((pointer) => pointer !== event);
    if (finger) {
      const gap = (to) => Math.hypot(to.clientX - finger.clientX, to.clientY - finger.clientY) || 1;
      this.zoom(gap(event) / gap(before));
      this.pan(x / 2, y / 2);
    } else if (event.shiftKey || event.buttons > 1) this.pan(x, y);
    else this.rotate(x, y);
  }

  onWheel(event) {
    event.preventDefault();
    const pixels = clamp(event.deltaY * (event.deltaMode ? 30 : 1), -200, 200);
    const { clientWidth, clientHeight } = this.canvas;
    this.zoom(Math.exp(-pixels / 400), event.offsetX - clientWidth / 2, event.offsetY - clientHeight / 2);
  }

  onKey(event) {
    const arrow = { ArrowLeft: [-20, 0], ArrowRight: [20, 0], ArrowUp: [0, -20], ArrowDown: [0, 20] }[event.key];
    const factor = { "+": 1.25, "=": 1.25, "-": 0.8 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (arrow && event.shiftKey) this.pan(...arrow);
    else if (arrow) this.rotate(...arrow);
    else if (factor) this.zoom(factor);
    else if (event.key === "0") this.flyTo(this.scene.whole);
    else return;
    event.preventDefault();
  }

  redraw() {
    this.canvas.setAttribute("aria-busy", true);
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      if (this.flight) this.fly();
      if (this.scene) this.draw();
      this.canvas.setAttribute("aria-busy", this.frame > 0);
    });
  }

  draw() {
    const { canvas, pen, scene } = this;
    const style = getComputedStyle(canvas);
    const colour = (name) => style.getPropertyValue(`--${name}`);
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { lineCap: "round", lineJoin: "round", font: `600 11px ${style.fontFamily}` });
    this.project = this.projection();
    this.drawWires(colour("wire"));
    this.drawMarks(scene.others, colour("other"), 1.3, 0);
    this.drawMarks(scene.related, colour("related"), 1.7, 0.14);
    this.drawMarks(scene.faults, colour("error"), scene.faults.length > 100 ? 1.8 : 3, 0.2);
    if (scene.point) this.drawMarks([{ strokes: [scene.point] }], colour("error"), 3, 0);
    if (scene.faults.length <= MOST_LABELS) this.drawLabels(scene.faults, colour("error"), colour("stage"));
    this.drawAxes(colour("dim"));
  }

  // Returns a function that gives the pixel and the depth of the point at an offset in a stroke.
  projection() {
    const [right, up, eye] = this.axes();
    const [scale, [cx, cy, cz], { clientWidth, clientHeight }] = [this.scale(), this.centre, this.canvas];
    return (stroke, i = 0) => {
      const x = stroke[i] - cx, y = stroke[i + 1] - cy, z = stroke[i + 2] - cz;
      return [
        clientWidth / 2 + scale * (x * right[0] + y * right[1]),
        clientHeight / 2 - scale * (x * up[0] + y * up[1] + z * up[2]),
        x * eye[0] + y * eye[1] + z * eye[2],
      ];
    };
  }

  trace(path, stroke) {
    for (let i = 0; i < stroke.length; i += 3) {
      const [x, y] = this.project(stroke, i);
      path.lineTo(x, y);
    }
  }

  outline(path, stroke, dot) {
    const [x, y] = this.project(stroke);
    path.moveTo(stroke.length > 3 ? x : x + dot, y);
    if (stroke.length > 3) this.trace(path, stroke);
    else path.arc(x, y, dot, 0, 2 * Math.PI);
  }

  // Far edges are fainter, since nothing else tells front from back.
  drawWires(colour) {
    const depths = this.scene.wires.map((stroke) => this.project(stroke)[2] + this.project(stroke, stroke.length - 3)[2]);
    const [far, near] = [Math.min, Math.max].map((pick) => depths.reduce((a, b) => pick(a, b), depths[0]));
    const paths = DEPTH_SHADES.map(() => new Path2D());
    this.scene.wires.forEach((stroke, i) => {
      const nearness = near > far ? (depths[i] - far) / (near - far) : 1;
      this.outline(paths[Math.round(nearness * (paths.length - 1))], stroke, 1);
    });
    // A dense part would otherwise be a blot, with the marks lost in it.
    const weight = clamp(40 / Math.sqrt(depths.length), 0.5, 1);
    paths.forEach((path, shade) => {
      Object.assign(this.pen, { strokeStyle: colour, lineWidth: 1, globalAlpha: weight * DEPTH_SHADES[shade] });
      this.pen.stroke(path);
    });
  }

  drawMarks(marks, colour, lineWidth, shading) {
    const pen = Object.assign(this.pen, { strokeStyle: colour, fillStyle: colour, lineWidth, globalAlpha: shading });
    for (const { strokes } of marks.filter(({ shaded }) => shaded && shading)) {
      // The triangles from one point to each edge cancel outside the face, whatever the edges' order.
      const [fan, [x, y]] = [new Path2D(), this.project(strokes[0])];
      for (const stroke of strokes) {
        fan.moveTo(x, y);
        this.trace(fan, stroke);
      }
      pen.fill(fan, "evenodd");
    }
    const path = new Path2D();
    for (const stroke of new Set(marks.flatMap(({ strokes }) => strokes))) this.outline(path, stroke, 2 * lineWidth);
    pen.globalAlpha = shading ? 1 : 0.6;
    pen.stroke(path);
  }

  drawLabels(marks, colour, halo) {
    const pen = Object.assign(this.pen, { fillStyle: colour, strokeStyle: halo, lineWidth: 4 });
    for (const { id, strokes: [stroke] } of marks) {
      const middle = (stroke.length / 3 - 1) / 2;
      const [a, b] = [Math.floor, Math.ceil].map((round) => this.project(stroke, 3 * round(middle)));
      const place = [(a[0] + b[0]) / 2 + 10, (a[1] + b[1]) / 2 - 8];
      pen.strokeText(`#${id}`, ...place);
      pen.fillText(`#${id}`, ...place);
    }
  }

  drawAxes(colour) {
    const pen = Object.assign(this.pen, { strokeStyle: colour, fillStyle: colour, lineWidth: 1, textAlign: "center" });
    const [[right, up], x, y] = [this.axes(), 40, this.canvas.clientHeight - 56];
    [..."xyz"].forEach((name, axis) => {
      pen.beginPath();
      pen.moveTo(x, y);
      pen.lineTo(x + 18 * right[axis], y - 18 * up[axis]);
      pen.stroke();
      pen.fillText(name, x + 26 * right[axis], y - 26 * up[axis] + 4);
    });
  }
}
