// Small helpers for the document. Text only ever enters it as text.

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} kind
 * @returns {T}
 */
export function find(id, kind) {
  const node = document.getElementById(id);
  if (!(node instanceof kind)) throw new Error(`the page has no ${kind.name} #${id}`);
  return node;
}

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (find(id, Element));
/** @param {string} id */
export const input = (id) => find(id, HTMLInputElement);
/** @param {string} id */
export const button = (id) => find(id, HTMLButtonElement);
/** @param {string} id */
export const select = (id) => find(id, HTMLSelectElement);

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Partial<HTMLElementTagNameMap[K]>} [properties]
 * @param {(Node | string)[]} children
 */
export function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

/** @param {Record<string, () => unknown>} listeners by the id of the control */
export function onClick(listeners) {
  for (const [id, listener] of Object.entries(listeners)) byId(id).addEventListener("click", () => listener());
}

/** @param {unknown} error */
export const isAbort = (error) => error instanceof Error && error.name === "AbortError";

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** @param {unknown} error */
export function showError(error) {
  if (isAbort(error) || byId("trouble-text").textContent?.includes(messageOf(error))) return;
  showNotice(messageOf(error));
  byId("error").className = "";
}

const briefTime = 4000;
let noticeTimer = 0;

/**
 * @param {string} text
 * @param {boolean} [brief] whether it may go unread
 */
export function showNotice(text, brief) {
  clearTimeout(noticeTimer);
  if (brief) noticeTimer = setTimeout(hideError, briefTime);
  byId("error-text").textContent = text;
  byId("error").className = "notice";
  byId("error").hidden = false;
}

export function hideError() {
  byId("error").hidden = true;
}

let working = 0;

/**
 * whileBusy runs work under the progress bar, and shows its failure.
 * @param {() => Promise<unknown>} work
 */
export async function whileBusy(work) {
  document.body.ariaBusy = String(++working > 0);
  try {
    await work();
  } catch (error) {
    showError(error);
  } finally {
    document.body.ariaBusy = String(--working > 0);
  }
}

/**
 * @param {Blob} blob
 * @param {string} name
 */
export function download(blob, name) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/**
 * @param {number} n
 * @param {string} noun
 */
export const counted = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
