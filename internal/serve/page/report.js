// Shows a result in words: its summary, its centres and its command line.

import { byId, element } from "./dom.js";
import { centerMarks, drawCenter } from "./draw.js";

const count = (n) => Math.round(n).toLocaleString("en");
const powerName = (p) => ({ 1: "median", 2: "mean" })[p] ?? `p = ${p}`;

function centerRow(mark) {
  const swatch = element("canvas", { width: 36, height: 36 });
  const context = swatch.getContext("2d");
  context.scale(2, 2);
  drawCenter(context, [9, 9.5], mark, 5.5);
  const name = mark.kind === "both" ? powerName(mark.p) : `${mark.kind} ${powerName(mark.p)}`;
  return element("tr", {}, ...[swatch, name, `${mark.x.toFixed(1)}, ${mark.y.toFixed(1)}`].map((cell) => element("td", {}, cell)));
}

// showResult lists the centres of the last object, which is that of the newest seed.
export function showResult(picture, result) {
  const objects = result?.objects ?? [];
  const area = objects.reduce((sum, o) => sum + o.area, 0);
  byId("summary").textContent = objects.length ? `${objects.length} object${objects.length > 1 ? "s" : ""}, ${count(area)} px²` : "none yet";
  const notes = new Set([...(picture?.notes ?? []), ...(result?.notes ?? [])]);
  byId("notes").replaceChildren(...[...notes].map((note) => element("li", {}, note)));
  const last = objects.at(-1);
  byId("centers").tBodies[0].replaceChildren(...centerMarks(last?.centers ?? [], result?.symmetric).map(centerRow));
  byId("centers-note").textContent = [
    objects.length > 1 && `These are of object ${last.label}.`,
    last && result.symmetric && "Forward and backward coincide: the shape is symmetric.",
  ].filter(Boolean).join(" ");
}

// showCommand offers the command and the downloads only while they match what the page shows.
export function showCommand(command, current) {
  byId("command").textContent = command ?? "";
  document.body.classList.toggle("stale", !current);
  for (const button of [byId("copy"), ...byId("downloads").children]) button.disabled = !command || !current;
}

export function showPicture({ name, width, height, where }) {
  document.title = `${name} – segment`;
  byId("picture-name").textContent = name;
  byId("picture-size").textContent = `${width} × ${height}`;
  byId("command-note").textContent = where;
  byId("welcome").hidden = true;
}

export function save(blob, name) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export async function copyCommand() {
  await navigator.clipboard.writeText(byId("command").textContent);
  byId("copy").textContent = "Copied";
  setTimeout(() => (byId("copy").textContent = "Copy"), 1500);
}
