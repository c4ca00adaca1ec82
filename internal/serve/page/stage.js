// The canvases that show the picture and what lies over it, and the mapping between
// picture and screen. The picture is painted again only when the view moves.

import { clamp } from "./geometry.js";

/** @import { Box, Picture, Point } from "./types.js" */

const fitMargin = 16;
const mostZoom = 64;
// From this zoom on, pixels show as squares.
const blockyZoom = 4;

/**
 * cleared returns a canvas's context, empty, as large as the canvas shows, and in CSS pixels.
 * @param {HTMLCanvasElement} canvas
 */
function cleared(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.reset();
  context.scale(devicePixelRatio, devicePixelRatio);
  return context;
}

/** @param {CanvasRenderingContext2D} context */
function chequers(context) {
  const tile = new OffscreenCanvas(16, 16);
  const pen = /** @type {OffscreenCanvasRenderingContext2D} */ (tile.getContext("2d"));
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, 16, 16);
  pen.fillStyle = "#d8dce1";
  pen.fillRect(0, 0, 8, 8);
  pen.fillRect(8, 8, 8, 8);
  return context.createPattern(tile, "repeat") ?? "#fff";
}

export class Stage {
  zoom = 1;
  /** @type {Picture | null} */
  picture = null;
  /** @type {Point} the picture's top-left corner on the canvas */
  #corner = [0, 0];
  #fitted = true;
  /** @type {ImageBitmap | null} */
  #bitmap = null;
  #scheduled = false;
  #moved = false;
  #backdrop;
  #overlay;

  /**
   * @param {HTMLCanvasElement} backdrop shows the picture
   * @param {HTMLCanvasElement} canvas lies over it, and takes the pointer
   * @param {(context: CanvasRenderingContext2D) => void} overlay draws on canvas, in CSS pixels
   */
  constructor(backdrop, canvas, overlay) {
    this.canvas = canvas;
    this.#backdrop = backdrop;
    this.#overlay = overlay;
    new ResizeObserver(() => (this.#fitted ? this.fit() : this.#move())).observe(canvas);
  }

  /**
   * The view stays as it is for another plane of the same file.
   * @param {Picture | null} picture
   * @param {ImageBitmap | null} bitmap
   */
  show(picture, bitmap) {
    const sameFile = picture?.name === this.picture?.name && picture?.width === this.picture?.width && picture?.height === this.picture?.height;
    this.#bitmap?.close();
    [this.picture, this.#bitmap] = [picture, bitmap];
    if (!sameFile) this.fit();
    this.#move();
  }

  /** @type {(point: Point) => Point} */
  toScreen = ([x, y]) => [this.#corner[0] + (x + 0.5) * this.zoom, this.#corner[1] + (y + 0.5) * this.zoom];
  /** @type {(place: Point) => Point} */
  toPicture = ([x, y]) => [(x - this.#corner[0]) / this.zoom - 0.5, (y - this.#corner[1]) / this.zoom - 0.5];

  /** @type {(event: MouseEvent) => Point} */
  placeOf = (event) => {
    const { left, top } = this.canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };

  /** @type {(point: Point, slack: number) => boolean} whether a point is on the picture, or within slack of it on the screen */
  holds = (point, slack) => this.withinEdge(point).every((v, axis) => Math.abs(v - point[axis]) * this.zoom <= slack);

  /** @type {(point: Point) => Point} */
  withinEdge = ([x, y]) => [clamp(x, -0.5, this.#pixels[0] - 0.5), clamp(y, -0.5, this.#pixels[1] - 0.5)];

  /** @type {(point: Point) => Point} the nearest point of the picture, no finer than the zoom lets one aim */
  snapped = ([x, y]) => {
    const steps = this.zoom > blockyZoom ? 10 : 1;
    return [clamp(Math.round(x * steps) / steps, 0, this.#pixels[0] - 1), clamp(Math.round(y * steps) / steps, 0, this.#pixels[1] - 1)];
  };

  /** @returns {Box} the part of the picture's plane that shows */
  get visible() { return [...this.toPicture([0, 0]), ...this.toPicture(this.#size)]; }
  /** @returns {Point} */
  get #pixels() { return [this.picture?.width ?? 1, this.picture?.height ?? 1]; }
  /** @returns {Point} */
  get #size() { return [this.canvas.clientWidth, this.canvas.clientHeight]; }
  /** @returns {Point} */
  get #extent() { return [this.#pixels[0] * this.zoom, this.#pixels[1] * this.zoom]; }

  /** @type {(width: number, height: number) => number} */
  #zoomToFit = (width, height) => Math.min(Math.max(this.#size[0] - 2 * fitMargin, 1) / width, Math.max(this.#size[1] - 2 * fitMargin, 1) / height, mostZoom);

  fit() {
    this.frame([-0.5, -0.5, this.#pixels[0] - 0.5, this.#pixels[1] - 0.5], this.#zoomToFit(...this.#pixels));
    this.#fitted = true;
  }

  /**
   * frame brings a box to the middle, by default with some of its surroundings in view.
   * @param {Box} box
   * @param {number} [zoom]
   */
  frame([x0, y0, x1, y1], zoom = Math.max(this.#zoomToFit(x1 - x0 + 16, y1 - y0 + 16) / 1.3, this.#zoomToFit(...this.#pixels))) {
    this.zoom = zoom;
    this.#corner = [(this.#size[0] - (x0 + x1 + 1) * zoom) / 2, (this.#size[1] - (y0 + y1 + 1) * zoom) / 2];
    this.#fitted = false;
    this.#move();
  }

  /**
   * zoomBy keeps the picture still at the given place on the screen.
   * @param {number} factor
   * @param {Point} place
   */
  zoomBy(factor, [x, y] = [this.#size[0] / 2, this.#size[1] / 2]) {
    const zoom = clamp(this.zoom * factor, Math.min(this.#zoomToFit(...this.#pixels) / 2, 1), mostZoom);
    const growth = zoom / this.zoom - 1;
    this.zoom = zoom;
    this.panBy([(this.#corner[0] - x) * growth, (this.#corner[1] - y) * growth]);
  }

  /**
   * panBy never lets the picture leave the canvas.
   * @param {Point} shift
   */
  panBy(shift) {
    const kept = 2 * fitMargin;
    const [x, y] = this.#corner.map((v, axis) => clamp(v + shift[axis], kept - this.#extent[axis], this.#size[axis] - kept));
    this.#corner = [x, y];
    this.#fitted = false;
    this.#move();
  }

  #move() {
    this.#moved = true;
    this.redraw();
  }

  redraw() {
    if (this.#scheduled) return;
    this.#scheduled = true;
    requestAnimationFrame(() => {
      if (this.#moved) this.#paintPicture(cleared(this.#backdrop));
      this.#scheduled = this.#moved = false;
      this.#overlay(cleared(this.canvas));
    });
  }

  /** @param {CanvasRenderingContext2D} context */
  #paintPicture(context) {
    if (!this.#bitmap) return;
    if (this.picture?.transparent) {
      context.fillStyle = chequers(context);
      context.fillRect(...this.#corner, ...this.#extent);
    }
    context.imageSmoothingEnabled = this.zoom < blockyZoom;
    context.imageSmoothingQuality = this.zoom < 1 ? "medium" : "low";
    context.drawImage(this.#bitmap, ...this.#corner, ...this.#extent);
  }
}
