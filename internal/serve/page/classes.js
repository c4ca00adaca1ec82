// The classes, in the order of their number keys, and the colours of items.

import * as api from "./api.js";
import { showError } from "./dom.js";

/** @import { Item } from "./types.js" */

// The first five are those of the figures. Orange and blue come late, since they mean forward and backward.
const series = ["#f9e94e", "#1fd19b", "#e884b8", "#b4a5ff", "#5fe3f0", "#ff7a66", "#b5e853", "#f5b971", "#7fb6ff", "#d966ff"];

export class Classes {
  /** @type {string[]} */
  names = [];
  /** The class of the next item; "" is none. */
  current = "";
  #inFolder = false;
  #changed;

  /** @param {() => void} changed */
  constructor(changed) {
    this.#changed = changed;
  }

  /**
   * @param {string[]} names those that the server knows
   * @param {boolean} inFolder
   */
  start(names, inFolder) {
    this.#inFolder = inFolder;
    this.names = [...new Set([...names, ...(inFolder ? [] : JSON.parse(sessionStorage.getItem("classes") ?? "[]"))])];
    this.current = this.names[0] ?? "";
  }

  /** @param {string[]} names may be known already */
  learn(names) {
    const fresh = [...new Set(names)].filter((name) => name && !this.names.includes(name));
    if (!fresh.length) return;
    this.names = [...this.names, ...fresh];
    if (!this.#inFolder) return sessionStorage.setItem("classes", JSON.stringify(this.names));
    api.addClasses(fresh).then((all) => {
      this.names = [...new Set([...all, ...this.names])];
      this.#changed();
    }, showError);
  }

  /** @param {string} name */
  colorOfClass = (name) => (name ? series[Math.max(this.names.indexOf(name), 0) % series.length] : "#ffffff");

  /**
   * Colour tells classes apart once there are two, and until then neighbours.
   * @param {Item} item
   */
  colorOf = (item) => item.color ?? (this.names.length > 1 ? this.colorOfClass(item.class) : series[(item.label - 1) % series.length]);
}
