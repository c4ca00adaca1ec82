// Plane geometry on points, lines and rings.

/** @import { Box, Point, Ring } from "./types.js" */

/** @type {(a: Point, b: Point) => number} */
export const distance = (a, b) => Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2); // Math.hypot is several times slower

/** @type {(v: number, least: number, most: number) => number} */
export const clamp = (v, least, most) => Math.min(Math.max(v, least), most);

/** @type {(p: Point, a: Point, b: Point) => Point} */
export function nearestOnSegment(p, a, b) {
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const t = clamp(((p[0] - a[0]) * dx + (p[1] - a[1]) * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return [a[0] + t * dx, a[1] + t * dy];
}

/** @type {(p: Point, line: Point[]) => number} */
export const distanceToLine = (p, line) => line.reduce((least, q, k) => Math.min(least, distance(p, nearestOnSegment(p, line[Math.max(k - 1, 0)], q))), Infinity);

/**
 * nearest returns the candidate at the least distance, if that is within reach.
 * @template T
 * @param {T[]} candidates
 * @param {(candidate: T) => number} distanceTo
 * @param {number} reach
 */
export function nearest(candidates, distanceTo, reach) {
  let best;
  for (const candidate of candidates) {
    const gap = distanceTo(candidate);
    if (gap <= reach) [best, reach] = [candidate, gap];
  }
  return best;
}

/** @type {(box: Box) => Point[]} */
export const boxCorners = ([x0, y0, x1, y1]) => [[x0, y0], [x1, y0], [x1, y1], [x0, y1], [x0, y0]];

/** @type {(box: Box, p: Point) => boolean} */
export const inBox = ([x0, y0, x1, y1], [x, y]) => x >= x0 && x <= x1 && y >= y0 && y <= y1;

/** @type {(a: Box, b: Box) => number} */
export const gapBetween = (a, b) => Math.hypot(Math.max(a[0] - b[2], b[0] - a[2], 0), Math.max(a[1] - b[3], b[1] - a[3], 0));

/** @param {Point[]} points */
export function boxOf(points) {
  /** @type {Box} */
  let box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) box = [Math.min(box[0], x), Math.min(box[1], y), Math.max(box[2], x), Math.max(box[3], y)];
  return box;
}

/**
 * remembered computes once for each value, which must never change.
 * @template {object} K
 * @template V
 * @param {(key: K) => V} compute
 * @returns {(key: K) => V}
 */
export function remembered(compute) {
  const values = new WeakMap();
  return (key) => {
    if (!values.has(key)) values.set(key, compute(key));
    return values.get(key);
  };
}

export const boundsOf = remembered((/** @type {Ring[]} */ rings) => boxOf(rings.flatMap((ring) => ring.points)));

export const areaOf = remembered((/** @type {Ring[]} */ rings) => rings.reduce((sum, { hole, points }) => {
  const twice = points.reduce((s, [x, y], k) => s + x * points[(k + 1) % points.length][1] - y * points[(k + 1) % points.length][0], 0);
  return sum + (hole ? -0.5 : 0.5) * Math.abs(twice);
}, 0));

/** @type {(rings: Ring[], p: Point) => boolean} by the even-odd rule */
export function contains(rings, [x, y]) {
  if (!inBox(boundsOf(rings), [x, y])) return false;
  let inside = false;
  for (const { points } of rings) {
    points.forEach(([bx, by], k) => {
      const [ax, ay] = points[(k + 1) % points.length];
      if (ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay)) inside = !inside;
    });
  }
  return inside;
}

/**
 * corners returns the indices of the points that a line cannot spare (Douglas and Peucker).
 * @param {Point[]} line
 * @param {number} tolerance
 */
export function corners(line, tolerance) {
  const kept = new Set([0, line.length - 1]);
  const spans = [[0, line.length - 1]];
  for (const [from, to] of spans) {
    let [farthest, gap] = [0, tolerance];
    for (let k = from + 1; k < to; k++) {
      const d = distance(line[k], nearestOnSegment(line[k], line[from], line[to]));
      if (d > gap) [farthest, gap] = [k, d];
    }
    if (!farthest) continue;
    kept.add(farthest);
    spans.push([from, farthest], [farthest, to]);
  }
  return [...kept].sort((a, b) => a - b);
}

/** @type {(line: Point[], tolerance: number) => Point[]} */
export const simplified = (line, tolerance) => corners(line, tolerance).map((k) => line[k]).filter((p, k, kept) => !k || distance(p, kept[k - 1]) > 0);
