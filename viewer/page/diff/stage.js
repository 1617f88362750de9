// A stage that shows the old revision, the new, the changes of both on the new, or the two side by side.

import { drawGuides } from "../stage/overlay.js";
import { pick } from "../stage/picking.js";
import { Shaded } from "../stage/shaded.js";
import { Stage } from "../stage/stage.js";

export const MODES = ["Old", "New", "Overlay", "Side by side"];

export class DiffStage extends Stage {
  // `sides` has the shapes of each. The world holds both, so that the camera stays put from one mode to the next.
  showSides(sides) {
    this.show(sides.flat());
    // Each keeps its own triangles on the graphics card.
    this.halves = sides.map((shapes) => ({
      world: { ...this.world, shapes, pieces: shapes.flatMap(({ pieces }) => pieces) },
      shaded: this.world.hasFaces && new Shaded(),
    }));
  }

  // Each layer says on which `side` its marks lie.
  setMode(mode) {
    const wasSplit = this.isSplit;
    Object.assign(this, { mode, isSplit: mode === "Side by side" });
    if (this.isSplit !== Boolean(wasSplit)) this.showWhole();
    this.redraw();
  }

  wholeView(direction, marked) {
    const { canvas, camera } = this;
    // Fits the model into half of the canvas.
    if (this.isSplit) camera.canvas = { clientWidth: canvas.clientWidth / 2, clientHeight: canvas.clientHeight };
    const [view, side] = [super.wholeView(direction, marked), Math.min(camera.canvas.clientWidth, canvas.clientHeight)];
    camera.canvas = canvas;
    return { ...view, radius: (view.radius * Math.min(canvas.clientWidth, canvas.clientHeight)) / side || view.radius };
  }

  pick(x, y, passed) {
    const width = this.canvas.clientWidth;
    const side = Number(this.isSplit ? x > width / 2 : this.mode !== "Old");
    return pick(this.halves[side].world.pieces, this, x - (this.isSplit ? shiftOf(side, width) : 0), y, passed);
  }

  paint(colours) {
    const { pen, canvas: { clientWidth: width, clientHeight: height } } = this;
    for (const side of this.isSplit ? [0, 1] : [Number(this.mode !== "Old")]) {
      const layers = this.layers.filter((layer) => (this.mode === "Overlay" ? !layer.isSpare : layer.side === side));
      pen.save();
      if (this.isSplit) {
        pen.beginPath();
        pen.rect((side * width) / 2, 0, width / 2, height);
        pen.clip();
        pen.translate(shiftOf(side, width), 0);
      }
      this.paintModel({ ...this, ...this.halves[side], layers }, colours);
      pen.restore();
    }
    if (this.isSplit) {
      Object.assign(pen, { fillStyle: colours.dim, textAlign: "center" }).fillRect(width / 2, 70, 1, height);
      ["old", "new"].forEach((name, side) => pen.fillText(name, width / 2 + shiftOf(side, width), height - 36));
    }
    drawGuides(pen, this.camera, colours);
  }
}

const shiftOf = (side, width) => ((2 * side - 1) * width) / 4;
