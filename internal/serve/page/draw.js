// Draws outlines, marks and centres on a canvas, in the visual language of the figures.

import { boxCorners } from "./marks.js";

const style = getComputedStyle(document.documentElement);
const color = Object.fromEntries(
  ["forward", "backward", "outline", "object", "background", "casing"].map((name) => [name, style.getPropertyValue(`--${name}`).trim()]),
);
const ink = "#1b1f24";
const series = [color.outline, color.object, color.background, "#fff", "#b4a5ff"];

// Corners, first angle and size of each marker's polygon.
const markerShapes = {
  forward: { corners: 3, angle: -Math.PI / 2, size: 1.3, fill: color.forward },
  backward: { corners: 4, angle: Math.PI / 4, size: 1.1, fill: color.backward },
  both: { corners: 4, angle: 0, size: 1.15, fill: "#fff" },
};

function pathOf(lines, closed = false) {
  const path = new Path2D();
  for (const line of lines) {
    for (const [k, [x, y]] of line.entries()) k ? path.lineTo(x, y) : path.moveTo(x, y);
    if (closed) path.closePath();
  }
  return path;
}

function disc([x, y], radius) {
  const path = new Path2D();
  path.arc(x, y, radius, 0, 2 * Math.PI);
  return path;
}

function stroke(context, path, paint, width, dash = []) {
  Object.assign(context, { strokeStyle: paint, lineWidth: width, lineCap: "round", lineJoin: "round" });
  context.setLineDash(dash);
  context.stroke(path);
}

function fill(context, path, paint) {
  context.fillStyle = paint;
  context.fill(path, "evenodd");
}

function cased(context, path, paint, width, dash) {
  stroke(context, path, color.casing, width + 2);
  stroke(context, path, paint, width, dash);
}

function edged(context, path, paint) {
  stroke(context, path, ink, 2.4);
  fill(context, path, paint);
}

export function drawCenter(context, at, { kind, rank }, radius) {
  const { corners, angle, size, fill: paint } = markerShapes[kind];
  const ring = Array.from({ length: corners }, (_, k) => {
    const turn = angle + (2 * Math.PI * k) / corners;
    return [at[0] + size * radius * Math.cos(turn), at[1] + size * radius * Math.sin(turn)];
  });
  if (radius >= 5) stroke(context, pathOf([ring], true), "#fff", 4.2);
  edged(context, pathOf([ring], true), paint);
  if (rank > 0) fill(context, disc(at, 0.36 * radius), ink);
}

// centerMarks gives each centre its marker. Under a symmetric shape one stands for both directions.
export function centerMarks(centers, symmetric) {
  const powers = [...new Set(centers.map((c) => c.p))];
  return centers
    .filter((c) => !symmetric || c.direction === "forward")
    .map((c) => ({ ...c, kind: symmetric ? "both" : c.direction, rank: powers.indexOf(c.p) }));
}

function drawSign(context, [x, y], kind) {
  edged(context, disc([x, y], 6), kind === "foreground" ? color.object : color.background);
  const arms = [[[x - 3, y], [x + 3, y]]];
  if (kind === "foreground") arms.push([[x, y - 3], [x, y + 3]]);
  stroke(context, pathOf(arms), ink, 1.5);
}

function drawNumber(context, [x, y], label) {
  Object.assign(context, { font: "600 11px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  const width = context.measureText(label).width + 6;
  const plate = new Path2D();
  plate.roundRect(x - width / 2, y - 7, width, 14, 3);
  fill(context, plate, color.casing);
  context.fillStyle = "#fff";
  context.fillText(label, x, y + 0.5);
}

// detailOf shrinks the lines and markers of an object that is small on the screen.
const detailOf = (object, zoom) => Math.min(Math.max(Math.sqrt((Math.sqrt(object.area) * zoom) / 90) * 1.2 - 0.2, 0.45), 1);

function drawOutlines(context, view, objects) {
  const paths = objects.map((o) => pathOf(o.rings.map((ring) => ring.points.map(view.toScreen)), true));
  context.globalAlpha = 0.1;
  paths.forEach((path, k) => fill(context, path, series[k % series.length]));
  context.globalAlpha = 1;
  paths.forEach((path, k) => stroke(context, path, color.casing, 4 * detailOf(objects[k], view.zoom)));
  paths.forEach((path, k) => stroke(context, path, series[k % series.length], 2.2 * detailOf(objects[k], view.zoom)));
}

function drawMarks(context, view, marks) {
  if (marks.box) cased(context, pathOf([boxCorners(marks.box).map(view.toScreen)]), "#fff", 1.3, [6, 5]);
  for (const kind of ["foreground", "background"]) {
    const lines = marks[kind].map((line) => line.map(view.toScreen));
    cased(context, pathOf(lines), kind === "foreground" ? color.object : color.background, 3.2);
    for (const line of lines) drawSign(context, line[0], kind);
  }
  for (const p of marks.through) edged(context, disc(view.toScreen(p), 4), "#fff");
  for (const p of marks.seeds) edged(context, disc(view.toScreen(p), 3.2), color.object);
}

export function drawOverlay(context, view, { marks, result, wires }) {
  const objects = result?.objects ?? [];
  drawOutlines(context, view, objects);
  cased(context, pathOf(wires.map((line) => line.map(view.toScreen))), "#fff", 1.6);
  drawMarks(context, view, marks);
  for (const object of objects) {
    if (objects.length > 1 && Math.sqrt(object.area) * view.zoom > 16) {
      const top = object.rings[0].points.reduce((a, b) => (b[1] < a[1] ? b : a));
      drawNumber(context, view.toScreen(top), object.label);
    }
    for (const mark of centerMarks(object.centers, result.symmetric)) {
      drawCenter(context, view.toScreen([mark.x, mark.y]), mark, 6.5 * detailOf(object, view.zoom));
    }
  }
}
