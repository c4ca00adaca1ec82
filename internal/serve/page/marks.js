// The user's marks, as values that are never changed in place, and their history.
// A point is [x, y], and 0,0 is the centre of the top-left pixel.

export const noMarks = Object.freeze({ foreground: [], background: [], box: null, through: [], seeds: [], automatic: false });

// Strokes combine with everything, but a box, boundary clicks and seeds exclude each other.
const strokesOf = ({ foreground, background }) => ({ ...noMarks, foreground, background });

export const withStroke = (marks, kind, points) => ({ ...marks, [kind]: [...marks[kind], points] });
export const withBox = (marks, box) => ({ ...strokesOf(marks), box });
export const withPoint = (marks, kind, point) => ({ ...strokesOf(marks), [kind]: [...marks[kind], point] });

export const isBlank = (m) => !m.automatic && !m.box && !(m.foreground.length + m.background.length + m.through.length + m.seeds.length);

// promptOf returns what the server is sent, or null while the marks ask for no outline.
export function promptOf({ automatic, ...prompt }) {
  if (prompt.through.length < 3) prompt.through = [];
  return automatic || !isBlank(prompt) ? prompt : null;
}

export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

function distanceToSegment(p, a, b) {
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const along = ((p[0] - a[0]) * dx + (p[1] - a[1]) * dy) / (dx * dx + dy * dy || 1);
  const t = Math.min(Math.max(along, 0), 1);
  return distance(p, [a[0] + t * dx, a[1] + t * dy]);
}

function distanceToLine(p, line) {
  return line.reduce((least, q, k) => Math.min(least, distanceToSegment(p, line[Math.max(k - 1, 0)], q)), Infinity);
}

export const boxCorners = ([[x0, y0], [x1, y1]]) => [[x0, y0], [x1, y0], [x1, y1], [x0, y1], [x0, y0]];

// without removes the mark nearest to p, if one is within reach.
export function without(marks, p, reach) {
  let result = marks;
  const consider = (line, rest) => {
    const gap = distanceToLine(p, line);
    if (gap <= reach) [reach, result] = [gap, { ...marks, ...rest }];
  };
  if (marks.box) consider(boxCorners(marks.box), { box: null });
  for (const kind of ["foreground", "background", "through", "seeds"]) {
    marks[kind].forEach((mark, k) => consider(Array.isArray(mark[0]) ? mark : [mark], { [kind]: marks[kind].toSpliced(k, 1) }));
  }
  return result;
}

// simplified drops the points that a stroke can spare (Douglas and Peucker),
// which keeps the command line short.
export function simplified(line, tolerance) {
  let [farthest, gap] = [0, tolerance];
  for (let k = 1; k < line.length - 1; k++) {
    const d = distanceToSegment(line[k], line[0], line.at(-1));
    if (d > gap) [farthest, gap] = [k, d];
  }
  if (!farthest) return distance(line[0], line.at(-1)) > 0 ? [line[0], line.at(-1)] : [line[0]];
  return [...simplified(line.slice(0, farthest + 1), tolerance).slice(0, -1), ...simplified(line.slice(farthest), tolerance)];
}

export class History {
  #states;
  #at = 0;

  constructor(first) {
    this.#states = [first];
  }

  get current() { return this.#states[this.#at]; }
  get canUndo() { return this.#at > 0; }
  get canRedo() { return this.#at < this.#states.length - 1; }

  push(state) {
    if (JSON.stringify(state) === JSON.stringify(this.current)) return;
    this.#states.splice(++this.#at, Infinity, state);
  }

  undo() { if (this.canUndo) this.#at--; }
  redo() { if (this.canRedo) this.#at++; }
}
