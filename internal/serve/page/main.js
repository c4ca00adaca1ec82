// Connects the controls, the keyboard and dropped files to the editor.

import * as api from "./api.js";
import { byId, element, hideError, showError, whileBusy } from "./dom.js";
import { Editor } from "./editor.js";
import { noMarks } from "./marks.js";
import { copyCommand } from "./report.js";

export const editor = new Editor();

const zoomStep = 1.5;
const panSteps = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };

function connectControls() {
  const clicks = {
    open: () => byId("file").click(),
    browse: () => byId("file").click(),
    help: () => byId("shortcuts").showModal(),
    dismiss: hideError,
    automatic: () => editor.change({ marks: { ...noMarks, automatic: true } }),
    undo: () => editor.undo(),
    redo: () => editor.redo(),
    clear: () => editor.change({ marks: noMarks }),
    visible: () => editor.stage.redraw(),
    median: ({ target }) => editor.change({ median: target.checked }),
    copy: () => copyCommand().catch(() => showError(new Error("The browser refused to copy. Click the command, then press Ctrl+C."))),
    "zoom-in": () => editor.stage.zoomBy(zoomStep),
    "zoom-out": () => editor.stage.zoomBy(1 / zoomStep),
    "zoom-fit": () => editor.stage.fit(),
  };
  for (const [id, listener] of Object.entries(clicks)) byId(id).addEventListener("click", listener);
  for (const button of document.querySelectorAll("[data-tool]")) button.addEventListener("click", () => editor.choose(button.dataset.tool));
  byId("metric").addEventListener("change", ({ target }) => editor.change({ metric: target.value }));

  const sliders = { power: (v) => v, smooth: (v) => Number((2 ** v).toPrecision(2)) };
  for (const [id, valueOf] of Object.entries(sliders)) {
    byId(id).addEventListener("input", ({ target }) => editor.change({ [id]: valueOf(Number(target.value)) }, false));
  }
  // A slider that is dragged back to where it began sends no change event.
  for (const type of ["change", "pointerup"]) {
    document.addEventListener(type, ({ target }) => target.type === "range" && editor.endDrag());
  }
}

function holdPan(held) {
  editor.gestures.panning = held;
  editor.stage.canvas.classList.toggle("pan", held || editor.gestures.tool === "pan");
}

// actionOf returns what a key does, if anything.
function actionOf({ key, ctrlKey, metaKey, altKey, shiftKey, target }) {
  const name = key.toUpperCase();
  const click = (control) => control && (() => control.click());
  if (altKey || target.type === "text" || byId("shortcuts").open) return null;
  if (ctrlKey || metaKey) return click(byId({ Z: shiftKey ? "redo" : "undo", Y: "redo", O: "open" }[name]));
  if (key === "?") return click(byId("help"));
  if (key === "Escape") return () => [editor.gestures.cancel(), hideError()];
  // Space and the arrows belong to a control that has the focus.
  if (target === document.body && key === " ") return () => holdPan(true);
  if (target === document.body && panSteps[key]) return () => editor.stage.panBy(panSteps[key]);
  return click([...document.querySelectorAll("[data-key]")].find((control) => control.dataset.key.split(" ").includes(name)));
}

function connectKeys() {
  addEventListener("keydown", (event) => {
    const action = actionOf(event);
    if (!action) return;
    event.preventDefault();
    action();
  });
  addEventListener("keyup", ({ key }) => key === " " && holdPan(false));
  addEventListener("blur", () => holdPan(false));
  // Over the picture, Space pans; it must not press the button that was clicked last.
  byId("stage").addEventListener("pointerenter", () => document.activeElement.matches("button, [type=checkbox], [type=range]") && document.activeElement.blur());
}

function connectFiles(mostBytes) {
  const openFile = (file) => file && editor.open((signal) => {
    if (file.size > mostBytes) {
      throw new Error(`${file.name}: the page takes files of up to ${mostBytes / 2 ** 20} MiB; for this one, run segment serve with its name.`);
    }
    return api.upload(file, signal);
  });
  byId("file").addEventListener("change", ({ target }) => {
    openFile(target.files[0]);
    target.value = "";
  });
  addEventListener("paste", ({ clipboardData }) => openFile(clipboardData.files[0]));
  for (const type of ["dragover", "dragleave", "drop"]) {
    addEventListener(type, (event) => {
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") openFile(event.dataTransfer.files[0]);
    });
  }
}

function offerSamples(samples, withThumbnails) {
  const openSample = (name) => editor.open((signal) => api.openSample(name, signal));
  for (const { name, credit } of samples) {
    byId("samples").append(element("option", { title: credit }, name));
    if (!withThumbnails) continue;
    const thumbnail = element("img", { src: `/api/samples/${name}`, alt: "" });
    byId("gallery").append(element("button", { title: credit, value: name, onclick: () => openSample(name) }, thumbnail, name));
  }
  byId("samples").addEventListener("change", ({ target }) => {
    openSample(target.value);
    target.value = "";
    target.blur();
  });
}

connectControls();
connectKeys();
whileBusy(async () => {
  const { picture, samples, downloads, mostUploadBytes } = await api.session();
  connectFiles(mostUploadBytes);
  offerSamples(samples, !picture);
  byId("downloads").append(...downloads.map((download) =>
    element("button", { value: download.format, title: download.about, disabled: true, onclick: () => editor.download(download) }, download.label)));
  byId("welcome").hidden = Boolean(picture);
  if (picture) await editor.open(() => picture);
});
