// Ways to keep requests from piling up, and from delaying what the user waits for.

// In milliseconds. A tab that is out of sight gets no frames.
const longestFrame = 100;

/** @returns {Promise<void>} settles once the next frame is drawn */
export const afterFrame = () => new Promise((resolve) => {
  requestAnimationFrame(() => setTimeout(resolve));
  setTimeout(resolve, document.hidden ? 0 : longestFrame);
});

/** Newest lets one job run: starting another aborts it, and the server stops with it. */
export class Newest {
  #controller = new AbortController();

  start() {
    this.#controller.abort();
    this.#controller = new AbortController();
    return this.#controller.signal;
  }
}

/**
 * coalesced wraps work that follows the pointer. One call runs at a time, and
 * all that arrive meanwhile are served by one more.
 * @param {() => Promise<unknown>} work
 * @returns {() => Promise<void>} settles when no call is left
 */
export function coalesced(work) {
  /** @type {Promise<void> | null} */
  let running = null;
  let wanted = false;
  const run = async () => {
    try {
      while (wanted) {
        wanted = false;
        await work();
      }
    } finally {
      running = null;
    }
  };
  return () => {
    wanted = true;
    return (running ??= Promise.resolve().then(run));
  };
}
