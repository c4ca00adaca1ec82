// The live wire: the geodesic from the last boundary click to the pointer.

import * as api from "./api.js";
import { showError } from "./dom.js";
import { coalesced } from "./tasks.js";

/** @import { Geometry, Picture, Point } from "./types.js" */

export class Wire {
  /** @type {{picture: Picture, geometry: Geometry, pointer: Point | null} | null} */
  #wanted = null;
  /** @type {Point[]} */
  #live = [];
  /** @type {Point[] | null} two clicks close no outline, so the geodesic between them stands in for it */
  #laid = null;
  #redraw;

  /** @param {() => void} redraw */
  constructor(redraw) {
    this.#redraw = redraw;
  }

  get lines() { return [this.#laid ?? [], this.#live]; }

  /**
   * @param {Picture | null} picture
   * @param {Geometry | undefined} geometry of the selected object
   * @param {Point | null} pointer
   */
  follow(picture, geometry, pointer) {
    if (geometry !== this.#wanted?.geometry) [this.#laid, this.#live] = [null, []];
    if (!pointer) this.#live = [];
    this.#wanted = picture && geometry?.prompts.through?.length ? { picture, geometry, pointer } : null;
    if (this.#wanted) this.#fetch().catch(showError);
  }

  #fetch = coalesced(async () => {
    if (!this.#wanted) return;
    const { picture, geometry, pointer } = this.#wanted;
    const { through = [] } = geometry.prompts;
    const laid = this.#laid ?? (through.length === 2 ? (await api.wire(picture, [through[0]], through[1], geometry.method)).points : []);
    const live = pointer ? (await api.wire(picture, through, pointer, geometry.method)).points : [];
    if (geometry !== this.#wanted?.geometry) return;
    [this.#laid, this.#live] = [laid, this.#wanted.pointer ? live : []];
    this.#redraw();
  });
}
