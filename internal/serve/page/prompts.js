// One item's prompts, as values that are never changed in place.

import { boxCorners, distance, distanceToLine, nearest } from "./geometry.js";

/** @import { Box, Mark, Point, Prompts } from "./types.js" */

const pointLists = /** @type {const} */ (["through", "seeds", "via"]);

/** @type {(prompts: Prompts, mark: Mark) => Prompts} */
export const withMark = (prompts, mark) => ({ ...prompts, marks: [...(prompts.marks ?? []), mark] });

/** @param {Prompts} prompts */
export const isBlank = (prompts) => !prompts.box && ![prompts.marks, prompts.start, prompts.init, ...pointLists.map((kind) => prompts[kind])].some((list) => list?.length);

/**
 * isUnfinished reports whether there are prompts, but too few for an outline or a path.
 * @param {Prompts} prompts
 */
export function isUnfinished({ marks, box, through, seeds, start, init, via }) {
  if (via) return via.length < 2;
  if (through?.length) return through.length < 3;
  return Boolean(marks?.length) && !box && !seeds && !start && !init && !marks?.some((mark) => !mark.background);
}

/**
 * standsAlone reports whether the prompts give their one object again, so that a mark can be added to them.
 * @param {Prompts} prompts
 */
export const standsAlone = (prompts) => !isBlank(prompts) && !prompts.seeds && !prompts.all && !prompts.scribbles && !prompts.outline;

/**
 * A Handle is a part of the prompts that can be dragged or erased.
 * @typedef {{line: Point[], side?: boolean, moved: (from: Point, to: Point) => Prompts, erased: () => Prompts}} Handle
 */

/** @type {(prompts: Prompts, box: Box) => Handle[]} */
function boxHandles(prompts, box) {
  const corners = boxCorners(box);
  /** @type {(line: Point[], sides: number[]) => Handle} */
  const handle = (line, sides) => ({
    line,
    side: true,
    erased: () => ({ ...prompts, box: undefined }),
    moved(_, to) {
      const [x0, y0, x1, y1] = box.map((v, side) => (sides.includes(side) ? to[side % 2] : v));
      return x0 === x1 || y0 === y1 ? prompts : { ...prompts, box: [Math.min(x0, x1), Math.min(y0, y1), Math.max(x0, x1), Math.max(y0, y1)] };
    },
  });
  return [0, 1, 2, 3].flatMap((k) => [handle(corners.slice(k, k + 2), [(k + 1) % 4]), handle([corners[k]], [k, (k + 1) % 4])]);
}

/**
 * @param {Prompts} prompts
 * @param {(p: Point) => Point} held keeps a point on the picture
 * @returns {Handle[]}
 */
export function handlesOf(prompts, held) {
  const marks = prompts.marks ?? [];
  return [
    ...(prompts.box ? boxHandles(prompts, prompts.box) : []),
    ...marks.map((mark, k) => /** @satisfies {Handle} */ ({
      line: mark.points,
      erased: () => ({ ...prompts, marks: marks.toSpliced(k, 1) }),
      moved(from, to) {
        const points = mark.points.length === 1 ? [to] : mark.points.map(([x, y]) => held([x + to[0] - from[0], y + to[1] - from[1]]));
        return { ...prompts, marks: marks.with(k, { ...mark, points }) };
      },
    })),
    ...pointLists.flatMap((kind) => (prompts[kind] ?? []).map((point, k, points) => /** @satisfies {Handle} */ ({
      line: [point],
      erased: () => ({ ...prompts, [kind]: points.toSpliced(k, 1) }),
      moved: (_, to) => ({ ...prompts, [kind]: points.with(k, to) }),
    }))),
  ];
}

/**
 * handleAt prefers a point to a line that passes through it.
 * @type {(handles: Handle[], p: Point, reach: number) => Handle | undefined}
 */
export const handleAt = (handles, p, reach) =>
  nearest(handles.filter(({ line }) => line.length === 1), ({ line }) => distance(p, line[0]), reach) ?? nearest(handles, ({ line }) => distanceToLine(p, line), reach);
