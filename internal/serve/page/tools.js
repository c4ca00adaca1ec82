// The tools. Each maps a gesture to the state that it leaves, and so also shows it under way.

import { boxOf, contains, distance, inBox, nearest, simplified, distanceToLine } from "./geometry.js";
import { handleAt, handlesOf, isUnfinished } from "./prompts.js";
import * as edit from "./state.js";
import { vertexAt, withoutVertex, withVertexAt, withVertexMoved } from "./vertices.js";

/** @import { Stage } from "./stage.js" */
/** @import { Handle } from "./prompts.js" */
/** @import { Item, Point, State } from "./types.js" */

/**
 * @typedef {object} Gesture
 * @property {State} state
 * @property {Stage} stage
 * @property {Point[]} points where the pointer has been, on the picture
 * @property {boolean} opposite the right button, or Alt
 * @property {boolean} picking Shift, Ctrl or Cmd
 * @property {edit.Defaults} defaults
 * @property {number} brushRadius
 */
/** @typedef {(gesture: Gesture) => State} Tool */

// Distances on the screen, in CSS pixels.
const clickSlop = 4;
const rimSlack = 12;
const handleReach = 7;
const eraserReach = 12;
const strokeTolerance = 1.2;

/** @param {Gesture} g */
const isClick = (g) => g.points.every((p) => distance(p, g.points[0]) * g.stage.zoom < clickSlop);
/** @param {Gesture} g */
const last = (g) => g.points[g.points.length - 1];
/** @param {Gesture} g */
const under = (g) => edit.itemAt(g.state, g.points[0], handleReach / g.stage.zoom);

/** @param {Gesture} g */
function activeObject(g) {
  const item = edit.activeItem(g.state);
  return item && !edit.isPath(item) ? item : undefined;
}

/**
 * heldBy returns the mark, point or side of the selected item that a gesture starts on.
 * A stroke is held by its first point, so that another can start beside it.
 * @type {(g: Gesture, sides: boolean) => Handle | undefined}
 */
export function heldBy({ state, stage, points }, sides) {
  const item = edit.activeItem(state);
  const handles = item && !item.hidden ? handlesOf(item.geometry.prompts, stage.snapped) : [];
  const grips = handles.flatMap((handle) => (handle.side ? (sides ? [handle] : []) : [{ ...handle, line: [handle.line[0]] }]));
  return handleAt(grips, points[0], handleReach / stage.zoom);
}

/**
 * orDrag lets a tool move what the gesture starts on.
 * @type {(tool: Tool, sides?: boolean) => Tool}
 */
const orDrag = (tool, sides = false) => (g) => {
  const item = edit.activeItem(g.state);
  const handle = !g.opposite && !isClick(g) && heldBy(g, sides);
  return item && handle ? edit.reprompting(g.state, item, handle.moved(g.stage.snapped(g.points[0]), g.stage.snapped(last(g))), g.defaults) : tool(g);
};

/** @type {(background: boolean) => Tool} */
const stroke = (background) => (g) => {
  const { state, stage, defaults } = g;
  const onPicture = g.points.map((p) => stage.holds(p, rimSlack));
  if (!onPicture.includes(true)) return edit.selecting(state, []);
  const line = isClick(g) ? [g.points[0]] : g.points.slice(onPicture.indexOf(true), onPicture.lastIndexOf(true) + 1);
  const off = background !== g.opposite;
  const mark = { points: simplified(line.map(stage.snapped), strokeTolerance / stage.zoom), background: off || undefined };
  const [active, other] = [activeObject(g), under(g)];
  // While objects keep off each other, a click on another one cannot be meant for this one.
  const elsewhere = other && other !== active && defaults.keepOff && !(active && contains(active.geometry.rings, g.points[0]));
  if (elsewhere && !off && isClick(g)) return edit.selecting(state, [other.label]);
  const target = active ?? (other && !edit.isPath(other) && (off || elsewhere) ? other : undefined);
  return target ? edit.marking(state, target, mark, defaults) : edit.beginning(state, { marks: [mark] }, defaults);
};

/** @type {Tool} A box starts an object, unless it is drawn round the marks of one that has only marks. */
function box(g) {
  if (isClick(g) || g.opposite) return stroke(false)(g);
  const drawn = boxOf([g.points[0], last(g)].map(g.stage.snapped));
  if (Math.min(drawn[2] - drawn[0], drawn[3] - drawn[1]) * g.stage.zoom < clickSlop) return g.state;
  const item = activeObject(g);
  const { marks = [], ...others } = item?.geometry.prompts ?? {};
  const onlyMarks = marks.length && !others.box && !others.through && !others.start && !others.init;
  if (item && onlyMarks && marks.every((mark) => mark.background || inBox(drawn, mark.points[0]))) {
    return edit.reprompting(g.state, item, { ...item.geometry.prompts, box: drawn }, g.defaults);
  }
  return edit.beginning(g.state, { box: drawn }, g.defaults);
}

/**
 * Each click adds a point to the selected item's list, or starts an item. The right button takes a point away.
 * @type {(kind: "through" | "via") => Tool}
 */
const clicks = (kind) => (g) => {
  if (g.opposite) return erase(g);
  if (!g.stage.holds(last(g), rimSlack)) return edit.selecting(g.state, []);
  const point = g.stage.snapped(last(g));
  const item = edit.activeItem(g.state);
  const points = item?.geometry.prompts[kind];
  if (!item || !points) return edit.beginning(g.state, { [kind]: [point] }, g.defaults);
  // A second click on a point, as in a double click, ends the item.
  if (points.some((other) => distance(other, point) * g.stage.zoom < clickSlop)) return isUnfinished(item.geometry.prompts) ? g.state : edit.selecting(g.state, []);
  return edit.reprompting(g.state, item, { ...item.geometry.prompts, [kind]: [...points, point] }, g.defaults);
};

/** @type {Tool} */
function seed(g) {
  if (g.opposite) return erase(g);
  const point = g.stage.snapped(last(g));
  const repeated = g.state.items.some(({ geometry }) => geometry.prompts.seeds?.some((other) => distance(other, point) * g.stage.zoom < clickSlop));
  return g.stage.holds(last(g), rimSlack) && !repeated ? edit.seeding(g.state, point, g.defaults) : g.state;
}

/** @type {(state: State, item: Item) => boolean} Seeds always show; other prompts only while their item is selected or has nothing else to show. */
export const showsPrompts = (state, { label, hidden, geometry }) =>
  !hidden && (state.selected.includes(label) || Boolean(geometry.prompts.seeds) || (!geometry.rings.length && !geometry.path));

/** @type {Tool} */
function erase(g) {
  const handles = g.state.items.filter((item) => showsPrompts(g.state, item))
    .flatMap((item) => handlesOf(item.geometry.prompts, g.stage.snapped).map((handle) => ({ item, handle })));
  const found = nearest(handles, ({ handle }) => distanceToLine(last(g), handle.line), eraserReach / g.stage.zoom);
  return found ? edit.reprompting(g.state, found.item, found.handle.erased(), g.defaults) : g.state;
}

/** @type {Tool} */
function brush(g) {
  const points = simplified(g.points, Math.min(0.5 / g.stage.zoom, g.brushRadius / 4));
  const other = under(g);
  const item = activeObject(g) ?? (other && !edit.isPath(other) ? other : undefined);
  return edit.brushing(g.state, item, { points, radius: g.brushRadius, erase: g.opposite }, g.defaults);
}

/** @type {Tool} A click picks the item under it, and a drag those that it encloses. */
function pick(g) {
  if (isClick(g)) {
    const item = under(g);
    return item && g.picking ? edit.toggling(g.state, item.label) : edit.selecting(g.state, g.picking ? g.state.selected : item ? [item.label] : []);
  }
  const drawn = boxOf([g.points[0], last(g)]);
  const enclosed = g.state.items.filter(({ hidden, geometry }) => {
    const points = geometry.prompts.via ?? geometry.rings.flatMap((ring) => ring.points);
    return !hidden && points.length && points.every((p) => inBox(drawn, p));
  });
  return edit.selecting(g.state, [...new Set([...(g.picking ? g.state.selected : []), ...enclosed.map((item) => item.label)])]);
}

/** @type {Tool} */
function reshape(g) {
  const { state, stage } = g;
  const item = activeObject(g);
  const rings = item && !item.hidden ? item.geometry.rings : [];
  const reach = handleReach / stage.zoom;
  const vertex = vertexAt(rings, g.points[0], stage.zoom, reach);
  const held = vertex ? { rings, vertex } : !g.opposite && withVertexAt(rings, g.points[0], reach);
  if (!item || !held) return orDrag(pick, true)(g);
  if (g.opposite) return edit.reshaping(state, item, withoutVertex(rings, held.vertex, stage.zoom));
  if (isClick(g)) return vertex ? state : edit.reshaping(state, item, held.rings);
  return edit.reshaping(state, item, withVertexMoved(held.rings, held.vertex, stage.withinEdge(last(g)), stage.zoom));
}

/** @type {Record<string, {use?: Tool, hint: string}>} */
export const tools = {
  object: { use: orDrag(stroke(false)), hint: "Click the object; right-click off it. Enter ends it." },
  background: { use: orDrag(stroke(true)), hint: "Click or draw on what is not the object." },
  box: { use: orDrag(box, true), hint: "Box each object. Click adds, right-click takes away." },
  boundary: { use: orDrag(clicks("through")), hint: "Click round the boundary, in order. Enter ends it." },
  seed: { use: orDrag(seed), hint: "Click once in each object." },
  trace: { use: orDrag(clicks("via")), hint: "Click along a line." },
  reshape: { use: reshape, hint: "Drag a vertex or the outline. Right-click removes a vertex." },
  brush: { use: brush, hint: "Paint; the right button erases." },
  erase: { use: erase, hint: "Click a mark to remove it." },
  pan: { hint: "Drag to pan. The wheel zooms." },
};

/** @type {(name: string, picking: boolean) => Tool | undefined} */
export const toolFor = (name, picking) => (picking ? pick : tools[name].use);
