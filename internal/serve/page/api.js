// Calls to the local server. A failure becomes an Error whose message is fit to show.
// Paths are relative, since in a folder the page's own address holds the token.

import { isAbort } from "./dom.js";

/** @import { Brush, Description, Method, Path, Picture, Plane, Point, Prompts, Result, Ring, Settings } from "./types.js" */

/** @typedef {{format: string, label: string, about: string, suffix: string}} Download */
/**
 * @typedef {object} Session
 * @property {Picture | null} picture
 * @property {Result} [result] to start the picture from
 * @property {{name: string, credit: string}[]} samples
 * @property {Download[]} downloads
 * @property {number} mostUploadBytes
 * @property {string[]} classes
 * @property {{name: string, key: string, results: string, exports: Download[]}} [folder]
 */
/** @typedef {{result: Result | null, revision: string, notes: string[] | null}} Stored */
/** @typedef {{objects: {label: number, rings: Ring[]}[], notes: string[] | null, restarted?: boolean}} Outlines */

export class Refusal extends Error {
  /**
   * @param {string} message
   * @param {number} status of HTTP, or 0 if the server did not answer
   */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/**
 * @param {unknown} error
 * @param {number[]} statuses
 */
export const refusedWith = (error, ...statuses) => error instanceof Refusal && statuses.includes(error.status);

/**
 * isOutage reports whether the server has stopped, or another has taken its port.
 * @param {unknown} error
 */
export const isOutage = (error) => refusedWith(error, 0, 403);

/**
 * @param {string} path
 * @param {RequestInit} [options]
 */
async function call(path, options) {
  let response;
  try {
    response = await fetch(`api/${path}`, options);
  } catch (error) {
    if (isAbort(error)) throw error;
    throw new Refusal("The server does not answer. Start segment serve again, and open the address that it prints.", 0);
  }
  if (!response.ok) throw new Refusal((await response.text()).trim(), response.status);
  return response;
}

/**
 * @param {string} path
 * @param {object} body
 * @param {AbortSignal} [signal]
 */
const post = (path, body, signal) => call(path, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body), signal });

/** @param {Promise<Response>} response */
const json = async (response) => (await response).json();

/**
 * about makes a call about a picture, which it opens again if the server has dropped it.
 * @param {Picture} picture
 * @param {(path: string) => Promise<Response>} request
 */
async function about(picture, request) {
  try {
    return await request(`pictures/${picture.id}`);
  } catch (error) {
    if (!refusedWith(error, 404)) throw error;
  }
  const again = await picture.reopen();
  if (again.width !== picture.width || again.height !== picture.height) throw new Error(`${picture.name} has changed its size on disk; reload the page.`);
  picture.id = again.id;
  return request(`pictures/${picture.id}`);
}

/**
 * @param {Picture} picture
 * @param {string} route
 * @param {object} body
 * @param {AbortSignal} [signal]
 */
const ask = (picture, route, body, signal) => about(picture, (path) => post(`${path}/${route}`, body, signal));

/**
 * @param {(signal?: AbortSignal) => Promise<Response>} open
 * @param {AbortSignal} [signal]
 * @returns {Promise<Picture>}
 */
const opened = async (open, signal) => ({ ...(await json(open(signal))), reopen: () => opened(open) });

/** @returns {Promise<Session>} */
export async function session() {
  const answer = await json(call("session"));
  if (answer.picture) answer.picture.reopen = async () => (await session()).picture;
  return answer;
}

/** @type {(name: string, signal?: AbortSignal) => Promise<Picture>} */
export const openSample = (name, signal) => opened((s) => post(`samples/${encodeURIComponent(name)}`, {}, s), signal);

/** @type {(file: File, signal?: AbortSignal) => Promise<Picture>} */
export async function upload(file, signal) {
  await file.slice(0, 1).arrayBuffer().catch(() => {
    throw new Error(`${file.name}: the browser cannot read this. For a folder, run segment serve with its name.`);
  });
  return opened((s) => call(`pictures?name=${encodeURIComponent(file.name)}`, { method: "POST", body: file, signal: s }), signal);
}

/** @type {(entry: string, channel?: number, signal?: AbortSignal) => Promise<Picture>} */
export const openEntry = (entry, channel, signal) => opened((s) => post("folder/open", { entry, channel }, s), signal);

/** @type {(picture: Picture, plane: Plane, signal?: AbortSignal) => Promise<Picture>} */
export const openPlane = (picture, plane, signal) => opened((s) => ask(picture, "plane", plane, s), signal);

/** @type {(picture: Picture, window: {low: number, high: number} | null, signal?: AbortSignal) => Promise<ImageBitmap>} */
export async function preview(picture, window, signal) {
  const query = window ? `?low=${encodeURIComponent(window.low)}&high=${encodeURIComponent(window.high)}` : "";
  return createImageBitmap(await (await about(picture, (path) => call(path + query, { signal }))).blob());
}

/** @type {(wulff: string) => Promise<{rim: Point[], symmetric: boolean}>} */
export const shape = (wulff) => json(post("shape", { wulff }));

/** @type {(picture: Picture, through: Point[], to: Point, method: Method) => Promise<{points: Point[]}>} */
export const wire = (picture, through, to, { wulff, smooth }) => json(about(picture, () => post("wire", { picture: picture.id, through, to, wulff, smooth })));

/** @type {(picture: Picture, request: {prompts: Prompts, method: Method, avoid?: Ring[][], before?: Ring[]}, signal?: AbortSignal) => Promise<Outlines>} */
export const outline = (picture, request, signal) => json(ask(picture, "outline", request, signal));

/** @type {(picture: Picture, request: {outlines: Ring[][], brush?: Brush}, signal: AbortSignal) => Promise<{rings: Ring[]}>} */
export const edit = (picture, request, signal) => json(ask(picture, "edit", request, signal));

/** @type {(picture: Picture, request: {via: Point[], method: Method}, signal: AbortSignal) => Promise<Path>} */
export const trace = (picture, request, signal) => json(ask(picture, "trace", request, signal));

/**
 * @type {(picture: Picture, request: {objects: {label: number, rings: Ring[]}[], settings: Settings, prompts?: Prompts, method?: Method})
 *   => Promise<{objects: Description[], symmetric: boolean, notes: string[] | null, command: string, where: string}>}
 */
export const describe = (picture, request) => json(ask(picture, "describe", request));

/** @type {(picture: Picture, format: string, result: Result) => Promise<Blob>} */
export const output = async (picture, format, result) => (await ask(picture, `download/${format}`, result)).blob();

/** @type {(picture: Picture, file: File) => Promise<Stored>} */
export const importFile = (picture, file) => json(about(picture, (path) => call(`${path}/import?name=${encodeURIComponent(file.name)}`, { method: "POST", body: file })));

/** @type {(picture: Picture, signal?: AbortSignal) => Promise<Stored>} */
export const stored = (picture, signal) => json(about(picture, (path) => call(`${path}/result`, { signal })));

/** @type {(picture: Picture, request: {result: Result, revision: string, onConflict?: "replace" | "aside"}) => Promise<{revision: string, copy?: string}>} */
export const save = (picture, request) => json(ask(picture, "result", request));

/** @type {() => Promise<{names: string[], states: string[], notes: string[] | null}>} */
export const folder = () => json(call("folder"));

/** @type {(names: string[]) => Promise<string[]>} */
export const addClasses = (names) => json(post("folder/classes", names));

/** @type {(format: string, onlyDone: boolean) => Promise<{file: Blob, summary: string}>} */
export async function exportFolder(format, onlyDone) {
  const response = await call(`folder/export/${format}${onlyDone ? "?done" : ""}`);
  return { file: await response.blob(), summary: decodeURIComponent(response.headers.get("Segment-Summary") ?? "") };
}
