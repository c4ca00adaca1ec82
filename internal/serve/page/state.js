// The changes that can be made to a picture's objects. Each returns a new state,
// and leaves what needs the server as a job for the solver.

import { areaOf, boundsOf, boxCorners, boxOf, contains, distanceToLine, gapBetween, nearest } from "./geometry.js";
import { isBlank, isUnfinished, standsAlone, withMark } from "./prompts.js";

/** @import { Brush, Geometry, Item, Mark, Method, Neighbours, Point, Prompts, Ring, Settings, State } from "./types.js" */

/** @typedef {{class: string, keepOff: boolean, method: Method}} Defaults what a new item gets */

// Only the nearest objects are kept off, so that a click in a field of thousands stays quick.
const mostNeighbours = 48;

/** @type {Settings} */
export const defaultSettings = { wulff: "circle", smooth: 1, p: [1, 2], centers: "flat" };

/** @type {(settings: Settings) => State} */
export const emptyState = (settings) => ({ items: [], selected: [], settings, done: false });

/** @type {(a: State, b: State) => boolean} whether they differ only in what is selected */
export const sameContent = (a, b) => a.items === b.items && a.settings === b.settings && a.done === b.done;

/** @param {Item} item */
export const isPath = (item) => Boolean(item.geometry.prompts.via);

/** @param {State} state */
export const selectedItems = (state) => state.items.filter((item) => state.selected.includes(item.label));

/** @param {State} state */
export const activeItem = (state) => (state.selected.length === 1 ? selectedItems(state).at(0) : undefined);

/** @type {(state: State, labels: number[]) => State} */
export const selecting = (state, selected) => ({ ...state, selected });

/** @type {(state: State, label: number) => State} */
export const toggling = (state, label) => selecting(state, state.selected.includes(label) ? state.selected.filter((l) => l !== label) : [...state.selected, label]);

/** @param {State} state */
export const nextLabel = (state) => state.items.reduce((most, item) => Math.max(most, item.label), 0) + 1;

/**
 * itemAt returns the path within reach of p, or else the smallest object that holds it.
 * @type {(state: State, p: Point, reach: number) => Item | undefined}
 */
export function itemAt(state, p, reach) {
  const shown = state.items.filter((item) => !item.hidden);
  return nearest(shown.filter(isPath), ({ geometry }) => distanceToLine(p, geometry.path?.points ?? geometry.prompts.via ?? []), reach)
    ?? nearest(shown.filter(({ geometry }) => contains(geometry.rings, p)), ({ geometry }) => areaOf(geometry.rings), Infinity);
}

/** @type {(state: State, labels: number[], change: Partial<Item>) => State} */
export function changing(state, labels, change) {
  const chosen = new Set(labels);
  return labels.length ? { ...state, items: state.items.map((item) => (chosen.has(item.label) ? { ...item, ...change } : item)) } : state;
}

/** @type {(state: State, labels: number[]) => State} */
export function removing(state, labels) {
  const gone = new Set(labels);
  return labels.length ? { ...state, items: state.items.filter((item) => !gone.has(item.label)), selected: state.selected.filter((l) => !gone.has(l)) } : state;
}

/** @type {(state: State, geometry: Geometry, className: string) => State} */
export function adding(state, geometry, className) {
  const label = nextLabel(state);
  return { ...state, items: [...state.items, { label, class: className, geometry }], selected: [label] };
}

/** @type {(state: State, item: Item, geometry: Geometry) => State} */
export const replacing = (state, { label }, geometry) => selecting(changing(state, [label], { geometry, hidden: false }), [label]);

/** @type {(items: Item[]) => Neighbours} */
const neighboursOf = (items) => ({ labels: items.map((item) => item.label), outlines: items.map((item) => item.geometry.rings) });

/**
 * neighbours returns the objects to keep off. One that holds all the points is not among them: the new object lies on it.
 * @type {(items: Item[], points: Point[], defaults: Defaults) => Neighbours}
 */
function neighbours(items, points, { keepOff }) {
  const box = boxOf(points);
  const gap = (/** @type {Item} */ item) => gapBetween(box, boundsOf(item.geometry.rings));
  const others = items.filter(({ geometry: { rings, job } }) => keepOff && rings.length && job?.kind !== "edit" && job?.kind !== "reshape" && !(points.length && points.every((p) => contains(rings, p))));
  return neighboursOf(others.sort((a, b) => gap(a) - gap(b) || 0).slice(0, mostNeighbours).sort((a, b) => a.label - b.label));
}

/**
 * avoidedBy returns what an object has kept off so far. Those outlines stay as they
 * were, so that its marks go on giving the same answer.
 * @type {(state: State, geometry: Geometry) => Neighbours}
 */
function avoidedBy(state, { prompts: { avoid = [] }, avoided }) {
  const present = neighboursOf(state.items.filter((item) => avoid.includes(item.label) && item.geometry.rings.length));
  return avoided && present.labels.length === avoid.length ? { labels: avoid, outlines: avoided } : present;
}

/** @type {(prompts: Prompts, method: Method, nearby: Neighbours, parent?: Geometry) => Geometry} */
function unsolved(prompts, method, { labels, outlines }, parent) {
  const geometry = { prompts: { ...prompts, avoid: labels.length ? labels : undefined }, method, avoided: outlines, rings: [] };
  if (isUnfinished(prompts)) return geometry;
  const before = parent?.job?.kind === "solve" ? parent.job.before : parent;
  return { ...geometry, rings: parent?.rings ?? [], path: parent?.path, job: { kind: "solve", parents: [], before } };
}

/** @type {(items: Item[], prompts: Prompts, defaults: Defaults) => Neighbours} */
function neighboursOfPrompts(items, { box, through, marks, via }, defaults) {
  return neighbours(via ? [] : items, box ? boxCorners(box) : (through ?? marks?.find((mark) => !mark.background)?.points ?? []), defaults);
}

/** @type {(state: State, prompts: Prompts, defaults: Defaults) => State} */
export const beginning = (state, prompts, defaults) => adding(state, unsolved(prompts, defaults.method, neighboursOfPrompts(state.items, prompts, defaults)), defaults.class);

/**
 * reprompting finds an item again from other prompts. With none left, it goes.
 * @type {(state: State, item: Item, prompts: Prompts, defaults: Defaults, method?: Method) => State}
 */
export function reprompting(state, item, prompts, defaults, method = item.geometry.method) {
  if (isBlank(prompts)) return removing(state, [item.label]);
  if (prompts.seeds) return reseeding(replacing(state, item, { prompts, method, rings: item.geometry.rings }), defaults);
  // The first clicks on a shared boundary may all fall inside the neighbour, so it is looked for again at each.
  const unsettled = prompts.through || isUnfinished(item.geometry.prompts);
  const nearby = unsettled ? neighboursOfPrompts(state.items.filter((other) => other !== item), prompts, defaults) : avoidedBy(state, item.geometry);
  return replacing(state, item, unsolved(prompts, method, nearby, item.geometry));
}

/**
 * reseeding finds together all the objects that have only a seed, so that touching ones share a boundary.
 * @type {(state: State, defaults: Defaults) => State}
 */
function reseeding(state, defaults) {
  const seeded = (/** @type {Item} */ item) => item.geometry.prompts.seeds?.length === 1;
  const seeds = state.items.filter(seeded).flatMap((item) => item.geometry.prompts.seeds ?? []);
  const others = state.items.filter((item) => !seeded(item) && !seeds.some((seed) => contains(item.geometry.rings, seed)));
  const avoided = neighbours(others, seeds, defaults).outlines;
  /** @type {import("./types.js").Job} */
  const job = { kind: "seeds", parents: [], group: [] };
  const items = state.items.map((item) => {
    if (!seeded(item)) return item;
    const geometry = { prompts: item.geometry.prompts, method: defaults.method, rings: item.geometry.rings, avoided, job };
    job.group.push(geometry);
    return { ...item, geometry };
  });
  return { ...state, items };
}

/** @type {(state: State, seed: Point, defaults: Defaults) => State} */
export const seeding = (state, seed, defaults) => reseeding(adding(state, { prompts: { seeds: [seed] }, method: defaults.method, rings: [] }, defaults.class), defaults);

/**
 * keptOff returns the objects that a further mark on an item must leave out.
 * @type {(state: State, item: Item, defaults: Defaults) => Neighbours}
 */
export function keptOff(state, item, defaults) {
  const { prompts, rings } = item.geometry;
  const unmarked = !standsAlone(prompts) || (prompts.start && !prompts.marks?.length);
  return unmarked ? neighbours(state.items.filter((other) => other !== item), rings[0]?.points ?? [], defaults) : avoidedBy(state, item.geometry);
}

/** @type {(state: State, item: Item, mark: Mark, defaults: Defaults) => State} */
export function marking(state, item, mark, defaults) {
  const parent = item.geometry;
  const prompts = withMark(parent.prompts, mark);
  if (isUnfinished(parent.prompts)) return reprompting(state, item, prompts, defaults);
  const nearby = keptOff(state, item, defaults);
  return replacing(state, item, { prompts, method: parent.method, rings: parent.rings, job: { kind: "mark", parents: [parent], mark, nearby } });
}

/**
 * edited is an outline that was changed by hand. From now on its marks start from it.
 * @type {(parents: Geometry[], method: Method, brush?: Brush) => Geometry}
 */
const edited = (parents, method, brush) => ({ prompts: {}, method, rings: parents.flatMap((parent) => parent.rings), job: { kind: "edit", parents, brush } });

/** @type {(state: State, item: Item | undefined, brush: Brush, defaults: Defaults) => State} */
export function brushing(state, item, brush, defaults) {
  if (item) return replacing(state, item, edited([item.geometry], item.geometry.method, brush));
  return brush.erase ? state : adding(state, edited([], defaults.method, brush), defaults.class);
}

/** @type {(state: State, item: Item, rings: Ring[]) => State} */
export const reshaping = (state, item, rings) => replacing(state, item, { prompts: {}, method: item.geometry.method, rings, job: { kind: "reshape", parents: [item.geometry] } });

/** @param {State} state */
export function merging(state) {
  const [first, ...rest] = selectedItems(state).filter((item) => !isPath(item));
  if (!rest.length) return state;
  const geometry = edited([first, ...rest].map((item) => item.geometry), first.geometry.method);
  return replacing(removing(state, rest.map((item) => item.label)), first, geometry);
}

/**
 * partsOf returns each outer ring with its holes.
 * @param {Ring[]} rings
 */
export function partsOf(rings) {
  const starts = rings.flatMap((ring, k) => (ring.hole ? [] : [k]));
  return starts.map((start, k) => rings.slice(start, starts[k + 1]));
}

/**
 * splitting makes an object of each part of the selected one.
 * @param {State} state
 */
export function splitting(state) {
  const item = activeItem(state);
  const parts = item && !item.geometry.job ? partsOf(item.geometry.rings) : [];
  if (!item || parts.length < 2) return state;
  const [first, ...rest] = parts.map((rings) => ({ prompts: { start: rings }, method: item.geometry.method, rings }));
  return rest.reduce((split, geometry) => adding(split, geometry, item.class), replacing(state, item, first));
}

/**
 * resolving finds the selected item again under the present shape and smoothness.
 * @type {(state: State, defaults: Defaults) => State}
 */
export function resolving(state, defaults) {
  const item = activeItem(state) ?? (state.items.length === 1 ? state.items[0] : undefined);
  if (!item) return state;
  const { prompts, method, origin } = item.geometry;
  if (prompts.seeds) return reseeding(state, defaults);
  const automatic = origin?.replays && !origin.prompts.all && isBlank(prompts);
  if (!automatic && (!standsAlone(prompts) || (prompts.start && !prompts.marks?.length))) return state;
  const changed = isPath(item) ? defaults.method : { ...method, wulff: defaults.method.wulff, smooth: defaults.method.smooth };
  return replacing(state, item, unsolved(prompts, changed, avoidedBy(state, item.geometry), item.geometry));
}

/**
 * joining adds items that were found or imported. If a label is taken, all get new ones.
 * @type {(state: State, items: Item[]) => State}
 */
export function joining(state, items) {
  const taken = new Set(state.items.map((item) => item.label));
  const shift = items.some((item) => taken.has(item.label)) ? nextLabel(state) - 1 : 0;
  const shifted = items.map((item) => {
    const { prompts } = item.geometry;
    const geometry = shift && prompts.avoid ? { ...item.geometry, prompts: { ...prompts, avoid: prompts.avoid.map((label) => label + shift) } } : item.geometry;
    return { ...item, label: item.label + shift, geometry };
  });
  return { ...state, items: [...state.items, ...shifted], selected: [] };
}
