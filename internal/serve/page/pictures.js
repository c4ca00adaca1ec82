// Opens pictures, and holds the work on each for as long as it is unsaved or was used lately.

import * as api from "./api.js";
import { button, byId, hideError, onClick, showError, whileBusy } from "./dom.js";
import { Newest } from "./tasks.js";
import { Work } from "./work.js";

/** @import { Editor } from "./editor.js" */
/** @import { Picture } from "./types.js" */

/** @typedef {{picture: Picture, bitmap: ImageBitmap}} Loaded */

// How many pictures keep their undo history once they are saved.
const mostHistories = 30;

/**
 * @param {Promise<Picture> | Picture} opening
 * @param {AbortSignal} [signal]
 * @returns {Promise<Loaded>}
 */
export async function load(opening, signal) {
  const picture = await opening;
  return { picture, bitmap: await api.preview(picture, null, signal) };
}

export class Pictures {
  /** @type {(work: Work) => void} is told of each change, also to a picture that is not shown */
  onChange = () => {};
  #editor;
  #folder;
  /** @type {Map<string, Work>} by the picture's key, the last used last */
  #works = new Map();
  #opening = new Newest();

  /**
   * @param {Editor} editor
   * @param {string | undefined} folder its key
   */
  constructor(editor, folder) {
    this.#editor = editor;
    this.#folder = folder;
    editor.watch(() => this.#showStatus());
    onClick({
      "keep-mine": () => whileBusy(async () => this.#troubled?.resolve(true)),
      "keep-theirs": () => whileBusy(async () => this.#troubled?.resolve(false)),
    });
    addEventListener("focus", () => editor.work?.refresh().catch((error) => api.isOutage(error) || showError(error)));
    addEventListener("beforeunload", (event) => {
      for (const work of this.unsaved) work.flush();
      if (this.unsaved.length) event.preventDefault();
    });
  }

  get unsaved() { return [...this.#works.values()].filter((work) => work.unsaved); }
  get #troubled() { return [...this.#works.values()].findLast((work) => work.failure); }

  /** @param {Picture} picture */
  async workOn(picture) {
    const fresh = this.#works.has(picture.key) ? undefined : await Work.open(picture, this.#editor.state.settings, this.#folder, (work) => this.#changed(work));
    const work = this.#works.get(picture.key) ?? /** @type {Work} */ (fresh);
    this.#works.delete(picture.key);
    this.#works.set(picture.key, work);
    for (const old of [...this.#works.values()].slice(0, -mostHistories)) {
      if (!old.unsaved && old !== this.#editor.work) this.#works.delete(old.picture.key);
    }
    if (fresh) return work;
    work.picture = picture;
    await work.refresh();
    return work;
  }

  /**
   * open shows what loading brings, unless another picture is asked for first.
   * @param {(signal: AbortSignal) => Promise<Loaded>} loading
   */
  async open(loading) {
    const signal = this.#opening.start();
    const { picture, bitmap } = await loading(signal);
    signal.throwIfAborted();
    const work = await this.workOn(picture);
    signal.throwIfAborted();
    document.title = `${picture.entry ?? picture.name} – segment`;
    byId("picture-name").textContent = picture.entry ?? picture.name;
    byId("picture-size").textContent = `${picture.width} × ${picture.height}`;
    byId("welcome").hidden = true;
    this.#editor.show(work, bitmap);
    return work;
  }

  /** @param {Work} work */
  #changed(work) {
    this.onChange(work);
    if (work === this.#editor.work) this.#editor.update();
    else this.#showStatus();
  }

  #showStatus() {
    const troubled = this.#troubled;
    const { work } = this.#editor;
    const [kind, text] = troubled ? ["failed", "Not saved"]
      : this.#folder ? (this.unsaved.length ? ["saving", "Saving…"] : ["saved", work?.hasFile ? "Saved" : ""])
        : work?.unsaved ? ["saving", "Kept in this browser"] : ["saved", work?.state.items.length ? "Downloaded" : ""];
    Object.assign(byId("saved"), { className: kind, textContent: text });
    byId("trouble").hidden = !troubled;
    byId("trouble-text").textContent = troubled ? `${troubled.picture.entry ?? troubled.picture.name} is not saved. ${troubled.failure}` : "";
    if (troubled?.failure === byId("error-text").textContent) hideError();
    button("keep-mine").hidden = button("keep-theirs").hidden = !troubled?.conflict;
    button("rescue").hidden = troubled !== work || Boolean(troubled?.conflict);
  }
}
