// Draws the stage with WebGL: shaded faces, edges that are in sight, the section's cut, and the marks.

import { clamp, entry } from "../shared/dom.js";
import { Batches, PLAIN_COLOUR, faceColour } from "./batches.js";
import { axesOf } from "./camera.js";
import { FACE_SHADERS, LINE_SHADERS, PASS, Program } from "./shaders.js";
import { minus } from "./shape.js";

const EDGE_COLOUR = [24, 30, 40];
// In pixels. Edges fade as they come closer together than this, since they would only blacken the part.
const CROWDED = 8;
const NO_PAINT = [0, 0, 0, 0];

const paintOf = (colour) => [...colour.slice(0, 3).map((value) => value / 255), 1];

export class Shaded {
  constructor() {
    this.canvas = document.createElement("canvas");
    const gl = (this.gl = this.canvas.getContext("webgl2", { stencil: true }));
    if (!gl) return;
    Object.assign(this, { batches: new Batches(gl), programs: new Map() });
    this.choosePrograms(false);
  }

  choosePrograms(clips) {
    const make = () => [FACE_SHADERS, LINE_SHADERS].map((sources) => new Program(this.gl, sources, clips));
    [this.faces, this.lines] = entry(this.programs, clips, make);
  }

  get works() {
    return Boolean(this.gl) && !this.gl.isContextLost() && this.faces.works && this.lines.works;
  }

  draw(pen, { world, layers, camera, section, isPlain, isSeenThrough }, colours) {
    const { gl, canvas } = this;
    if (world !== this.world) {
      this.shapes = world.shapes.map((shape) => this.batches.ofShape(shape, world.centre));
      Object.assign(this, { world, layers: new WeakMap() });
    }
    this.choosePrograms(section.isOn);
    const { width, height, clientWidth, clientHeight } = pen.canvas;
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    gl.viewport(0, 0, width, height);
    gl.depthMask(true);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT | gl.STENCIL_BUFFER_BIT);
    gl.enable(gl.DEPTH_TEST);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    gl.depthFunc(gl.LEQUAL);

    // The depth leaves room for a mark outside the part, and for a thick line's step towards the eye.
    const pixels = camera.scale();
    const scale = [(2 * pixels) / clientWidth, (2 * pixels) / clientHeight, 1 / (4 * world.radius + 20 / pixels)];
    const unit = scale.map((value) => value / pixels);
    const common = { axes: axesOf(camera).flat(), centre: minus(camera.centre, world.centre), scale, unit, plane: section.plane(world.centre) };
    this.lines.use(common);
    this.faces.use({ ...common, pixel: devicePixelRatio, opacity: 1 });

    const paint = isPlain ? paintOf(PLAIN_COLOUR) : NO_PAINT;
    gl.disable(gl.BLEND);
    if (!isSeenThrough) {
      this.faces.use({ pass: PASS.opaque, paint });
      for (const { faces } of this.shapes) faces();
      if (section.faces(camera)) this.drawCuts(section, isPlain);
    }
    gl.enable(gl.BLEND);
    gl.depthMask(false);
    for (const { shape, spacing, lines } of this.shapes) {
      const isBare = isSeenThrough || !shape.triangles.length;
      const opacity = shape.triangles.length ? 0.8 * clamp((2 * spacing * pixels) / CROWDED - 1, 0, 1) : 1;
      this.lines.use({ width: 1, paint: paintOf(isBare ? colours.wire : EDGE_COLOUR), opacity: opacity * (isSeenThrough ? 0.5 : 1) });
      if (opacity) lines();
    }
    this.faces.use({ pass: PASS.clear, paint, opacity: isSeenThrough ? 0.13 : 1 });
    for (const { isClear, faces } of this.shapes) if (isClear || isSeenThrough) faces();
    layers.forEach((layer, index) => this.drawLayer(layer, index + 1, pixels));
    pen.drawImage(canvas, 0, 0, clientWidth, clientHeight);
  }

  // A pixel of the plane is inside a solid if an odd number of its faces lie behind it, whichever way they are turned.
  drawCuts(section, isPlain) {
    const { gl } = this;
    gl.enable(gl.STENCIL_TEST);
    for (const { shape, pieces, faces } of this.shapes) {
      if (!shape.closed || !pieces.some((piece) => section.crosses(piece))) continue;
      this.faces.use({ pass: PASS.cut, paint: paintOf(isPlain ? PLAIN_COLOUR : faceColour(shape, 0)) });
      gl.stencilFunc(gl.NEVER, 0, 0xff);
      gl.stencilOp(gl.INVERT, gl.KEEP, gl.KEEP);
      faces();
      gl.stencilFunc(gl.NOTEQUAL, 0, 0xff);
      gl.stencilOp(gl.KEEP, gl.ZERO, gl.ZERO);
      faces();
    }
    gl.disable(gl.STENCIL_TEST);
  }

  // What the part hides is drawn fainter. The stencil keeps that off the layer's own faces, whose colours it would spoil.
  drawLayer(layer, number, pixels) {
    const { gl } = this;
    const { faces, lines: needed, outlines, edges } = entry(this.layers, layer, () => this.batches.ofLayer(layer, this.world.centre));
    const lines = [...needed, ...outlines.filter(({ spacing }) => spacing * pixels > CROWDED).map(({ draw }) => draw)];
    const drawAll = (program, batches, uniforms) => {
      program.use({ paint: NO_PAINT, ...uniforms });
      for (const draw of batches) draw();
    };
    gl.enable(gl.STENCIL_TEST);
    gl.stencilFunc(gl.ALWAYS, number, 0xff);
    gl.stencilOp(gl.KEEP, gl.KEEP, gl.REPLACE);
    gl.depthMask(true);
    drawAll(this.faces, faces, { pass: PASS.mark, opacity: layer.fill });
    gl.depthMask(false);
    if (!layer.faint) {
      gl.depthFunc(gl.GREATER);
      gl.stencilFunc(gl.NOTEQUAL, number, 0xff);
      drawAll(this.lines, lines, { width: layer.width, opacity: 0.65 });
      drawAll(this.faces, faces, { pass: PASS.hiddenMark, opacity: 0.33 * layer.fill });
      gl.depthFunc(gl.LEQUAL);
    }
    gl.disable(gl.STENCIL_TEST);
    drawAll(this.lines, lines, { width: layer.width, opacity: 1 });
    drawAll(this.lines, edges, { width: 1, opacity: 0.6, paint: paintOf(EDGE_COLOUR) });
  }
}
