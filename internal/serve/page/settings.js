// The controls of the Wulff shape, the smoothness, the centres and the tools.

import * as api from "./api.js";
import { button, byId, input, onClick, select, showError, whileBusy } from "./dom.js";
import { ShapeControls } from "./shape.js";
import { activeItem, isPath, resolving } from "./state.js";
import { coalesced } from "./tasks.js";
import { tools } from "./tools.js";

/** @import { Editor } from "./editor.js" */
/** @import { Settings } from "./types.js" */

const zoomStep = 1.5;

/**
 * A change that is not final is part of a drag: it moves the centres of the
 * outline in hand, and the outline follows when the drag ends.
 * @type {(editor: Editor, change: Partial<Settings>, final: boolean) => void}
 */
function set(editor, change, final) {
  const before = editor.work?.state.settings ?? editor.state.settings;
  const settings = { ...editor.state.settings, ...change };
  editor.preview({ ...editor.state, settings });
  if (!final) return;
  if (editor.work && JSON.stringify(settings) === JSON.stringify(before)) return editor.preview(null);
  const again = settings.wulff !== before.wulff || settings.smooth !== before.smooth;
  editor.commit(again ? resolving(editor.state, editor.defaults) : editor.state);
}

/** @param {Editor} editor */
export function connectSettings(editor) {
  // A SPEC that the server refuses never enters the state.
  const shape = new ShapeControls((/** @type {string} */ wulff, /** @type {boolean} */ final) => {
    if (!final) return set(editor, { wulff }, false);
    return whileBusy(() => api.shape(wulff).then(() => set(editor, { wulff }, true), (error) => {
      editor.preview(null);
      throw error;
    }));
  });
  let drawn = "";
  const drawRim = coalesced(async () => {
    if (drawn !== editor.state.settings.wulff) shape.showRim(await api.shape((drawn = editor.state.settings.wulff)));
  });

  const powers = () => [...new Set([...(input("median").checked ? [1] : []), input("power").valueAsNumber])];
  input("power").addEventListener("input", () => set(editor, { p: powers() }, false));
  input("smooth").addEventListener("input", () => set(editor, { smooth: Number((2 ** input("smooth").valueAsNumber).toPrecision(2)) }, false));
  input("median").addEventListener("change", () => set(editor, { p: powers() }, true));
  select("metric").addEventListener("change", () => set(editor, { centers: select("metric").value }, true));
  // A slider that is dragged back to where it began sends no change event.
  for (const type of ["change", "pointerup"]) {
    document.addEventListener(type, ({ target }) => target instanceof HTMLInputElement && target.type === "range" && editor.previewing && set(editor, {}, true));
  }

  editor.watch(() => {
    const { wulff, smooth, p, centers } = editor.state.settings;
    if (document.activeElement !== input("spec") || drawn !== wulff) shape.show(wulff);
    drawRim().catch(showError);
    input("smooth").valueAsNumber = Math.log2(smooth);
    byId("smooth-value").textContent = String(smooth);
    input("power").value = byId("power-value").textContent = String(p.at(-1));
    if (p.at(-1) !== 1) input("median").checked = p.includes(1);
    select("metric").value = centers;
  });
}

/** @param {Editor} editor */
export function connectTools(editor) {
  const buttons = [...document.querySelectorAll("nav button")].filter((control) => control instanceof HTMLButtonElement).filter(({ dataset }) => dataset.tool);
  for (const control of buttons) control.addEventListener("click", () => editor.choose(control.dataset.tool ?? "object"));
  onClick({
    undo: () => editor.step("undo"),
    redo: () => editor.step("redo"),
    visible: () => editor.stage.redraw(),
    "zoom-in": () => editor.stage.zoomBy(zoomStep),
    "zoom-out": () => editor.stage.zoomBy(1 / zoomStep),
    "zoom-fit": () => editor.stage.fit(),
  });
  input("brush").addEventListener("input", () => editor.update());
  for (const id of ["follow", "stiffness"]) {
    byId(id).addEventListener("change", () => {
      byId(id).blur();
      const item = activeItem(editor.state);
      if (item && isPath(item)) editor.commit(resolving(editor.state, editor.defaults));
    });
  }
  editor.watch(() => {
    const { work, tool } = editor;
    for (const control of buttons) Object.assign(control, { disabled: !work, ariaPressed: String(control.dataset.tool === tool) });
    for (const option of byId("status").querySelectorAll("[data-for]")) option.toggleAttribute("hidden", !work || !option.getAttribute("data-for")?.split(" ").includes(tool));
    byId("hint").textContent = byId("hint").title = work ? tools[tool].hint : "";
    byId("brush-value").textContent = `${Math.round(20 * editor.brushRadius) / 10} px`;
    button("undo").disabled = !work?.canUndo;
    button("redo").disabled = !work?.canRedo;
  });
}
