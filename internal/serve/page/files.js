// Files in and out: pictures that are chosen, dropped or pasted, samples, imports and downloads.

import * as api from "./api.js";
import { button, byId, counted, download, element, input, onClick, select, showNotice, whileBusy } from "./dom.js";
import { keepFile, keptFile } from "./drafts.js";
import { load } from "./pictures.js";
import { resultOf, stateOf } from "./result.js";
import { joining } from "./state.js";

/** @import { Editor } from "./editor.js" */
/** @import { Pictures } from "./pictures.js" */

/** @param {File} file */
const holdsOutlines = (file) => /\.((geo)?json|roi|zip)$/i.test(file.name);

export class Files {
  #editor;
  #pictures;
  #session;

  /**
   * @param {Editor} editor
   * @param {Pictures} pictures
   * @param {api.Session} session
   */
  constructor(editor, pictures, session) {
    this.#editor = editor;
    this.#pictures = pictures;
    this.#session = session;
    this.#connectInputs();
    this.#offerSamples();
    const buttons = session.downloads.map((kind) => element("button", { value: kind.format, title: kind.about, onclick: () => whileBusy(() => this.#download(kind)) }, kind.label));
    byId("downloads").append(...buttons);
    editor.watch(() => {
      const { work, state, previewing } = editor;
      for (const control of buttons) control.disabled = !work?.solved || previewing || !state.items.length;
      button("import").disabled = !work;
    });
  }

  /** A server that is started on another picture shows that one. */
  get #lastPicture() { return `after ${this.#session.picture?.key}`; }

  /** start opens the picture that this tab showed before a reload, or else the server's. */
  async start() {
    const [kind, name] = JSON.parse(sessionStorage.getItem(this.#lastPicture) ?? "[]");
    const { picture, result } = this.#session;
    const file = kind === "file" && (await keptFile().catch(() => undefined));
    byId("welcome").hidden = Boolean(picture);
    if (file) return this.#openFile(file);
    if (kind === "sample") return this.#openSample(name);
    const work = picture && (await this.#pictures.open((signal) => load(picture, signal)));
    if (!work || !result || work.canUndo) return undefined;
    const state = stateOf(result);
    this.#editor.classes.learn(state.items.map((item) => item.class));
    work.commit(state);
    return work.downloaded(state);
  }

  #connectInputs() {
    onClick({
      open: () => input("file").click(),
      browse: () => input("file").click(),
      import: () => input("outlines").click(),
      rescue: () => this.#rescue(),
    });
    for (const id of ["file", "outlines"]) {
      input(id).addEventListener("change", () => {
        this.#take([...(input(id).files ?? [])], id === "outlines");
        input(id).value = "";
      });
    }
    addEventListener("paste", ({ clipboardData }) => this.#take([...(clipboardData?.files ?? [])], false));
    for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
      addEventListener(type, (event) => {
        event.preventDefault();
        document.body.classList.toggle("dropping", type === "dragover");
        if (type === "drop") this.#take([...(event.dataTransfer?.files ?? [])], false);
      });
    }
  }

  /**
   * In a folder no other picture can be opened, so a picture is taken for a mask.
   * @param {File[]} files
   * @param {boolean} outlines
   */
  #take(files, outlines) {
    const picture = outlines || this.#session.folder ? undefined : files.find((file) => !holdsOutlines(file));
    whileBusy(async () => {
      if (picture) await this.#openFile(picture);
      for (const file of picture ? files.filter(holdsOutlines) : files) await this.#import(file);
    });
  }

  /** @param {File} file */
  async #openFile(file) {
    const most = this.#session.mostUploadBytes;
    if (file.size > most) throw new Error(`${file.name}: the page takes files of up to ${most / 2 ** 20} MiB; for this one, run segment serve with its name.`);
    await this.#pictures.open((signal) => load(api.upload(file, signal), signal));
    sessionStorage.setItem(this.#lastPicture, JSON.stringify(["file"]));
    await keepFile(file).catch(() => showNotice("The browser has no room for this picture. After a reload, open it again to find your work."));
  }

  /** @param {string} name */
  async #openSample(name) {
    await this.#pictures.open((signal) => load(api.openSample(name, signal), signal));
    sessionStorage.setItem(this.#lastPicture, JSON.stringify(["sample", name]));
  }

  #offerSamples() {
    const { samples, picture, folder } = this.#session;
    for (const { name, credit } of folder ? [] : samples) {
      select("samples").append(element("option", { title: credit }, name));
      if (picture) continue;
      const thumbnail = element("img", { src: `api/samples/${name}`, alt: "" });
      byId("gallery").append(element("button", { title: credit, value: name, onclick: () => whileBusy(() => this.#openSample(name)) }, thumbnail, name));
    }
    select("samples").addEventListener("change", () => {
      const { value } = select("samples");
      whileBusy(() => this.#openSample(value));
      select("samples").value = "";
      select("samples").blur();
    });
  }

  /** @param {File} file */
  async #import(file) {
    const { work, classes } = this.#editor;
    if (!work) throw new Error(`${file.name} holds outlines. Open its picture first, or drop the two together.`);
    const { result, notes } = await api.importFile(work.picture, file);
    if (!result) return;
    const { items, settings } = stateOf(result, work.state.settings);
    classes.learn(items.map((item) => item.class));
    work.commit(joining(work.state.items.length ? work.state : { ...work.state, settings }, items));
    showNotice([`Imported ${counted(items.length, "object")} from ${file.name}.`, ...(notes ?? [])].join(" "), !notes?.length);
  }

  /** @param {api.Download} kind */
  async #download({ format, suffix }) {
    const { work } = this.#editor;
    if (!work) return;
    const { state, picture } = work;
    download(await api.output(picture, format, resultOf(state, picture)), picture.stem + suffix);
    if (["json", "coco", "labelme", "geojson", "roi", "mask", "tiff"].includes(format)) work.downloaded(state);
  }

  // The page writes this file itself, since the server may be gone.
  #rescue() {
    const { work } = this.#editor;
    if (work) download(new Blob([JSON.stringify(resultOf(work.state, work.picture))]), `${work.picture.stem}.json`);
  }
}
