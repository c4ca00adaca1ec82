// The work on one picture: its history, its jobs, and its way to a file. It goes on
// when the page turns to another picture, until all of it is saved.

import * as api from "./api.js";
import { isAbort, messageOf, showError, showNotice, whileBusy } from "./dom.js";
import * as drafts from "./drafts.js";
import { History } from "./history.js";
import { resultOf, stateOf } from "./result.js";
import { Solver } from "./solver.js";
import { emptyState, sameContent } from "./state.js";
import { afterFrame, coalesced } from "./tasks.js";

/** @import { Method, Picture, Settings, State } from "./types.js" */

// In milliseconds. In a folder the browser keeps a draft only if the save is slow.
const retryDelay = 2000;
const draftDelay = 300;

export class Work {
  /** Why the last save failed, if it did. */
  failure = "";
  /** Whether the file has changed under this work. */
  conflict = false;
  /** @type {string[]} */
  notes = [];
  #history;
  /** @type {State | null} what is in a file: the folder's, or a download */
  #saved;
  #revision = "";
  #folder;
  #changed;
  #draftTimer = 0;
  #retryTimer = 0;
  /** @type {State | null} what the browser's draft holds */
  #drafted = null;
  solver = new Solver((method) => this.#pictureFor(method), showError);

  /**
   * @param {Picture} picture
   * @param {State} state
   * @param {string | undefined} folder its key, if results are saved there
   * @param {(work: Work) => void} changed
   */
  constructor(picture, state, folder, changed) {
    this.picture = picture;
    this.#history = new History(state);
    this.#saved = state;
    this.#folder = folder;
    this.#changed = changed;
  }

  /**
   * open takes up a picture where its file, or the browser's draft, left it.
   * @param {Picture} picture
   * @param {Settings} settings for a picture that has none yet
   * @param {string | undefined} folder
   * @param {(work: Work) => void} changed
   */
  static async open(picture, settings, folder, changed) {
    const [stored, draft] = await Promise.all([folder ? api.stored(picture) : undefined, drafts.draftOf(picture.key).catch(() => undefined)]);
    const work = new Work(picture, stored?.result ? stateOf(stored.result, settings) : emptyState(settings), folder, changed);
    work.#revision = (draft ?? stored)?.revision ?? "";
    work.notes = stored?.notes ?? [];
    if (!draft) return work;
    if (draft.downloaded) work.#saved = draft.state;
    work.#history.push(draft.state);
    await work.#keepDraft();
    if (folder && work.#drafted && draft.tab !== drafts.tab) await drafts.drop(draft);
    work.#follow();
    return work;
  }

  get state() { return this.#history.current; }
  get canUndo() { return this.#history.canUndo; }
  get canRedo() { return this.#history.canRedo; }
  get solved() { return this.state.items.every(({ geometry }) => !geometry.job); }
  get hasFile() { return this.#revision !== ""; }

  get unsaved() {
    return !(this.#saved && sameContent(this.state, this.#saved)) && (this.#folder !== undefined || this.state.items.length > 0);
  }

  /** @param {State} state */
  commit(state) {
    const edited = !sameContent(state, this.state);
    this.#history.push(state);
    if (edited) this.#follow();
    else this.#changed(this);
  }

  undo() {
    this.#history.undo();
    this.#follow();
  }

  redo() {
    this.#history.redo();
    this.#follow();
  }

  /** @param {State} state is in a file that the user has downloaded */
  downloaded(state) {
    if (this.#folder) return;
    this.#saved = state;
    this.#keepDraft();
    this.#changed(this);
  }

  /** flush puts into the browser's keeping at once what was about to go there. */
  flush() {
    if (this.#draftTimer) this.#keepDraft();
  }

  /** refresh takes up what another tab or program has written to the file. */
  async refresh() {
    const { state } = this;
    if (!this.#folder || this.unsaved) return;
    const stored = await api.stored(this.picture);
    if (stored.revision === this.#revision || !sameContent(state, this.state)) return;
    this.#adopt(stored);
    showNotice(`The result of ${this.picture.name} has changed on disk, and is loaded again. Undo brings back what was here.`);
  }

  /**
   * resolve ends a conflict. The version that loses is kept beside the file.
   * @param {boolean} mine
   */
  async resolve(mine) {
    const copy = await this.#write(mine ? "replace" : "aside");
    if (!mine) this.#adopt(await api.stored(this.picture));
    this.conflict = false;
    if (copy) showNotice(`The other version is kept as ${copy}.`);
    this.#follow();
  }

  /** @param {api.Stored} stored */
  #adopt({ result, revision, notes }) {
    this.#saved = result ? stateOf(result, this.state.settings) : emptyState(this.state.settings);
    this.#revision = revision;
    this.notes = notes ?? [];
    this.#history.push(this.#saved);
    this.#changed(this);
  }

  /** @param {Method} method */
  async #pictureFor({ channel }) {
    const { picture } = this;
    return (channel ?? 0) === (picture.plane.channel ?? 0) ? picture : api.openPlane(picture, { ...picture.plane, channel });
  }

  #follow() {
    clearTimeout(this.#retryTimer);
    if (this.#drafted !== this.state) this.#draftTimer ||= setTimeout(() => this.#keepDraft(), this.#folder ? draftDelay : 0);
    whileBusy(async () => {
      try {
        await this.solver.settle(this.state);
      } catch (error) {
        if (!isAbort(error)) this.#fail(error);
        throw error;
      }
      if (!this.#folder) this.failure = "";
      this.#changed(this);
      await afterFrame();
      await this.save();
    });
    this.#changed(this);
  }

  /** @param {unknown} error */
  #fail(error) {
    this.conflict = api.refusedWith(error, 409);
    this.failure = messageOf(error);
    clearTimeout(this.#retryTimer);
    // A server that refuses the token is another one, and will not change its mind.
    if (!api.refusedWith(error, 403, 409)) this.#retryTimer = setTimeout(() => this.#follow(), retryDelay);
    this.#changed(this);
  }

  /** save writes what can be written now. It never fails: failure and conflict tell how it went. */
  save = coalesced(async () => {
    if (!this.#folder) return this.#keepDraft();
    if (this.conflict || !this.solved) return undefined;
    try {
      const copy = this.unsaved && (await this.#write());
      if (copy) showNotice(`The file that was in the result's place is kept as ${copy}.`);
    } catch (error) {
      return this.#fail(error);
    }
    this.failure = "";
    if (this.#drafted || !this.unsaved) await this.#keepDraft();
    return this.#changed(this);
  });

  /** @param {"replace" | "aside"} [onConflict] */
  async #write(onConflict) {
    const { state, picture } = this;
    // Until the answer comes, the file may hold either state.
    this.#saved = null;
    const { revision, copy } = await api.save(picture, { result: resultOf(state, picture), revision: this.#revision, onConflict });
    if (onConflict !== "aside") [this.#saved, this.#revision] = [state, revision];
    return copy;
  }

  async #keepDraft() {
    clearTimeout(this.#draftTimer);
    this.#draftTimer = 0;
    const { state, unsaved, picture: { key, entry, plane } } = this;
    const source = this.#folder && entry ? { folder: this.#folder, entry, plane } : undefined;
    const [had, wanted] = [this.#drafted, unsaved || !this.#folder];
    this.#drafted = wanted ? state : null;
    try {
      if (wanted) await drafts.keep({ picture: key, state, revision: this.#revision, downloaded: !unsaved, source });
      else if (had) await drafts.drop({ picture: key, tab: drafts.tab });
    } catch (error) {
      this.#drafted = null;
      if (this.#folder) return;
      this.failure = `The browser cannot keep this work (${messageOf(error)}). Download the JSON before you leave.`;
      this.#changed(this);
    }
  }
}
