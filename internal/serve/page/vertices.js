// Reshapes an outline by its vertices. A traced ring has a point at every pixel, so
// only its corners at the present zoom are shown, and the points between them follow.

import { corners, distance, nearest, nearestOnSegment } from "./geometry.js";

/** @import { Point, Ring } from "./types.js" */

/** @typedef {{ring: number, index: number}} Vertex */

// On the screen, in CSS pixels: how far a ring may stray from the line between two
// vertices, and the side from which a point is a vertex whatever its angle.
const cornerTolerance = 1.5;
const longSide = 14;

/** @type {WeakSet<Point>} the points that the user has handled, which stay vertices */
const handled = new WeakSet();
/** @type {WeakMap<Point, number>} the points that have followed a vertex, which become none unless the zoom grows */
const followedAt = new WeakMap();
/** @type {WeakMap<Ring, {zoom: number, indices: number[]}>} */
const cornersOfRing = new WeakMap();

/** @type {(ring: Ring, zoom: number) => number[]} */
export function verticesOf(ring, zoom) {
  const { points } = ring;
  if (cornersOfRing.get(ring)?.zoom !== zoom) cornersOfRing.set(ring, { zoom, indices: corners([...points, points[0]], cornerTolerance / zoom) });
  const kept = new Set(cornersOfRing.get(ring)?.indices);
  const long = (/** @type {number} */ k) => distance(points[(k + points.length) % points.length], points[(k + 1) % points.length]) * zoom > longSide;
  return points.flatMap((p, k) => (handled.has(p) || (zoom > (followedAt.get(p) ?? 0) && (kept.has(k) || long(k) || long(k - 1))) ? [k] : []));
}

/** @type {(rings: Ring[], p: Point, zoom: number, reach: number) => Vertex | undefined} */
export function vertexAt(rings, p, zoom, reach) {
  const all = rings.flatMap((ring, r) => verticesOf(ring, zoom).map((index) => ({ ring: r, index })));
  return nearest(all, ({ ring, index }) => distance(p, rings[ring].points[index]), reach);
}

/**
 * withVertexAt adds a vertex where the outline passes nearest to p, if that is within reach.
 * @type {(rings: Ring[], p: Point, reach: number) => {rings: Ring[], vertex: Vertex} | undefined}
 */
export function withVertexAt(rings, p, reach) {
  const sides = rings.flatMap(({ points }, ring) => points.map((from, k) => ({ ring, k, at: nearestOnSegment(p, from, points[(k + 1) % points.length]) })));
  const side = nearest(sides, ({ at }) => distance(p, at), reach);
  if (!side) return undefined;
  const { ring, k, at } = side;
  const { hole, points } = rings[ring];
  const existing = nearest([k, (k + 1) % points.length], (index) => distance(at, points[index]), reach / 4);
  const point = existing === undefined ? rounded(at) : /** @type {Point} */ ([...points[existing]]);
  handled.add(point);
  const changed = existing === undefined ? points.toSpliced(k + 1, 0, point) : points.with(existing, point);
  return { rings: rings.with(ring, { hole, points: changed }), vertex: { ring, index: existing ?? k + 1 } };
}

/** @type {(p: Point) => Point} to the precision of a result file */
const rounded = ([x, y]) => [Math.round(x * 1000) / 1000, Math.round(y * 1000) / 1000];

/**
 * span returns the indices from the vertex before to the vertex after, and marks those two as handled.
 * @type {(ring: Ring, index: number, zoom: number) => number[]}
 */
function span(ring, index, zoom) {
  const vertices = verticesOf(ring, zoom);
  const n = ring.points.length;
  const at = vertices.indexOf(index);
  const [before, after] = [at + vertices.length - 1, at + 1].map((k) => vertices[k % vertices.length]);
  handled.add(ring.points[before]).add(ring.points[after]);
  return Array.from({ length: ((after - before + n - 1) % n) + 2 }, (_, k) => (before + k) % n);
}

/** @type {(rings: Ring[], vertex: Vertex, to: Point, zoom: number) => Ring[]} */
export function withVertexMoved(rings, { ring, index }, to, zoom) {
  const points = [...rings[ring].points];
  const indices = span(rings[ring], index, zoom);
  const peak = indices.indexOf(index);
  const [dx, dy] = [to[0] - points[index][0], to[1] - points[index][1]];
  for (let k = 1; k < indices.length - 1; k++) {
    const share = k <= peak ? k / peak : (indices.length - 1 - k) / (indices.length - 1 - peak);
    const [x, y] = points[indices[k]];
    points[indices[k]] = rounded([x + share * dx, y + share * dy]);
    followedAt.set(points[indices[k]], zoom);
  }
  handled.add(points[index]);
  return rings.with(ring, { hole: rings[ring].hole, points });
}

/**
 * withoutVertex joins its neighbours by a straight side. A ring that is left with no area goes, with its holes.
 * @type {(rings: Ring[], vertex: Vertex, zoom: number) => Ring[]}
 */
export function withoutVertex(rings, { ring, index }, zoom) {
  const { hole, points } = rings[ring];
  if (verticesOf(rings[ring], zoom).length <= 3) {
    const next = rings.findIndex((other, k) => k > ring && (hole || !other.hole));
    return rings.toSpliced(ring, (next < 0 ? rings.length : next) - ring);
  }
  const gone = new Set(span(rings[ring], index, zoom).slice(1, -1));
  return rings.with(ring, { hole, points: points.filter((_, k) => !gone.has(k)) });
}
