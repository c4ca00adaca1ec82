// Turns what the pointer does on the stage into gestures, pans and zooms.

import { clamp, distance } from "./geometry.js";

/** @import { Stage } from "./stage.js" */
/** @import { Point } from "./types.js" */

/** @typedef {{points: Point[], opposite: boolean, picking: boolean}} Track what the pointer has done since it went down */

export class Gestures {
  /** Whether the left button pans. */
  panning = false;
  /** @type {Track | null} */
  track = null;
  #stage;
  #handlers;
  /** @type {Map<number, Point>} the pointers that are down, with their places */
  #pointers = new Map();
  #moving = false; // the pointers that are down pan and pinch

  /**
   * @param {Stage} stage
   * @param {{finish: (track: Track) => void, hover: (point: Point | null) => void}} handlers
   */
  constructor(stage, handlers) {
    this.#stage = stage;
    this.#handlers = handlers;
    const { canvas } = stage;
    canvas.addEventListener("pointerdown", (event) => stage.picture && this.#down(event));
    canvas.addEventListener("pointermove", (event) => stage.picture && this.#move(event));
    canvas.addEventListener("pointerup", (event) => this.#up(event));
    canvas.addEventListener("pointercancel", (event) => {
      this.cancel();
      this.#up(event);
    });
    canvas.addEventListener("pointerleave", () => handlers.hover(null));
    canvas.addEventListener("contextmenu", (event) => event.preventDefault());
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      // A pinch on a touchpad arrives as small steps with Ctrl held.
      const steps = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
      stage.zoomBy(Math.exp(-clamp(steps, -240, 240) / 500), stage.placeOf(event));
    }, { passive: false });
  }

  cancel() {
    this.track = null;
    this.#stage.redraw();
  }

  /** @param {PointerEvent} event */
  #down(event) {
    const place = this.#stage.placeOf(event);
    this.#stage.canvas.setPointerCapture(event.pointerId);
    this.#pointers.set(event.pointerId, place);
    this.#moving = this.panning || this.#pointers.size > 1 || ![0, 2].includes(event.button);
    // Points are kept on the picture, so that a zoom in mid-gesture does not bend it.
    this.track = this.#moving ? null : {
      points: [this.#stage.toPicture(place)],
      opposite: event.button === 2 || event.altKey,
      picking: event.button === 0 && (event.shiftKey || event.ctrlKey || event.metaKey),
    };
    this.#stage.redraw();
  }

  /** @param {PointerEvent} event */
  #move(event) {
    const stage = this.#stage;
    const [x, y] = stage.placeOf(event);
    const before = this.#pointers.get(event.pointerId);
    if (before) this.#pointers.set(event.pointerId, [x, y]);
    if (this.track) {
      this.track.points.push(stage.toPicture([x, y]));
      stage.redraw();
    } else if (before && this.#moving) {
      const other = [...this.#pointers].find(([id]) => id !== event.pointerId)?.[1];
      if (other) stage.zoomBy(distance([x, y], other) / (distance(before, other) || 1), [(x + other[0]) / 2, (y + other[1]) / 2]);
      stage.panBy([(x - before[0]) / this.#pointers.size, (y - before[1]) / this.#pointers.size]);
    }
    this.#handlers.hover(stage.toPicture([x, y]));
  }

  /** @param {PointerEvent} event */
  #up(event) {
    this.#pointers.delete(event.pointerId);
    const { track } = this;
    if (!track) return;
    this.cancel();
    this.#handlers.finish(track);
  }
}
