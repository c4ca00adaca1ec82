// Draws outlines, paths, marks and centres on a canvas, in the visual language of the figures.

import { areaOf, boundsOf, boxCorners, clamp, gapBetween, remembered, simplified } from "./geometry.js";
import { activeItem } from "./state.js";
import { showsPrompts } from "./tools.js";
import { verticesOf } from "./vertices.js";

/** @import { Stage } from "./stage.js" */
/** @import { Box, Brush, Center, Item, Point, Prompts, Ring, State } from "./types.js" */

/** @typedef {CanvasRenderingContext2D} Context */
/** @typedef {Center & {kind: keyof markerShapes, rank: number}} CenterMark */

/**
 * @typedef {object} Scene
 * @property {State} state
 * @property {(item: Item) => string} colorOf
 * @property {(item: Item) => CenterMark[]} centersOf
 * @property {Point[][]} wires
 * @property {boolean} vertices whether the selected object shows them
 */

const style = getComputedStyle(document.documentElement);
const color = Object.fromEntries(["forward", "backward", "object", "background", "casing"].map((name) => [name, style.getPropertyValue(`--${name}`).trim()]));
const ink = "#1b1f24";

// Corners, first angle and size of each marker's polygon.
const markerShapes = {
  forward: { corners: 3, angle: -Math.PI / 2, size: 1.3, fill: color.forward },
  backward: { corners: 4, angle: Math.PI / 4, size: 1.1, fill: color.backward },
  both: { corners: 4, angle: 0, size: 1.15, fill: "#fff" },
};

/** @type {(lines: Point[][], closed?: boolean) => Path2D} */
function pathOf(lines, closed = false) {
  const path = new Path2D();
  for (const line of lines.filter((points) => points.length)) {
    path.moveTo(...line[0]);
    for (const point of line.slice(1)) path.lineTo(...point);
    if (closed) path.closePath();
  }
  return path;
}

/** @type {WeakMap<Ring[], {tolerance: number, path: Path2D}>} */
const pathsOfRings = new WeakMap();

/**
 * pathOfRings is true to a quarter of a pixel of the screen. A large picture's
 * outline has many points to each, and stroking them all takes longer than finding them.
 * @type {(rings: Ring[], zoom: number) => Path2D}
 */
function pathOfRings(rings, zoom) {
  const tolerance = 0.25 / 2 ** Math.ceil(Math.log2(zoom * devicePixelRatio));
  const known = pathsOfRings.get(rings);
  if (known?.tolerance === tolerance) return known.path;
  const path = pathOf(rings.map(({ points }) => simplified([...points, points[0]], tolerance)), true);
  pathsOfRings.set(rings, { tolerance, path });
  return path;
}

/** @type {(at: Point, radius: number) => Path2D} */
function disc([x, y], radius) {
  const path = new Path2D();
  path.arc(x, y, radius, 0, 2 * Math.PI);
  return path;
}

/** @type {(context: Context, path: Path2D, paint: string, width: number, dash?: number[]) => void} */
function stroke(context, path, paint, width, dash = []) {
  Object.assign(context, { strokeStyle: paint, lineWidth: width, lineCap: "round", lineJoin: "round" });
  context.setLineDash(dash);
  context.stroke(path);
}

/** @type {(context: Context, path: Path2D, paint: string) => void} */
function fill(context, path, paint) {
  context.fillStyle = paint;
  context.fill(path, "evenodd");
}

/** @type {typeof stroke} */
function cased(context, path, paint, width, dash) {
  stroke(context, path, color.casing, width + 2);
  stroke(context, path, paint, width, dash);
}

/** @type {typeof fill} */
function edged(context, path, paint) {
  stroke(context, path, ink, 2.4);
  fill(context, path, paint);
}

/** @type {(context: Context, at: Point, mark: CenterMark, radius: number) => void} */
export function drawCenter(context, at, { kind, rank }, radius) {
  const { corners, angle, size, fill: paint } = markerShapes[kind];
  const ring = Array.from({ length: corners }, (_, k) => {
    const turn = angle + (2 * Math.PI * k) / corners;
    return /** @type {Point} */ ([at[0] + size * radius * Math.cos(turn), at[1] + size * radius * Math.sin(turn)]);
  });
  if (radius >= 5) stroke(context, pathOf([ring], true), "#fff", 4.2);
  edged(context, pathOf([ring], true), paint);
  if (rank > 0) fill(context, disc(at, 0.36 * radius), ink);
}

/**
 * centerMarks gives each centre its marker. Under a symmetric shape one stands for both directions.
 * @type {(centers: Center[], symmetric: boolean) => CenterMark[]}
 */
export function centerMarks(centers, symmetric) {
  const powers = [...new Set(centers.map((c) => c.p))];
  return centers
    .filter((c) => !symmetric || c.direction === "forward")
    .map((c) => ({ ...c, kind: symmetric ? "both" : c.direction, rank: powers.indexOf(c.p) }));
}

/** @type {(context: Context, at: Point, background?: boolean) => void} */
function drawSign(context, [x, y], background) {
  edged(context, disc([x, y], 5.5), background ? color.background : color.object);
  stroke(context, pathOf([[[x - 3, y], [x + 3, y]], background ? [] : [[x, y - 3], [x, y + 3]]]), ink, 1.5);
}

/** @type {(context: Context, at: Point) => void} */
function drawGrip(context, [x, y]) {
  const path = new Path2D();
  path.rect(x - 2.5, y - 2.5, 5, 5);
  edged(context, path, "#fff");
}

/** @type {(context: Context, at: Point, text: string, selected: boolean) => void} */
function drawTag(context, [x, y], text, selected) {
  Object.assign(context, { font: "600 11px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  const width = context.measureText(text).width + 8;
  const plate = new Path2D();
  plate.roundRect(x - width / 2, y - 7.5, width, 15, 3);
  (selected ? edged : fill)(context, plate, selected ? "#fff" : color.casing);
  context.fillStyle = selected ? ink : "#fff";
  context.fillText(text, x, y + 0.5);
}

/** @type {(rings: Ring[], zoom: number) => number} an object's side on the screen */
const sizeOf = (rings, zoom) => Math.sqrt(Math.max(areaOf(rings), 0)) * zoom;

/** @type {(rings: Ring[], zoom: number) => number} shrinks the lines and markers of an object that is small on the screen */
const detailOf = (rings, zoom) => clamp(Math.sqrt(sizeOf(rings, zoom) / 90) * 1.2 - 0.2, 0.45, 1);

/** @type {(context: Context, stage: Stage, scene: Scene, items: Item[]) => void} */
function drawOutlines(context, stage, { state, colorOf }, items) {
  const { zoom } = stage;
  context.save();
  context.translate(...stage.toScreen([0, 0]));
  context.scale(zoom, zoom);
  for (const item of items) {
    const { rings, path: line } = item.geometry;
    const selected = state.selected.includes(item.label);
    const path = line ? pathOf([line.points]) : pathOfRings(rings, zoom);
    const width = ((selected ? 2.4 : 1.6) * (line ? 1 : detailOf(rings, zoom))) / zoom;
    context.globalAlpha = 0.2;
    if (!line) fill(context, path, colorOf(item));
    context.globalAlpha = 1;
    stroke(context, path, color.casing, width + 1.4 / zoom);
    stroke(context, path, colorOf(item), width);
  }
  context.restore();
}

/** @type {(context: Context, stage: Stage, brush: Brush, paint: string) => void} */
function drawBrush(context, stage, { points, radius, erase }, paint) {
  const [x, y] = stage.toScreen(points[0]);
  context.globalAlpha = 0.55;
  // A line of no length would not be drawn.
  stroke(context, pathOf([[[x + 0.01, y], ...points.map(stage.toScreen)]]), erase ? ink : paint, 2 * radius * stage.zoom);
  context.globalAlpha = 1;
}

/** @type {(context: Context, stage: Stage, prompts: Prompts) => void} */
function drawPrompts(context, stage, { box, marks = [], through = [], via = [], seeds = [] }) {
  if (box) {
    const corners = boxCorners(box).map(stage.toScreen);
    cased(context, pathOf([corners]), "#fff", 1, [6, 5]);
    for (const corner of corners) drawGrip(context, corner);
  }
  for (const { points, background } of marks) {
    cased(context, pathOf([points.map(stage.toScreen)]), background ? color.background : color.object, 3);
    drawSign(context, stage.toScreen(points[0]), background);
  }
  for (const p of [...through, ...via]) edged(context, disc(stage.toScreen(p), 4), "#fff");
  for (const p of seeds) edged(context, disc(stage.toScreen(p), 3.2), color.object);
}

const topOf = remembered((/** @type {Ring[]} */ rings) => rings[0].points.reduce((a, b) => (b[1] < a[1] ? b : a)));

// The sides on the screen from which an object shows its number, and, if classes differ, its class too.
const numberedSize = 36;
const namedSize = 70;

/** @type {(context: Context, stage: Stage, scene: Scene) => void} */
export function drawScene(context, stage, scene) {
  const { state } = scene;
  const { visible, zoom } = stage;
  const selected = (/** @type {Item} */ item) => state.selected.includes(item.label);
  const shown = state.items
    .filter(({ hidden, geometry: { rings } }) => !hidden && (!rings.length || gapBetween(boundsOf(rings), visible) === 0))
    .sort((a, b) => Number(selected(a)) - Number(selected(b)));
  const mixed = state.items.some((item) => item.class !== state.items[0].class);
  drawOutlines(context, stage, scene, shown);
  cased(context, pathOf(scene.wires.map((line) => line.map(stage.toScreen))), "#fff", 1.6);
  for (const item of shown) {
    const { rings, job, prompts } = item.geometry;
    for (let step = job; step?.kind === "edit"; step = step.parents[0]?.job) {
      if (step.brush) drawBrush(context, stage, step.brush, scene.colorOf(item));
    }
    for (const mark of scene.centersOf(item)) drawCenter(context, stage.toScreen([mark.x, mark.y]), mark, 6 * detailOf(rings, zoom));
    if (showsPrompts(state, item)) drawPrompts(context, stage, prompts);
    const size = sizeOf(rings, zoom);
    if (rings.length && (size > numberedSize || selected(item)) && (state.items.length > 1 || item.class)) {
      const [x, y] = stage.toScreen(topOf(rings));
      drawTag(context, [x, Math.max(y - (selected(item) ? 16 : 0), 8)], (mixed && size > namedSize) || selected(item) ? `${item.label} ${item.class}`.trim() : String(item.label), selected(item));
    }
  }
  const active = activeItem(state);
  for (const ring of scene.vertices && active && !active.hidden ? active.geometry.rings : []) {
    for (const k of verticesOf(ring, zoom)) drawGrip(context, stage.toScreen(ring.points[k]));
  }
}

/** @type {(context: Context, stage: Stage, box: Box) => void} */
export const drawBand = (context, stage, box) => cased(context, pathOf([boxCorners(box).map(stage.toScreen)]), "#fff", 1, [2, 4]);

/** @type {(context: Context, stage: Stage, at: Point, radius: number) => void} */
export const drawBrushTip = (context, stage, at, radius) => cased(context, disc(stage.toScreen(at), radius * stage.zoom), "#fff", 1);

/**
 * drawGuides crosses the view at the pointer, so that a box's first corner can be lined up with the object.
 * @type {(context: Context, stage: Stage, at: Point) => void}
 */
export function drawGuides(context, stage, at) {
  const [x, y] = stage.toScreen(at).map((v) => Math.floor(v) + 0.5);
  const path = pathOf([[[0, y], [stage.canvas.clientWidth, y]], [[x, 0], [x, stage.canvas.clientHeight]]]);
  stroke(context, path, "#0007", 1);
  stroke(context, path, "#fff9", 1, [3, 5]);
}
