// What the server works out about the present state: measures, centres and the command line.

import * as api from "./api.js";
import { button, byId, element, find, input, onClick, select, showError, whileBusy } from "./dom.js";
import { centerMarks, drawCenter } from "./draw.js";
import { sharedOrigin } from "./result.js";
import { activeItem, isPath } from "./state.js";
import { afterFrame, coalesced } from "./tasks.js";

/** @import { CenterMark } from "./draw.js" */
/** @import { Editor } from "./editor.js" */
/** @import { Description, Item, Ring, Settings } from "./types.js" */

// The bar above the picture shows what these notes tell the command's user.
const aboutDisplay = /--(channel|slice|frame|page)\b|: showing values/;

/** @param {number} p */
const powerName = (p) => (p === 1 ? "median" : p === 2 ? "mean" : `p = ${p}`);

/** @param {(Node | string)[]} cells */
const row = (...cells) => element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));

/** @param {CenterMark} mark */
function centerRow(mark) {
  const swatch = element("canvas", { width: 36, height: 36 });
  const context = /** @type {CanvasRenderingContext2D} */ (swatch.getContext("2d"));
  context.scale(2, 2);
  drawCenter(context, [9, 9.5], mark, 5.5);
  return row(swatch, mark.kind === "both" ? powerName(mark.p) : `${mark.kind} ${powerName(mark.p)}`, `${mark.x.toFixed(1)}, ${mark.y.toFixed(1)}`);
}

async function copyCommand() {
  await navigator.clipboard.writeText(byId("command").textContent ?? "");
  byId("copy").textContent = "Copied";
  setTimeout(() => (byId("copy").textContent = "Copy"), 1500);
}

export class Details {
  #editor;
  /** @type {WeakMap<Ring[], Description & {settings: Settings, picture: string, symmetric: boolean}>} */
  #described = new WeakMap();
  #answer = { question: "", command: "", where: "", notes: /** @type {string[]} */ ([]) };

  /** @param {Editor} editor */
  constructor(editor) {
    this.#editor = editor;
    editor.centersOf = (item) => (select("show-centers").value !== "none" && this.#featured.has(item) ? this.#centersOf(item) : []);
    editor.watch(() => {
      this.#show();
      if (this.#request) whileBusy(this.#describe);
    });
    for (const id of ["show-centers", "only-selected"]) byId(id).addEventListener("change", () => editor.update());
    onClick({ copy: () => copyCommand().catch(() => showError(new Error("The browser refused to copy. Click the command, then press Ctrl+C."))) });
  }

  /** The item that the panels tell of. */
  get #subject() {
    const { state } = this.#editor;
    return activeItem(state) ?? (state.items.length === 1 ? state.items[0] : undefined);
  }

  /** @type {Set<Item>} the items whose centres are wanted */
  #featured = new Set();

  /** @param {Item} item */
  #centersOf(item) {
    const description = this.#described.get(item.geometry.rings);
    return description ? centerMarks(description.centers, description.symmetric) : [];
  }

  /**
   * replayed returns the prompts that give these items again under the present settings, if any do.
   * @param {Item[]} items
   */
  #replayed(items) {
    const origin = sharedOrigin(items);
    const { state: { settings }, stage: { picture } } = this.#editor;
    const method = items[0]?.geometry.method;
    const same = method && method.wulff === settings.wulff && method.smooth === settings.smooth && method.channel === picture?.plane.channel;
    return origin?.replays && (same || input("only-selected").checked) ? { prompts: origin.prompts, method } : undefined;
  }

  /** The command of the selected item alone, where that is not the picture's. */
  get #single() {
    const { state } = this.#editor;
    const item = activeItem(state);
    return item && state.items.length > 1 && item.geometry.origin?.replays && item.geometry.origin.count === 1 ? [{ ...item, label: 1 }] : undefined;
  }

  /** What the server has yet to be asked, if anything. */
  get #request() {
    const { work, state: { items, settings } } = this.#editor;
    if (!work || !items.length || !work.solved) return undefined;
    const { picture } = work;
    const objects = [...this.#featured].filter(({ geometry: { rings } }) => {
      const known = this.#described.get(rings);
      return rings.length && !(known?.settings === settings && known.picture === picture.id);
    }).map(({ label, geometry }) => ({ label, rings: geometry.rings }));
    const replayed = this.#replayed((input("only-selected").checked && this.#single) || items);
    const question = JSON.stringify([picture.id, settings, replayed]);
    return objects.length || question !== this.#answer.question ? { picture, question, body: { objects, settings, ...replayed } } : undefined;
  }

  #describe = coalesced(async () => {
    await afterFrame();
    const request = this.#request;
    if (!request) return;
    const { picture, question, body } = request;
    const { objects, symmetric, notes, command, where } = await api.describe(picture, body);
    objects.forEach((description, k) => this.#described.set(body.objects[k].rings, { ...description, settings: body.settings, picture: picture.id, symmetric }));
    this.#answer = { question, command, where, notes: objects.length ? (notes ?? []) : this.#answer.notes };
    this.#show();
    this.#editor.stage.redraw();
  });

  /** @param {Item | undefined} item */
  #measuresOf(item) {
    const path = item?.geometry.path;
    if (!path) return (item && this.#described.get(item.geometry.rings)?.measures) ?? [];
    const pixel = this.#editor.stage.picture?.pixel;
    const real = pixel && path.points.slice(1).reduce((sum, [x, y], k) => sum + Math.hypot((x - path.points[k][0]) * pixel.x, (y - path.points[k][1]) * pixel.y), 0);
    const length = `${path.length.toFixed(1)} px`;
    return [["length", real ? `${Number(real.toPrecision(4))} ${pixel.unit} (${length})` : length], ["tortuosity", path.tortuosity.toFixed(3)], ...(path.width ? [["mean width", `${path.width.toFixed(1)} px`]] : [])];
  }

  #show() {
    const { work, state, previewing } = this.#editor;
    const subject = this.#subject;
    this.#featured = new Set(select("show-centers").value === "all" ? state.items : subject ? [subject] : []);
    // While an outline is on its way the old figures stay, so that the panel does not jump.
    if (!subject?.geometry.rings.length || this.#described.has(subject.geometry.rings)) {
      const marks = subject ? this.#centersOf(subject) : [];
      find("measures", HTMLTableElement).tBodies[0].replaceChildren(...this.#measuresOf(subject).map((cells) => row(...cells)));
      find("centers", HTMLTableElement).tBodies[0].replaceChildren(...marks.map(centerRow));
      byId("centers-note").textContent = marks[0]?.kind === "both" ? "Forward and backward coincide: the shape is symmetric." : subject ? "" : "Select an object to see its centres.";
    }
    const pictureNotes = work?.picture.notes?.filter((note) => !aboutDisplay.test(note)).map((note) => note.replace(`${work.picture.name}: `, "")) ?? [];
    const notes = new Set([...pictureNotes, ...(work?.notes ?? []), ...(subject ? [...(subject.geometry.notes ?? []), ...this.#answer.notes] : [])]);
    byId("notes").replaceChildren(...[...notes].map((note) => element("li", {}, note)));

    const outlined = state.items.some((item) => item.geometry.rings.length || (isPath(item) && item.geometry.path));
    const current = Boolean(work?.solved) && !previewing && !this.#request;
    byId("command").textContent = outlined ? this.#answer.command : "";
    byId("command-note").textContent = outlined ? this.#answer.where : "";
    byId("only-selected").parentElement?.toggleAttribute("hidden", !this.#single);
    document.body.classList.toggle("stale", !current);
    button("copy").disabled = !outlined || !current;
  }
}
