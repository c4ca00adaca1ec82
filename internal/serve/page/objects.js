// The panel of classes and objects, and the actions on whole objects.

import * as api from "./api.js";
import { button, byId, counted, element, input, onClick, showNotice, whileBusy } from "./dom.js";
import { areaOf, boundsOf, boxOf, contains, inBox } from "./geometry.js";
import { cells, List } from "./list.js";
import { originOf } from "./solver.js";
import * as edit from "./state.js";

/** @import { Editor } from "./editor.js" */
/** @import { Item, Point, Ring } from "./types.js" */

/** @param {Item} item */
function sizeText({ geometry: { rings, path, job } }) {
  if (path) return `${Math.round(path.length).toLocaleString("en")} px long`;
  if (rings.length) return `${Math.round(areaOf(rings)).toLocaleString("en")} px²`;
  return job ? "…" : "unfinished";
}

/** @type {(rings: Ring[], others: Item[]) => boolean} whether most of an outline lies in other objects, or it holds the middle of one */
function isTaken(rings, others) {
  const middle = (/** @type {Ring[]} */ of) => [boundsOf(of)].map(([x0, y0, x1, y1]) => /** @type {Point} */ ([(x0 + x1) / 2, (y0 + y1) / 2]))[0];
  return others.some(({ geometry }) => geometry.rings.length && (contains(geometry.rings, middle(rings)) || contains(rings, middle(geometry.rings))));
}

export class ObjectsPanel {
  #editor;
  /** @type {List<Item>} */
  #list = new List(byId("objects"), (item, row) => this.#showRow(item, row), (item, event) => this.#click(item, event));
  /** @type {number[]} */
  #revealed = [];
  #chips = "";

  /** @param {Editor} editor */
  constructor(editor) {
    this.#editor = editor;
    editor.watch(() => this.#show());
    const selected = () => editor.state.selected;
    onClick({
      new: () => editor.commit(edit.selecting(editor.state, [])),
      delete: () => editor.commit(edit.removing(editor.state, selected())),
      clear: () => editor.commit({ ...editor.state, items: [], selected: [] }),
      merge: () => editor.commit(edit.merging(editor.state)),
      split: () => editor.commit(edit.splitting(editor.state)),
      hide: () => editor.commit(edit.changing(editor.state, selected(), { hidden: !edit.selectedItems(editor.state).every((item) => item.hidden) })),
      automatic: () => editor.commit(edit.beginning(editor.state, {}, editor.defaults)),
      all: () => whileBusy(() => this.#findAll()),
    });
    input("color").addEventListener("change", () => editor.commit(edit.changing(editor.state, selected(), { color: input("color").value })));
    input("class-name").addEventListener("change", () => {
      const name = input("class-name").value.trim();
      input("class-name").value = "";
      input("class-name").blur();
      editor.classes.learn([name]);
      if (name) this.classify(name);
    });
  }

  /** @param {string} name becomes the class of the selected items, and of those to come */
  classify(name) {
    const editor = this.#editor;
    editor.classes.current = name;
    editor.commit(edit.changing(editor.state, edit.selectedItems(editor.state).filter((item) => item.class !== name).map((item) => item.label), { class: name }));
  }

  /** @param {number} step through the list, from the selected item */
  selectNext(step) {
    const { state, stage } = this.#editor;
    const at = state.items.findIndex((item) => item.label === state.selected.at(-1));
    const item = state.items.at((at < 0 ? Math.min(step, 0) : at + step) % state.items.length);
    if (!item) return;
    this.#editor.commit(edit.selecting(state, [item.label]));
    const [x0, y0, x1, y1] = this.#boundsOf(item);
    if (x0 <= x1 && !(inBox(stage.visible, [x0, y0]) && inBox(stage.visible, [x1, y1]))) stage.frame([x0, y0, x1, y1], stage.zoom);
  }

  zoomToSelection() {
    const corners = edit.selectedItems(this.#editor.state).map((item) => this.#boundsOf(item)).filter(([x0, , x1]) => x0 <= x1);
    if (corners.length) this.#editor.stage.frame(boxOf(corners.flatMap(([x0, y0, x1, y1]) => /** @type {Point[]} */ ([[x0, y0], [x1, y1]]))));
    else this.#editor.stage.fit();
  }

  /** @param {Item} item */
  #boundsOf({ geometry }) {
    return geometry.path ? boxOf(geometry.path.points) : boundsOf(geometry.rings);
  }

  async #findAll() {
    const { work, defaults } = this.#editor;
    if (!work) return;
    const prompts = { all: true };
    const { objects } = await api.outline(work.picture, { prompts, method: defaults.method });
    const origin = originOf(prompts, objects.length);
    const fresh = objects.filter(({ rings }) => !isTaken(rings, work.state.items));
    if (fresh.length) work.commit(edit.joining(work.state, fresh.map(({ label, rings }) => ({ label, class: defaults.class, geometry: { prompts: {}, method: defaults.method, rings, origin } }))));
    showNotice(`Found ${counted(objects.length, "object")}${fresh.length < objects.length ? `, of which ${objects.length - fresh.length} were there already` : ""}.`, true);
  }

  /**
   * @param {Item} item
   * @param {MouseEvent} event
   */
  #click(item, { target, detail, shiftKey, ctrlKey, metaKey }) {
    const editor = this.#editor;
    const { state } = editor;
    const anchor = state.items.findIndex(({ label }) => label === state.selected[0]);
    if (target instanceof Element && target.matches(".eye")) {
      editor.commit(edit.changing(state, [item.label], { hidden: !item.hidden }));
    } else if (shiftKey && anchor >= 0) {
      const [from, to] = [anchor, state.items.indexOf(item)].sort((a, b) => a - b);
      editor.commit(edit.selecting(state, [...new Set([state.selected[0], ...state.items.slice(from, to + 1).map(({ label }) => label)])]));
    } else {
      editor.commit(ctrlKey || metaKey ? edit.toggling(state, item.label) : edit.selecting(state, [item.label]));
      if (detail === 2) this.zoomToSelection();
    }
  }

  /**
   * @param {Item} item
   * @param {HTMLElement} row
   */
  #showRow(item, row) {
    const [swatch, label, name, size, eye] = cells(row, "swatch", "label", "name", "size", "eye");
    row.ariaSelected = String(this.#editor.state.selected.includes(item.label));
    row.classList.toggle("unseen", Boolean(item.hidden));
    swatch.style.background = this.#editor.classes.colorOf(item);
    label.textContent = String(item.label);
    name.textContent = item.class || (edit.isPath(item) ? "path" : "object");
    name.classList.toggle("note", !item.class);
    size.textContent = sizeText(item);
    eye.title = item.hidden ? "Show" : "Hide";
  }

  #showClasses() {
    const { classes, state } = this.#editor;
    const chosen = edit.activeItem(state)?.class ?? classes.current;
    const chips = JSON.stringify(classes.names);
    if (chips !== this.#chips) {
      this.#chips = chips;
      byId("classes").replaceChildren(...classes.names.map((name, k) => {
        const key = element("kbd", {}, k < 9 ? String(k + 1) : "");
        key.style.background = classes.colorOfClass(name);
        return element("button", { value: name, title: name, onclick: () => this.classify(name) }, key, element("bdi", {}, name));
      }));
    }
    for (const chip of byId("classes").querySelectorAll("button")) chip.ariaPressed = String(chip.value === chosen);
  }

  #show() {
    const { state, work, classes } = this.#editor;
    const selected = edit.selectedItems(state);
    const paths = state.items.filter(edit.isPath).length;
    this.#showClasses();
    this.#list.show(state.items);
    if (state.selected !== this.#revealed) this.#list.reveal(state.items.findIndex(({ label }) => label === state.selected.at(-1)));
    this.#revealed = state.selected;
    byId("summary").textContent = [counted(state.items.length - paths, "object"), paths && counted(paths, "path")].filter(Boolean).join(", ");
    for (const id of ["new", "delete", "hide"]) button(id).disabled = !selected.length;
    button("merge").disabled = selected.filter((item) => !edit.isPath(item)).length < 2;
    button("split").disabled = edit.partsOf(edit.activeItem(state)?.geometry.rings ?? []).length < 2;
    button("clear").disabled = !state.items.length;
    button("automatic").disabled = button("all").disabled = !work;
    input("color").disabled = !selected.length;
    input("color").value = selected.length ? classes.colorOf(selected[0]) : "#888888";
  }
}
