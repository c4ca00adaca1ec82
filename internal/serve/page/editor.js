// The picture on the stage, the tool in hand, and the state that the panels show.

import { Classes } from "./classes.js";
import { byId, find, hideError, input, select } from "./dom.js";
import { drawBand, drawBrushTip, drawGuides, drawScene } from "./draw.js";
import { boxOf } from "./geometry.js";
import { Gestures } from "./gestures.js";
import { Stage } from "./stage.js";
import { activeItem, defaultSettings, emptyState, keptOff } from "./state.js";
import { heldBy, toolFor } from "./tools.js";
import { Wire } from "./wire.js";

/** @import { Track } from "./gestures.js" */
/** @import { Item, Point, State } from "./types.js" */
/** @import { Work } from "./work.js" */

export class Editor {
  /** @type {Work | null} */
  work = null;
  tool = "object";
  classes = new Classes(() => this.update());
  stage = new Stage(find("backdrop", HTMLCanvasElement), find("stage", HTMLCanvasElement), (context) => this.#draw(context));
  gestures = new Gestures(this.stage, { finish: (track) => this.commit(this.#after(track)), hover: (point) => this.#hover(point) });
  /** @type {(item: Item) => import("./draw.js").CenterMark[]} */
  centersOf = () => [];

  /** The state while there is no picture, which holds only settings. */
  #blank = emptyState(defaultSettings);
  /** @type {State | null} ahead of the history while a slider is dragged */
  #preview = null;
  /** @type {(() => void)[]} */
  #watchers = [];
  /** @type {Point | null} */
  #pointer = null;
  #wire = new Wire(() => this.stage.redraw());

  get state() { return this.#preview ?? this.work?.state ?? this.#blank; }
  get previewing() { return this.#preview !== null; }
  get brushRadius() { return 2 ** input("brush").valueAsNumber / 2; }

  /** @returns {import("./state.js").Defaults} */
  get defaults() {
    const { wulff, smooth } = this.state.settings;
    const stiffness = input("stiffness").value === "" ? undefined : input("stiffness").valueAsNumber;
    const method = { wulff, smooth, channel: this.stage.picture?.plane.channel, follow: select("follow").value, stiffness };
    return { class: this.classes.current, keepOff: input("keep-off").checked, method };
  }

  /** @param {() => void} watcher is called after every change */
  watch(watcher) {
    this.#watchers.push(watcher);
  }

  update() {
    for (const watcher of this.#watchers) watcher();
    this.#hover(this.#pointer);
    this.stage.redraw();
  }

  /**
   * @param {Work | null} work
   * @param {ImageBitmap | null} bitmap
   */
  show(work, bitmap) {
    this.gestures.cancel();
    this.#blank = emptyState(this.state.settings);
    [this.work, this.#preview] = [work, null];
    this.stage.show(work?.picture ?? null, bitmap);
    this.classes.learn(this.state.items.map((item) => item.class));
    this.update();
  }

  /** @param {string} tool */
  choose(tool) {
    this.gestures.cancel();
    this.tool = tool;
    this.holdPan(false);
    this.update();
  }

  /** @param {boolean} held */
  holdPan(held) {
    this.gestures.panning = held || this.tool === "pan";
    this.stage.canvas.classList.toggle("pan", this.gestures.panning);
  }

  /** @param {State} state */
  commit(state) {
    const item = activeItem(state);
    if (item?.geometry.rings.length && !item.geometry.job && item.label !== activeItem(this.state)?.label) {
      this.work?.solver.prepare(item.geometry, keptOff(state, item, this.defaults).outlines);
    }
    this.#preview = null;
    hideError();
    if (this.work) return this.work.commit(state);
    this.#blank = state;
    return this.update();
  }

  /** @param {State | null} state is shown, but is no step of the history */
  preview(state) {
    this.#preview = state;
    this.update();
  }

  /** @param {"undo" | "redo"} way */
  step(way) {
    this.gestures.cancel();
    this.#preview = null;
    hideError();
    this.work?.[way]();
  }

  /** @param {Track} track */
  #gesture(track) {
    return { ...track, state: this.state, stage: this.stage, defaults: this.defaults, brushRadius: this.brushRadius };
  }

  /** @param {Track} track */
  #after(track) {
    return toolFor(this.tool, track.picking)?.(this.#gesture(track)) ?? this.state;
  }

  /** @param {Point | null} point */
  #hover(point) {
    const { stage, tool } = this;
    this.#pointer = point;
    const onPicture = point && stage.picture && stage.holds(point, 12) ? stage.snapped(point) : null;
    byId("pointer").textContent = onPicture?.join(", ") ?? "";
    const holds = point && tool !== "brush" && heldBy(this.#gesture({ points: [point], opposite: false, picking: false }), tool === "box" || tool === "reshape");
    stage.canvas.classList.toggle("grip", Boolean(holds));
    this.#wire.follow(stage.picture, activeItem(this.state)?.geometry, tool === "boundary" && !holds ? onPicture : null);
    if (["box", "brush", "boundary"].includes(tool)) stage.redraw();
  }

  /** @param {CanvasRenderingContext2D} context */
  #draw(context) {
    const { stage, tool, gestures: { track, panning } } = this;
    byId("zoom-fit").textContent = `${stage.picture ? Math.round(100 * stage.zoom) : 100}%`;
    if (!stage.picture) return;
    const state = track ? this.#after(track) : this.state;
    if (input("visible").checked) {
      drawScene(context, stage, { state, colorOf: this.classes.colorOf, centersOf: this.centersOf, wires: this.#wire.lines, vertices: tool === "reshape" });
    }
    if (track && (track.picking || tool === "reshape") && state.items === this.state.items) drawBand(context, stage, boxOf([track.points[0], track.points[track.points.length - 1]]));
    if (!this.#pointer || panning) return;
    if (tool === "brush") drawBrushTip(context, stage, this.#pointer, this.brushRadius);
    if (tool === "box" && !track) drawGuides(context, stage, this.#pointer);
  }
}
