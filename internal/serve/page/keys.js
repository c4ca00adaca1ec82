// The keyboard. A control with data-key is clicked by that key; the rest are listed here.

import { byId, find, hideError, input } from "./dom.js";
import { selecting } from "./state.js";

/** @import { Display } from "./display.js" */
/** @import { Editor } from "./editor.js" */
/** @import { Folder } from "./folder.js" */
/** @import { ObjectsPanel } from "./objects.js" */

/** @typedef {Record<string, (() => unknown) | undefined>} Actions by the key's name in upper case */

const panStep = 60;

/** @param {number} steps */
function resizeBrush(steps) {
  input("brush").stepUp(steps);
  input("brush").dispatchEvent(new Event("input"));
}

/** @param {EventTarget | null} target */
const takesText = (target) => target instanceof HTMLInputElement && ["text", "search", "number"].includes(target.type);

/**
 * @param {Editor} editor
 * @param {{objects: ObjectsPanel, display: Display, folder?: Folder}} panels
 */
export function connectKeys(editor, { objects, display, folder }) {
  const { stage, gestures } = editor;
  /** @type {Actions} */
  const plain = {
    ESCAPE: () => (gestures.track ? gestures.cancel() : [hideError(), editor.commit(selecting(editor.state, []))]),
    "[": () => resizeBrush(-2),
    "]": () => resizeBrush(2),
    ",": () => objects.selectNext(-1),
    ".": () => objects.selectNext(1),
    "<": () => display.step(-1),
    ">": () => display.step(1),
    Z: () => objects.zoomToSelection(),
    C: () => folder?.finish(),
    L: () => [byId("tab-label").click(), input("class-name").focus()],
  };
  // These belong to a control that has the focus.
  /** @type {Actions} */
  const unfocused = {
    " ": () => editor.holdPan(true),
    ENTER: () => byId("new").click(),
    ARROWLEFT: () => stage.panBy([panStep, 0]),
    ARROWRIGHT: () => stage.panBy([-panStep, 0]),
    ARROWUP: () => stage.panBy([0, panStep]),
    ARROWDOWN: () => stage.panBy([0, -panStep]),
  };

  /** @param {KeyboardEvent} event */
  function actionOf({ key, code, ctrlKey, metaKey, altKey, shiftKey, target }) {
    const name = key.toUpperCase();
    if (takesText(target)) return name === "ESCAPE" ? () => /** @type {HTMLElement} */ (target).blur() : undefined;
    if (find("shortcuts", HTMLDialogElement).open || (altKey && !"[]".includes(key))) return undefined;
    if ((ctrlKey || metaKey) && !altKey) {
      /** @type {Actions} */
      const held = {
        Z: () => editor.step(shiftKey ? "redo" : "undo"),
        Y: () => editor.step("redo"),
        O: () => byId(folder ? "import" : "open").click(),
        S: () => (folder ? editor.work?.save() : find("downloads", HTMLElement).querySelector("button[value=json]")?.dispatchEvent(new MouseEvent("click"))),
        A: () => editor.commit(selecting(editor.state, editor.state.items.map((item) => item.label))),
      };
      return held[name];
    }
    const control = [...document.querySelectorAll("[data-key]")].find((node) => node.getAttribute("data-key")?.split(" ").includes(name));
    // On a French keyboard the digits need Shift, so their keys count too.
    const className = editor.classes.names[Number(/^\d$/.test(key) ? key : code.replace("Digit", "")) - 1];
    return (className ? () => objects.classify(className) : undefined) ?? plain[name] ?? (target === document.body ? unfocused[name] : undefined)
      ?? (control instanceof HTMLElement ? () => control.click() : undefined);
  }

  addEventListener("keydown", (event) => {
    const action = actionOf(event);
    if (!action) return;
    event.preventDefault();
    // A key that is held down must not mark a run of pictures as done.
    if (!(event.repeat && "CFA".includes(event.key.toUpperCase()))) action();
  });
  addEventListener("keyup", ({ key }) => key === " " && editor.holdPan(false));
  addEventListener("blur", () => editor.holdPan(false));
  // After a click, Space and Enter are the page's again; they must not press the same button.
  const release = () => document.activeElement instanceof HTMLElement && document.activeElement.matches("button, [type=checkbox], [type=range], .list") && document.activeElement.blur();
  addEventListener("click", ({ detail }) => detail > 0 && release());
  stage.canvas.addEventListener("pointerenter", release);
}
