// The list of a folder's pictures, and the way from one to the next.

import * as api from "./api.js";
import { button, byId, counted, download, element, hideError, input, isAbort, onClick, select, showError, showNotice, whileBusy } from "./dom.js";
import { draftsIn } from "./drafts.js";
import { cells, List } from "./list.js";
import { load } from "./pictures.js";

/** @import { Editor } from "./editor.js" */
/** @import { Loaded, Pictures } from "./pictures.js" */
/** @import { Work } from "./work.js" */

/** @typedef {{name: string, state: string}} Entry */

export class Folder {
  #editor;
  #pictures;
  #folder;
  /** @type {Entry[]} */
  #entries = [];
  /** @type {Map<string, Entry>} */
  #byName = new Map();
  /** @type {Entry[]} those that pass the filter */
  #shown = [];
  /** @type {Entry | undefined} */
  #current;
  /** @type {{entry: Entry, channel?: number, loading: Promise<Loaded>} | undefined} */
  #ahead;
  /** @type {List<Entry>} */
  #list = new List(byId("pictures"), (entry, row) => this.#showRow(entry, row), (entry) => this.#open(entry, 1));

  /**
   * @param {Editor} editor
   * @param {Pictures} pictures
   * @param {NonNullable<api.Session["folder"]>} folder
   */
  constructor(editor, pictures, folder) {
    this.#editor = editor;
    this.#pictures = pictures;
    this.#folder = folder;
    document.body.classList.add("in-folder");
    byId("folder-name").textContent = byId("folder-name").title = folder.name;
    byId("results-note").textContent = `Results are saved in ${folder.results}.`;
    pictures.onChange = (work) => this.#note(work);
    editor.watch(() => {
      Object.assign(button("done"), { disabled: !editor.work, ariaPressed: String(editor.state.done) });
    });
    onClick({
      previous: () => this.#step(-1),
      next: () => this.#step(1),
      done: () => (editor.state.done ? editor.commit({ ...editor.state, done: false }) : this.finish()),
    });
    for (const id of ["search", "filter"]) byId(id).addEventListener("input", () => this.#filter());
    input("search").addEventListener("change", () => input("search").blur());
    select("filter").addEventListener("change", () => select("filter").blur());
    byId("exports").append(...folder.exports.map((kind) => element("button", { value: kind.format, title: kind.about, onclick: () => whileBusy(() => this.#export(kind)) }, kind.label)));
  }

  /** start opens the picture in the address, or else the first that is not done. */
  async start() {
    await this.#read();
    addEventListener("focus", () => this.#read().catch((error) => api.isOutage(error) || showError(error)));
    const asked = this.#byName.get(new URLSearchParams(location.hash.slice(1)).get("picture") ?? "");
    await this.#open(asked ?? this.#entries.find((entry) => entry.state !== "done") ?? this.#entries[0], 1);
    for (const { source } of await draftsIn(this.#folder.key)) {
      if (source) await this.#pictures.workOn(await api.openPlane(await api.openEntry(source.entry), source.plane));
    }
  }

  /** finish marks the picture as done, and goes on to the next. */
  finish() {
    const { work, state } = this.#editor;
    if (!work || work.picture.entry !== this.#current?.name) return;
    const unfinished = state.items.find(({ geometry }) => !geometry.job && !geometry.rings.length && !geometry.path);
    if (unfinished) {
      this.#editor.commit({ ...state, selected: [unfinished.label] });
      return showNotice(`Object ${unfinished.label} has no outline yet. Finish it or delete it first.`);
    }
    this.#editor.commit({ ...state, done: true, selected: [] });
    if (this.#neighbour(1)) return this.#step(1);
    const left = this.#entries.filter((entry) => entry.state !== "done").length;
    showNotice(left ? `That was the last in the list; ${left} not done.` : "Every picture is done. The Export tab makes the data set.");
  }

  async #read() {
    const { names, states, notes } = await api.folder();
    if (notes?.length && !this.#entries.length) showNotice(notes.join(" "));
    this.#entries = names.map((name, k) => Object.assign(this.#byName.get(name) ?? { name }, { state: states[k] }));
    this.#byName = new Map(this.#entries.map((entry) => [entry.name, entry]));
    this.#filter();
  }

  /** @param {Work} work */
  #note({ picture, state, unsaved, hasFile }) {
    const entry = this.#byName.get(picture.entry ?? "");
    const now = state.done ? "done" : unsaved || hasFile ? "begun" : "new";
    if (!entry || entry.state === now) return;
    entry.state = now;
    this.#filter();
  }

  #filter() {
    const [text, state] = [input("search").value.toLowerCase(), select("filter").value];
    const wanted = (/** @type {Entry} */ entry) => (state === "all" || (state === "open" ? entry.state !== "done" : entry.state === state)) && entry.name.toLowerCase().includes(text);
    this.#shown = this.#entries.filter((entry) => entry === this.#current || wanted(entry));
    this.#list.show(this.#shown);
    const done = this.#entries.filter((entry) => entry.state === "done").length;
    byId("folder-count").textContent = `${done.toLocaleString("en")} of ${this.#entries.length.toLocaleString("en")} done`;
    byId("folder-done").style.width = `${(100 * done) / this.#entries.length}%`;
    button("previous").disabled = !this.#neighbour(-1);
    button("next").disabled = !this.#neighbour(1);
  }

  /** @type {(step: number) => Entry | undefined} */
  #neighbour = (step) => this.#shown[(this.#current ? this.#shown.indexOf(this.#current) : -1) + step];

  /** @param {number} step */
  #step(step) {
    const entry = this.#neighbour(step);
    if (entry) this.#open(entry, step);
  }

  /**
   * @param {Entry} entry
   * @param {number} step the way to the picture that is loaded ahead
   */
  #open(entry, step) {
    if (this.#current) hideError();
    this.#current = entry;
    this.#filter();
    this.#list.reveal(this.#shown.indexOf(entry));
    history.replaceState(null, "", `#${new URLSearchParams({ picture: entry.name })}`);
    const channel = this.#editor.stage.picture?.plane.channel;
    const ahead = this.#ahead?.entry === entry && this.#ahead.channel === channel ? this.#ahead.loading : undefined;
    this.#ahead = undefined;
    return whileBusy(async () => {
      try {
        await this.#pictures.open((signal) => (ahead ?? Promise.reject(new Error())).catch(() => load(api.openEntry(entry.name, channel, signal), signal)));
      } catch (error) {
        if (isAbort(error) || entry !== this.#current) return;
        // The last picture must not stay on under this one's name.
        byId("picture-name").textContent = entry.name;
        byId("picture-size").textContent = "";
        this.#editor.show(null, null);
        throw error;
      }
      const [next, shown] = [this.#neighbour(step), this.#editor.stage.picture?.plane.channel];
      this.#ahead = next && { entry: next, channel: shown, loading: load(api.openEntry(next.name, shown)) };
      this.#ahead?.loading.catch(() => {}); // it is tried again, and reported, when it is opened
    });
  }

  /**
   * @param {Entry} entry
   * @param {HTMLElement} row
   */
  #showRow(entry, row) {
    const [dot, name] = cells(row, "dot", "name");
    row.ariaSelected = String(entry === this.#current);
    row.title = `${entry.name} (${entry.state})`;
    dot.className = `dot ${entry.state}`;
    name.textContent = entry.name;
  }

  /** @param {api.Download} kind */
  async #export({ format, suffix }) {
    await Promise.all(this.#pictures.unsaved.map((work) => work.save()));
    const { length } = this.#pictures.unsaved;
    if (length) throw new Error(`The work on ${counted(length, "picture")} is not saved yet, so the data set would lack it.`);
    const { file, summary } = await api.exportFolder(format, input("only-done").checked);
    download(file, this.#folder.name + suffix);
    showNotice(summary);
  }
}
