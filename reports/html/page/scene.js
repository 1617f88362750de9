// Turns a model's details into what the viewer draws. A stroke is a flat list of x, y and z.

const MOST_SMOOTHED = 150_000;
// A sharper turn, in radians, is a corner of the curve itself.
const CORNER = 0.35;

async function unpack(model) {
  const bytes = Uint8Array.from(atob(model.details), (character) => character.charCodeAt(0));
  const details = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
  const findings = details.findings.map(([subject, related, point]) => ({ subject, related, point }));
  for (const index of details.pinned) findings[index].pinned = true;
  let strokes = details.strokes ?? [];
  for (let pass = 0; pass < 2 && strokes.reduce((sum, { length }) => sum + length, 0) < MOST_SMOOTHED; pass++) {
    strokes = strokes.map(smoothed);
  }
  return { figures: {}, parts: {}, ...details, strokes, findings };
}

// Puts a point between each two, on the arc that the bends there suggest, so a curve stays round when zoomed.
function smoothed(stroke) {
  if (stroke.length < 12) return stroke;
  const steps = [];
  for (let i = 3; i < stroke.length; i += 3) {
    const step = [0, 1, 2].map((axis) => stroke[i + axis] - stroke[i - 3 + axis]);
    const length = Math.hypot(...step);
    steps.push({ length, unit: step.map((value) => value / length) });
  }
  const curvatures = steps.slice(1).map((after, i) => {
    const turn = after.unit.map((value, axis) => value - steps[i].unit[axis]);
    return Math.hypot(...turn) < CORNER ? turn.map((value) => (2 * value) / (after.length + steps[i].length)) : [0, 0, 0];
  });
  return stroke.slice(0, 3).concat(steps.flatMap(({ length }, i) => {
    // The lesser bend, so that a straight stretch beside a fillet stays straight.
    const [a, b] = [curvatures[i - 1] ?? curvatures[i], curvatures[i] ?? curvatures[i - 1]];
    const bend = Math.hypot(...a) < Math.hypot(...b) ? a : b;
    const end = stroke.slice(3 * i + 3, 3 * i + 6);
    return [...end.map((value, axis) => (value + stroke[3 * i + axis]) / 2 - (bend[axis] * length ** 2) / 8), ...end];
  }));
}

// Which instances of a finding are at fault, and which only related.
function marksOf(details, { subject, related }) {
  const drawn = (ids) => ids.filter((id) => details.figures[id]?.strokes.length);
  const small = drawn(related).filter((id) => details.figures[id].kind !== "body");
  if (drawn([subject]).length && details.figures[subject].kind !== "body") return { faults: [subject], related: small };
  // To colour a whole shell would hide its free edges.
  const faults = [small, drawn(related), drawn([subject])].find((ids) => ids.length);
  return { faults: faults ?? [], related: [] };
}

// The part that holds the finding, or with no finding the first that holds any.
function sceneOf(details, finding, measured) {
  const strokesOf = (id) => details.figures[id]?.strokes.map((index) => details.strokes[index]) ?? [];
  const mark = (id) => {
    const figure = details.figures[id];
    return { id, strokes: strokesOf(id), shaded: figure.flat && !figure.left_out && !figure.unusable };
  };
  const own = finding ? marksOf(details, finding) : { faults: [], related: [] };
  const holder = strokesOf(details.parts[finding?.subject]).length ? details.parts[finding.subject] : null;
  // Coordinates that no part claims are not laid over another part's.
  const beyondLimit = details.limited && finding?.subject && !(finding.subject in details.parts);
  const part = holder ?? (own.faults.length || beyondLimit ? null : details.firstPart);
  const inPart = details.findings.filter((other) => other !== finding && details.parts[other.subject] === part);
  const others = [...new Set(inPart.flatMap((other) => marksOf(details, other).faults))];
  // A point inside a solid says little without the solid round it.
  const pinned = finding?.pinned && details.figures[finding.subject]?.kind !== "body";
  const scene = {
    part,
    placed: Boolean(holder) || own.faults.length > 0,
    wires: strokesOf(part),
    faults: (finding ? own.faults : others).map(mark),
    related: own.related.map(mark),
    others: finding ? others.filter((id) => details.figures[id].kind !== "body").map(mark) : [],
    point: holder && (measured || pinned || !own.faults.length) ? finding.point : null,
  };
  const strokes = (marks) => marks.flatMap((each) => each.strokes);
  scene.whole = sphereOf([...scene.wires, ...strokes(scene.faults), ...strokes(scene.related)]);
  const target = finding && sphereOf(scene.point ? [scene.point] : strokes(scene.faults));
  scene.focus = target && scene.whole && focusOn(target, sphereOf(strokes([...scene.related, ...scene.faults])), scene.whole);
  return scene;
}

// Near enough to see the fault, and far enough to see what it joins.
function focusOn(target, surroundings, whole) {
  const context = Math.min(surroundings?.radius || Infinity, 0.3 * whole.radius);
  const radius = Math.max(2 * target.radius, context, 0.02 * whole.radius);
  return radius > 0.8 * whole.radius ? whole : { centre: target.centre, radius };
}

function sphereOf(strokes) {
  if (!strokes.length) return null;
  const [low, high] = [Infinity, -Infinity].map((start) => [start, start, start]);
  for (const stroke of strokes) {
    stroke.forEach((value, i) => {
      low[i % 3] = Math.min(low[i % 3], value);
      high[i % 3] = Math.max(high[i % 3], value);
    });
  }
  const centre = low.map((value, axis) => (value + high[axis]) / 2);
  let radius = 0;
  for (const stroke of strokes) {
    for (let i = 0; i < stroke.length; i += 3) {
      radius = Math.max(radius, Math.hypot(stroke[i] - centre[0], stroke[i + 1] - centre[1], stroke[i + 2] - centre[2]));
    }
  }
  return { centre, radius };
}
