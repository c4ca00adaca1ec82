// A list that holds only the rows in view, so that its length costs nothing.

import { element } from "./dom.js";

// As in style.css.
const rowHeight = 26;

/** @template T */
export class List {
  /** @type {T[]} */
  #values = [];
  #view;
  #rows = element("div", { className: "rows" });
  #render;

  /**
   * @param {HTMLElement} view scrolls
   * @param {(value: T, row: HTMLElement) => void} render fills in a row, which may have shown another value
   * @param {(value: T, event: MouseEvent) => void} click
   */
  constructor(view, render, click) {
    this.#view = view;
    this.#render = render;
    view.append(this.#rows);
    view.addEventListener("scroll", () => this.#fill());
    view.addEventListener("click", (event) => {
      const row = event.composedPath().find((node) => node instanceof HTMLElement && node.parentNode === this.#rows);
      if (row instanceof HTMLElement) click(this.#values[Number(row.dataset.index)], event);
    });
    new ResizeObserver(() => this.#fill()).observe(view);
  }

  /** @param {T[]} values */
  show(values) {
    this.#values = values;
    this.#rows.style.height = `${values.length * rowHeight}px`;
    this.#fill();
  }

  /** @param {number} index */
  reveal(index) {
    if (index < 0) return;
    const view = this.#view;
    view.scrollTop = Math.max(Math.min(view.scrollTop, index * rowHeight), (index + 1) * rowHeight - view.clientHeight);
    this.#fill();
  }

  // Rows are reused, since one that is replaced under a pressed button gets no click.
  #fill() {
    const first = Math.floor(this.#view.scrollTop / rowHeight);
    const shown = this.#values.slice(first, first + Math.ceil(this.#view.clientHeight / rowHeight) + 1);
    while (this.#rows.children.length > shown.length) this.#rows.lastElementChild?.remove();
    shown.forEach((value, k) => {
      const row = /** @type {HTMLElement} */ (this.#rows.children[k] ?? this.#rows.appendChild(element("div", { role: "option" })));
      row.dataset.index = String(first + k);
      row.style.top = `${(first + k) * rowHeight}px`;
      this.#render(value, row);
    });
  }
}

/**
 * cells returns a row's cells, which it makes the first time.
 * @param {HTMLElement} row
 * @param {string[]} names their classes
 */
export function cells(row, ...names) {
  if (!row.children.length) row.append(...names.map((className) => element(className === "name" ? "bdi" : "span", { className })));
  return /** @type {HTMLElement[]} */ ([...row.children]);
}
