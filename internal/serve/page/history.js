// Undo and redo.

import { sameContent } from "./state.js";

/** @import { State } from "./types.js" */

export class History {
  #states;
  #at = 0;

  /** @param {State} first */
  constructor(first) {
    this.#states = [first];
  }

  get current() { return this.#states[this.#at]; }
  get canUndo() { return this.#at > 0; }
  get canRedo() { return this.#at < this.#states.length - 1; }

  /**
   * A change of the selection alone is no step.
   * @param {State} state
   */
  push(state) {
    if (sameContent(state, this.current)) this.#states[this.#at] = state;
    else this.#states.splice(++this.#at, Infinity, state);
  }

  undo() { if (this.canUndo) this.#at--; }
  redo() { if (this.canRedo) this.#at++; }
}
