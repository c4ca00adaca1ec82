// Calls to the local server. A failure becomes an Error whose message is fit to show.

async function call(path, options) {
  let response;
  try {
    response = await fetch(path, options);
  } catch (error) {
    if (error.name === "AbortError") throw error;
    throw new Error("The server does not answer. Start segment serve again, and open the address that it prints.");
  }
  if (!response.ok) throw new Error((await response.text()).trim());
  return response;
}

function post(path, body, signal) {
  return call(path, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body), signal });
}

const json = async (response) => (await response).json();

export const session = () => json(call("/api/session"));
export const openSample = (name, signal) => json(post(`/api/samples/${encodeURIComponent(name)}`, {}, signal));
export const segment = (request, signal) => json(post("/api/segment", request, signal));
export const centers = (request) => json(post("/api/centers", request));
export const shape = (wulff) => json(post("/api/shape", { wulff }));
export const wire = (request) => json(post("/api/wire", request));
export const download = async (format, request) => (await post(`/api/download/${format}`, request)).blob();

export async function preview(id, signal) {
  return createImageBitmap(await (await call(`/api/pictures/${id}`, { signal })).blob());
}

export async function upload(file, signal) {
  await file.slice(0, 1).arrayBuffer().catch(() => {
    throw new Error(`${file.name}: the browser cannot read this; open one picture file, not a folder.`);
  });
  return json(call(`/api/pictures?name=${encodeURIComponent(file.name)}`, { method: "POST", body: file, signal }));
}

// Newest lets one job run: starting another aborts it, and the server stops with it.
export class Newest {
  #controller;

  start() {
    this.cancel();
    this.#controller = new AbortController();
    return this.#controller.signal;
  }

  cancel() {
    this.#controller?.abort();
  }
}

// coalesced wraps work that follows the pointer. One call runs at a time, and
// of those that arrive meanwhile only the last is made.
export function coalesced(work) {
  let running = false;
  let waiting = null;
  return async (...args) => {
    waiting = args;
    if (running) return;
    running = true;
    try {
      while (waiting) {
        const next = waiting;
        waiting = null;
        await work(...next);
      }
    } finally {
      running = false;
    }
  };
}
