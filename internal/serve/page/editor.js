// The page's state, and the jobs that keep its outline in step with it.

import * as api from "./api.js";
import { byId, hideError, showError, whileBusy } from "./dom.js";
import { drawOverlay } from "./draw.js";
import { History, isBlank, noMarks, promptOf } from "./marks.js";
import { save, showCommand, showPicture, showResult } from "./report.js";
import { ShapeControls } from "./shape.js";
import { Stage } from "./stage.js";
import { Gestures, hints } from "./tools.js";

const initialState = { marks: noMarks, wulff: "circle", smooth: 1, power: 2, median: true, metric: "flat" };

export class Editor {
  stage = new Stage(byId("stage"), (context) => this.#draw(context));
  gestures = new Gestures(this.stage, {
    marks: () => this.#state.marks,
    commit: (marks) => marks !== this.#state.marks && this.change({ marks }),
    hover: (point) => this.#hover(point),
  });

  #shape = new ShapeControls((wulff, final) => this.change({ wulff }, final));
  #history = new History(initialState);
  #state = initialState; // ahead of the history during a drag
  #result = null;
  #solved = null; // the request that #result answers exactly
  #version = 0; // counts finished changes, to tell late answers from fresh ones
  #solving = new api.Newest();
  #opening = new api.Newest();
  #pointer = null;
  #wire = []; // from the last boundary click to the pointer
  #laid = []; // between the first two boundary clicks

  constructor() {
    this.choose("object");
    this.#settle();
  }

  // open shows the picture that load(signal) brings. The settings stay, and the marks go.
  open(load) {
    const signal = this.#opening.start();
    return whileBusy(async () => {
      const picture = await load(signal);
      const bitmap = await api.preview(picture.id, signal);
      signal.throwIfAborted();
      this.gestures.cancel();
      this.stage.show(picture, bitmap);
      showPicture(picture);
      this.#history = new History({ ...this.#state, marks: noMarks });
      this.#settle();
    });
  }

  choose(tool) {
    this.gestures.cancel();
    this.gestures.tool = tool;
    for (const button of document.querySelectorAll("[data-tool]")) button.ariaPressed = button.dataset.tool === tool;
    this.stage.canvas.classList.toggle("pan", tool === "pan");
    byId("hint").textContent = hints[tool];
    this.#hover(this.#pointer);
  }

  // A change that is not final is part of a drag: it moves the centres of the
  // outline in hand, and the outline follows when the drag ends.
  change(part, final = true) {
    this.#state = { ...this.#state, ...part };
    if (final) {
      this.#history.push(this.#state);
      this.#settle();
      return;
    }
    this.#solving.cancel();
    this.#showControls();
    showCommand(this.#result?.command, false);
    this.#followDrag();
  }

  endDrag() {
    if (this.#state !== this.#history.current) this.change({});
  }

  undo() {
    this.#history.undo();
    this.#settle();
  }

  redo() {
    this.#history.redo();
    this.#settle();
  }

  download({ format, suffix }) {
    const [request, { stem }] = [this.#solved, this.stage.picture];
    return whileBusy(async () => save(await api.download(format, request), stem + suffix));
  }

  #request(prompt) {
    const { wulff, smooth, power, median, metric } = this.#state;
    const powers = median && power !== 1 ? [1, power] : [power];
    return { ...prompt, picture: this.stage.picture.id, wulff, smooth, powers, imageCenters: metric === "image" };
  }

  #settle() {
    this.#state = this.#history.current;
    this.#version++;
    this.#wire = this.#laid = [];
    hideError();
    this.#showControls();
    const signal = this.#solving.start();
    const prompt = this.stage.picture && promptOf(this.#state.marks);
    this.#show(prompt && this.#result, null);
    if (this.#state.marks.through.length === 2) this.#layWire(...this.#state.marks.through);
    if (!prompt) return;
    const request = this.#request(prompt);
    whileBusy(async () => {
      try {
        const result = await api.segment(request, signal);
        signal.throwIfAborted();
        this.#show(result, request);
      } catch (error) {
        signal.throwIfAborted();
        this.#show(null, null);
        throw error;
      }
    });
  }

  #show(result, solved) {
    [this.#result, this.#solved] = [result, solved];
    showResult(this.stage.picture, result);
    showCommand(result?.command, solved !== null);
    this.stage.redraw();
  }

  #showControls() {
    const { marks, wulff, smooth, power, median, metric } = this.#state;
    this.#shape.show(wulff);
    this.#followShape();
    byId("smooth").value = Math.log2(smooth);
    byId("smooth-value").value = smooth;
    byId("power").value = byId("power-value").value = power;
    byId("median").checked = median;
    byId("metric").value = metric;
    byId("undo").disabled = !this.#history.canUndo;
    byId("redo").disabled = !this.#history.canRedo;
    byId("clear").disabled = isBlank(marks);
    for (const control of document.querySelectorAll("[data-tool], #automatic, .zoom button")) control.disabled = !this.stage.picture;
    byId("hint").style.visibility = this.stage.picture ? "" : "hidden";
  }

  #followShape = api.coalesced(() => api.shape(this.#state.wulff).then((shape) => this.#shape.showRim(shape), showError));

  #followDrag = api.coalesced(async () => {
    const version = this.#version;
    if (!this.#result || this.#state === this.#history.current) return;
    try {
      const moved = await api.centers(this.#request({}));
      if (version === this.#version) this.#show({ ...moved, command: this.#result.command }, null);
    } catch (error) {
      if (version === this.#version) showError(error);
    }
  });

  #hover(point) {
    this.#pointer = point;
    byId("pointer").textContent = point?.join(", ") ?? "";
    if (this.#wired) {
      this.#followPointer();
    } else if (this.#wire.length) {
      this.#wire = [];
      this.stage.redraw();
    }
  }

  get #wired() {
    return this.#pointer && this.gestures.tool === "boundary" && this.#state.marks.through.length > 0;
  }

  async #geodesic(through, to) {
    return (await api.wire({ ...this.#request({ through }), to })).points;
  }

  #followPointer = api.coalesced(async () => {
    const version = this.#version;
    if (!this.#wired) return;
    try {
      const points = await this.#geodesic(this.#state.marks.through, this.#pointer);
      if (version === this.#version && this.#wired) this.#wire = points;
      this.stage.redraw();
    } catch (error) {
      if (version === this.#version) showError(error);
    }
  });

  // Two clicks close no outline, so the geodesic between them stands in for it.
  #layWire(from, to) {
    const version = this.#version;
    whileBusy(async () => {
      const points = await this.#geodesic([from], to);
      if (version === this.#version) this.#laid = points;
      this.stage.redraw();
    });
  }

  #draw(context) {
    byId("zoom-fit").textContent = `${Math.round(100 * this.stage.zoom)}%`;
    if (!byId("visible").checked) return;
    drawOverlay(context, this.stage, { marks: this.gestures.draft, result: this.#result, wires: [this.#laid, this.#wire] });
  }
}
