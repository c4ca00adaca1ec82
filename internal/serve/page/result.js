// Converts between the page's state and a result file.

import { isBlank } from "./prompts.js";
import { defaultSettings, isPath } from "./state.js";

/** @import { Geometry, Item, Origin, Picture, Prompts, Result, SavedObject, State } from "./types.js" */

/**
 * sharedOrigin returns the run of the command that gave exactly these items, if one did.
 * @param {Item[]} items
 */
export function sharedOrigin(items) {
  const origin = items[0]?.geometry.origin;
  const whole = origin?.count === items.length && items.every(({ label, geometry }, k) => geometry.origin === origin && (!origin.replays || label === k + 1));
  return whole ? origin : undefined;
}

/** @type {(item: Item) => SavedObject} */
const savedObject = ({ label, class: name, color, geometry: { prompts, method, rings } }) => ({
  label,
  class: name || undefined,
  color,
  // An outline that nothing corrects is its own start.
  prompts: isBlank(prompts) || (prompts.start && !prompts.marks?.length) ? undefined : prompts,
  settings: { wulff: method.wulff, smooth: method.smooth, channel: method.channel },
  rings: rings.length ? rings : undefined,
});

/** @type {(state: State, picture: Picture) => Result} */
export function resultOf({ items, settings, done }, { width, height }) {
  const objects = items.filter((item) => !isPath(item));
  return {
    format: 1,
    state: done ? "done" : "begun",
    image: { width, height },
    wulff: { spec: settings.wulff },
    prompts: sharedOrigin(objects)?.prompts ?? {},
    settings,
    objects: objects.filter(({ geometry }) => geometry.rings.length).map(savedObject),
    unfinished: objects.filter(({ geometry }) => !geometry.rings.length && !isBlank(geometry.prompts)).map(savedObject),
    paths: items.filter(isPath).map(({ label, class: name, color, geometry: { prompts, method, path } }) =>
      ({ label, class: name || undefined, color, via: prompts.via ?? [], follow: method.follow, stiffness: method.stiffness, ...path })),
  };
}

/**
 * promptsOf returns the part of a file's prompts that made one of its objects.
 * @type {(result: Result, object: SavedObject) => Prompts}
 */
function promptsOf({ prompts, objects }, object) {
  if (object.prompts) return object.prompts;
  if (prompts.seeds) return prompts.seeds[object.label - 1] && !prompts.marks?.length ? { seeds: [prompts.seeds[object.label - 1]] } : {};
  return objects.length === 1 && !prompts.all && (prompts.start || !prompts.outline) ? { ...prompts, outline: undefined } : {};
}

/** @type {(result: Result, fallback?: import("./types.js").Settings) => State} */
export function stateOf(result, fallback = defaultSettings) {
  const { wulff, smooth, p, centers } = result.settings;
  const settings = { wulff: result.wulff.spec || wulff || fallback.wulff, smooth: smooth || fallback.smooth, p: p?.length ? p : fallback.p, centers: centers || fallback.centers };
  const method = { wulff: wulff || settings.wulff, smooth: settings.smooth, channel: result.image.channel };
  // Another version may have made the file, so its prompts are kept but not trusted to replay.
  /** @type {Origin} */
  const origin = { prompts: result.prompts, count: result.objects.length, replays: false };
  /** @type {(saved: {label: number, class?: string, color?: string}, geometry: Geometry) => Item} */
  const item = ({ label, class: name = "", color }, geometry) => ({ label, class: name, color, geometry });
  const items = [
    ...result.objects.map((o) => item(o, { prompts: promptsOf(result, o), method: o.settings ?? method, rings: o.rings ?? [], origin })),
    ...(result.unfinished ?? []).map((o) => item(o, { prompts: o.prompts ?? {}, method: o.settings ?? method, rings: [] })),
    ...(result.paths ?? []).map((path) => {
      const { via, follow, stiffness, points, length = 0, tortuosity = 0, width = 0 } = path;
      return item(path, { prompts: { via }, method: { ...method, follow, stiffness }, rings: [], path: points?.length ? { points, length, tortuosity, width } : undefined });
    }),
  ];
  return { items, selected: [], settings, done: result.state === "done" };
}
