// The canvas that shows the picture, and the mapping between it and the screen.

const fitMargin = 20;
const mostZoom = 64;
// From this zoom on, pixels show as squares.
const blockyZoom = 4;

function chequers(context) {
  const tile = new OffscreenCanvas(16, 16);
  const pen = tile.getContext("2d");
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, 16, 16);
  pen.fillStyle = "#d8dce1";
  pen.fillRect(0, 0, 8, 8);
  pen.fillRect(8, 8, 8, 8);
  return context.createPattern(tile, "repeat");
}

export class Stage {
  zoom = 1;
  picture = null;
  #corner = [0, 0]; // the picture's top-left corner on the canvas
  #fitted = true;
  #bitmap = null;
  #scheduled = false;
  #context;
  #chequers;
  #overlay;

  // overlay(context) draws over the picture, in CSS pixels.
  constructor(canvas, overlay) {
    this.canvas = canvas;
    this.#context = canvas.getContext("2d");
    this.#chequers = chequers(this.#context);
    this.#overlay = overlay;
    new ResizeObserver(() => (this.#fitted ? this.fit() : this.redraw())).observe(canvas);
  }

  show(picture, bitmap) {
    this.#bitmap?.close();
    [this.picture, this.#bitmap] = [picture, bitmap];
    this.fit();
  }

  toScreen = ([x, y]) => [this.#corner[0] + (x + 0.5) * this.zoom, this.#corner[1] + (y + 0.5) * this.zoom];
  toPicture = ([x, y]) => [(x - this.#corner[0]) / this.zoom - 0.5, (y - this.#corner[1]) / this.zoom - 0.5];

  placeOf(event) {
    const { left, top } = this.canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  // holds reports whether a place on the screen is on the picture, or within slack of it.
  holds([x, y], slack = 0) {
    const [left, top] = this.#corner;
    const { width, height } = this.picture;
    return x >= left - slack && y >= top - slack && x <= left + width * this.zoom + slack && y <= top + height * this.zoom + slack;
  }

  // pointAt returns the nearest point of the picture, no finer than the zoom lets one aim.
  pointAt(place) {
    const steps = this.zoom > blockyZoom ? 10 : 1;
    const limits = [this.picture.width - 1, this.picture.height - 1];
    return this.toPicture(place).map((v, axis) => Math.min(Math.max(Math.round(v * steps) / steps, 0), limits[axis]));
  }

  get #size() { return [this.canvas.clientWidth, this.canvas.clientHeight]; }
  get #extent() { return [this.picture.width * this.zoom, this.picture.height * this.zoom]; }

  get #fitZoom() {
    const [width, height] = this.#size.map((side) => Math.max(side - 2 * fitMargin, 1));
    return Math.min(width / this.picture.width, height / this.picture.height, mostZoom);
  }

  fit() {
    if (!this.picture) return;
    this.zoom = this.#fitZoom;
    this.#corner = this.#size.map((side, axis) => (side - this.#extent[axis]) / 2);
    this.#fitted = true;
    this.redraw();
  }

  // zoomBy keeps the picture still at the given place on the screen.
  zoomBy(factor, place = this.#size.map((side) => side / 2)) {
    if (!this.picture) return;
    const zoom = Math.min(Math.max(this.zoom * factor, Math.min(this.#fitZoom / 2, 1)), mostZoom);
    const shift = this.#corner.map((v, axis) => (v - place[axis]) * (zoom / this.zoom - 1));
    this.zoom = zoom;
    this.panBy(shift);
  }

  // panBy never lets the picture leave the canvas.
  panBy(shift) {
    if (!this.picture) return;
    const kept = 2 * fitMargin;
    this.#corner = this.#corner.map((v, axis) => Math.min(Math.max(v + shift[axis], kept - this.#extent[axis]), this.#size[axis] - kept));
    this.#fitted = false;
    this.redraw();
  }

  redraw() {
    if (this.#scheduled) return;
    this.#scheduled = true;
    requestAnimationFrame(() => {
      this.#scheduled = false;
      this.#paint();
    });
  }

  #paint() {
    const { canvas } = this;
    const context = this.#context;
    const [width, height] = this.#size.map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    context.reset();
    if (!this.picture) return;
    context.scale(devicePixelRatio, devicePixelRatio);
    if (this.picture.transparent) {
      context.fillStyle = this.#chequers;
      context.fillRect(...this.#corner, ...this.#extent);
    }
    context.imageSmoothingEnabled = this.zoom < blockyZoom;
    context.imageSmoothingQuality = this.zoom < 1 ? "medium" : "low";
    context.drawImage(this.#bitmap, ...this.#corner, ...this.#extent);
    this.#overlay(context);
  }
}
