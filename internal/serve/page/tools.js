// Turns what the pointer does on the stage into marks, pans and zooms.

import { distance, simplified, withBox, withPoint, withStroke, without } from "./marks.js";

// Distances on the screen, in CSS pixels.
const clickSlop = 4;
const rimSlack = 12;
const eraserReach = 12;
const strokeTolerance = 1.2;

export const hints = {
  object: "Click or draw on the object.",
  background: "Click or draw on what is not the object.",
  box: "Drag a box round the object.",
  boundary: "Click three or more points along the boundary, in order.",
  seed: "Click once in each object.",
  erase: "Click a mark to remove it.",
  pan: "Drag to pan. The wheel zooms.",
};

// Each tool maps the marks and the places that the pointer has passed to new marks.
const strokeTool = (kind) => (marks, places, stage) => {
  const onPicture = places.map((place) => stage.holds(place, rimSlack));
  if (!onPicture.includes(true)) return marks;
  places = places.slice(onPicture.indexOf(true), onPicture.lastIndexOf(true) + 1);
  if (places.every((place) => distance(place, places[0]) < clickSlop)) places = [places[0]];
  return withStroke(marks, kind, simplified(places.map((place) => stage.pointAt(place)), strokeTolerance / stage.zoom));
};

const clickTool = (kind) => (marks, places, stage) => {
  const point = stage.pointAt(places.at(-1));
  const repeated = marks[kind].some((other) => distance(other, point) * stage.zoom < clickSlop);
  return stage.holds(places.at(-1), rimSlack) && !repeated ? withPoint(marks, kind, point) : marks;
};

function boxTool(marks, places, stage) {
  const [a, b] = [places[0], places.at(-1)].map((place) => stage.pointAt(place));
  const box = [Math.min, Math.max].map((pick) => [pick(a[0], b[0]), pick(a[1], b[1])]);
  const narrowest = Math.min(box[1][0] - box[0][0], box[1][1] - box[0][1]);
  return narrowest * stage.zoom < clickSlop ? marks : withBox(marks, box);
}

const tools = {
  object: strokeTool("foreground"),
  background: strokeTool("background"),
  box: boxTool,
  boundary: clickTool("through"),
  seed: clickTool("seeds"),
  erase: (marks, places, stage) => without(marks, stage.toPicture(places.at(-1)), eraserReach / stage.zoom),
};

const otherKind = { object: "background", background: "object" };

export class Gestures {
  tool = "object";
  panning = false; // while Space is held
  #stage;
  #handlers;
  #pointers = new Map(); // those that are down, with their places
  #gesture = null;
  #moving = false; // the pointers that are down pan and pinch

  // handlers: marks() gives the marks, commit(marks) takes new ones, and
  // hover(point) follows the pointer, with null when it is off the picture.
  constructor(stage, handlers) {
    this.#stage = stage;
    this.#handlers = handlers;
    const on = (type, listener) => stage.canvas.addEventListener(type, (event) => stage.picture && listener(event), { passive: false });
    on("pointerdown", (event) => this.#down(event));
    on("pointermove", (event) => this.#move(event));
    on("pointerup", (event) => this.#up(event));
    on("pointercancel", (event) => {
      this.cancel();
      this.#up(event);
    });
    on("pointerleave", () => handlers.hover(null));
    on("contextmenu", (event) => event.preventDefault());
    on("wheel", (event) => {
      event.preventDefault();
      // A pinch on a touchpad arrives as small steps with Ctrl held.
      const steps = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
      stage.zoomBy(Math.exp(-Math.min(Math.max(steps, -240), 240) / 500), stage.placeOf(event));
    });
  }

  // draft is the marks as they would be if the gesture ended now.
  get draft() {
    const marks = this.#handlers.marks();
    if (!this.#gesture) return marks;
    return this.#gesture.tool(marks, this.#gesture.points.map(this.#stage.toScreen), this.#stage);
  }

  cancel() {
    this.#gesture = null;
    this.#stage.redraw();
  }

  #down(event) {
    const place = this.#stage.placeOf(event);
    this.#stage.canvas.setPointerCapture(event.pointerId);
    this.#pointers.set(event.pointerId, place);
    const tool = tools[[this.tool, "pan", otherKind[this.tool]][event.button]];
    // Points are kept on the picture, so that a zoom in mid-gesture does not bend it.
    this.#gesture = tool && !this.panning && this.#pointers.size === 1 ? { tool, points: [this.#stage.toPicture(place)] } : null;
    this.#moving = !this.#gesture;
    this.#stage.redraw();
  }

  #move(event) {
    const stage = this.#stage;
    const place = stage.placeOf(event);
    const before = this.#pointers.get(event.pointerId);
    if (before) this.#pointers.set(event.pointerId, place);
    if (this.#gesture) {
      this.#gesture.points.push(stage.toPicture(place));
      stage.redraw();
    } else if (before && this.#moving) {
      const other = [...this.#pointers].find(([id]) => id !== event.pointerId)?.[1];
      if (other) stage.zoomBy(distance(place, other) / (distance(before, other) || 1), place.map((v, axis) => (v + other[axis]) / 2));
      stage.panBy(place.map((v, axis) => (v - before[axis]) / this.#pointers.size));
    }
    this.#handlers.hover(stage.holds(place, rimSlack) ? stage.pointAt(place) : null);
  }

  #up(event) {
    this.#pointers.delete(event.pointerId);
    if (!this.#gesture) return;
    const marks = this.draft;
    this.cancel();
    this.#handlers.commit(marks);
  }
}
