// The channel, the plane and the contrast in which a picture shows.

import * as api from "./api.js";
import { byId, input, onClick, select, whileBusy } from "./dom.js";
import { load } from "./pictures.js";
import { coalesced } from "./tasks.js";

/** @import { Editor } from "./editor.js" */
/** @import { Pictures } from "./pictures.js" */
/** @import { Picture, Plane } from "./types.js" */

const axes = /** @type {const} */ (["slice", "frame"]);
const ends = /** @type {const} */ (["low", "high"]);

/** @param {number} value */
const brief = (value) => String(Math.abs(value) >= 100 ? Math.round(value) : Number(value.toPrecision(3)));

export class Display {
  #editor;
  #pictures;
  /** @type {Picture | null} */
  #shown = null;
  /** @type {Map<number, {low: number, high: number}>} what the user has set for each channel */
  #windows = new Map();

  /**
   * @param {Editor} editor
   * @param {Pictures} pictures
   */
  constructor(editor, pictures) {
    this.#editor = editor;
    this.#pictures = pictures;
    editor.watch(() => this.#show());
    select("channel").addEventListener("change", () => {
      select("channel").blur();
      this.#turn({ channel: Number(select("channel").value) });
    });
    input("project").addEventListener("change", () => this.#turn({ slice: 0, project: input("project").checked ? "max" : undefined }));
    for (const axis of axes) input(axis).addEventListener("input", () => this.#turn({ [axis]: input(axis).valueAsNumber }));
    for (const end of ends) input(end).addEventListener("input", () => this.#setWindow(end));
    onClick({
      "reset-contrast": () => {
        this.#windows.delete(this.#channel);
        this.#showWindow();
        whileBusy(this.#repaint);
      },
    });
  }

  get #channel() { return this.#shown?.plane.channel ?? 0; }

  /** @param {number} step through the slices, or else the frames */
  step(step) {
    const axis = axes.find((name) => input(name).checkVisibility() && !input(name).disabled);
    if (!axis) return;
    input(axis).stepUp(step);
    this.#turn({ [axis]: input(axis).valueAsNumber });
  }

  /** @param {Plane} change */
  #turn(change) {
    const picture = this.#shown;
    if (picture) whileBusy(() => this.#pictures.open((signal) => load(api.openPlane(picture, { ...picture.plane, ...change }, signal), signal)));
  }

  /** @param {"low" | "high"} moved */
  #setWindow(moved) {
    const [low, high] = ends.map((end) => input(end).valueAsNumber);
    const gap = (Number(input("low").max) - Number(input("low").min)) / 1000;
    this.#windows.set(this.#channel, moved === "low" ? { low: Math.min(low, high - gap), high } : { low, high: Math.max(high, low + gap) });
    this.#showWindow();
    whileBusy(this.#repaint);
  }

  #repaint = coalesced(async () => {
    const picture = this.#shown;
    const bitmap = picture && (await api.preview(picture, this.#windows.get(this.#channel) ?? null));
    if (picture === this.#editor.stage.picture) this.#editor.stage.show(picture, bitmap);
  });

  #showWindow() {
    if (!this.#shown) return;
    const { range } = this.#shown;
    const window = this.#windows.get(this.#channel) ?? range;
    for (const end of ends) {
      Object.assign(input(end), { min: Math.min(range.least, window.low), max: Math.max(range.most, window.high), value: window[end] });
      byId(`${end}-value`).textContent = brief(window[end]);
    }
  }

  #show() {
    const { picture } = this.#editor.stage;
    if (picture === this.#shown) return;
    // A folder's scans are alike, so they keep the contrast.
    const alike = picture?.entry && picture.range.deep && this.#shown?.range.deep && picture.stack.channels === this.#shown.stack.channels;
    if (picture?.name !== this.#shown?.name && !alike) this.#windows.clear();
    this.#shown = picture;
    byId("display").hidden = !picture;
    if (!picture) return;
    const { plane, stack } = picture;
    // Only a picture of three channels can be shown in colour.
    const choices = Array.from({ length: stack.channels + 1 }, (_, k) => new Option(k ? `channel ${k}` : "all channels", String(k)));
    select("channel").replaceChildren(...choices.slice(stack.channels === 3 || !plane.channel ? 0 : 1));
    Object.assign(select("channel"), { value: this.#channel, hidden: stack.channels < 2 });
    for (const axis of axes) {
      const count = stack[`${axis}s`];
      byId(`${axis}-control`).hidden = count < 2;
      Object.assign(input(axis), { max: count, value: plane[axis] || 1, disabled: axis === "slice" && Boolean(plane.project) });
      byId(`${axis}-value`).textContent = `${input(axis).disabled ? "–" : plane[axis] || 1}/${count}`;
    }
    input("project").checked = Boolean(plane.project);
    // A photograph's bar stays out of the way until it is asked for.
    byId("display").classList.toggle("needed", stack.slices > 1 || stack.frames > 1 || picture.range.deep);
    this.#showWindow();
    if (this.#windows.has(this.#channel)) whileBusy(this.#repaint);
  }
}
