// @ts-nocheck
// The Wulff shape's controls. The SPEC is the one truth: the menu, the sliders
// and the pad all read it and write it.

import { byId, element } from "./dom.js";

// How far the pad's handle may go from the origin, in the pad's units.
const reach = 54;

const angle = { name: "angle", min: -180, max: 180, step: 1, initial: 0 };
const offset = (name) => ({ name, min: -0.6, max: 0.6, step: 0.01, initial: 0 });

// The handle's distance from the origin sets the parameter named by `pull`.
const families = {
  circle: { parameters: () => [] },
  randers: { pull: "drift", parameters: () => [{ name: "drift", min: 0, max: 0.95, step: 0.01, initial: 0.5 }, angle] },
  ellipse: {
    pull: "a",
    parameters: () => [
      { name: "a", min: 1, max: 4, step: 0.05, initial: 2 },
      { name: "b", min: 1, max: 4, step: 0.05, initial: 1 },
      angle, offset("cx"), offset("cy"),
    ],
  },
  slope: { pull: "grade", parameters: () => [{ name: "grade", min: 0, max: 0.49, step: 0.01, initial: 0.35 }, angle] },
  crystal: {
    pull: "eps",
    parameters: ({ k = 3 }) => [
      { name: "k", min: 2, max: 8, step: 1, initial: 3 },
      { name: "eps", min: 0, max: Math.floor(980 / (k * k - 1)) / 1000, step: 0.001, initial: 0.1 },
      angle,
    ],
  },
  polygon: {
    parameters: () => [{ name: "sides", min: 3, max: 12, step: 1, initial: 3 }, { name: "round", min: 0, max: 1, step: 0.01, initial: 0.1 }, angle],
  },
};

// parse returns a null family for a SPEC that the sliders cannot stand for.
function parse(spec) {
  const [family, list = ""] = spec.replaceAll(" ", "").split(":");
  const values = Object.fromEntries(list.split(",").filter(Boolean).map((pair) => pair.split("=")).map(([name, v]) => [name, Number(v)]));
  if (values.angle) values.angle -= 360 * Math.round(values.angle / 360);
  const known = Object.hasOwn(families, family) && Object.values(values).every(Number.isFinite);
  return { family: known ? family : null, values };
}

// specOf holds each value to its slider's range and step.
function specOf(family, values) {
  const pairs = families[family].parameters(values).map(({ name, min, max, step }) => {
    const held = Math.min(Math.max(Math.round((values[name] ?? 0) / step) * step, min), max);
    return `${name}=${Number(held.toFixed(3))}`;
  });
  return pairs.length ? `${family}:${pairs.join(",")}` : family;
}

const pulled = (family, values) => families[family]?.parameters(values).find((p) => p.name === families[family].pull);

export class ShapeControls {
  #spec;
  #change;

  // change(spec, final) is called with final unset for each step of a drag.
  constructor(change) {
    this.#change = change;
    byId("family").append(...Object.keys(families).map((name) => new Option(name)), element("option", { value: "", hidden: true }, "other"));
    byId("family").addEventListener("change", ({ target: { value: family } }) => {
      const initial = Object.fromEntries(families[family].parameters({}).map((p) => [p.name, p.initial]));
      change(specOf(family, { ...initial, angle: parse(this.#spec).values.angle }), true);
    });
    byId("spec").addEventListener("change", ({ target }) => change(target.value.trim() || "circle", true));
    byId("parameters").addEventListener("input", ({ target }) => {
      const { family, values } = parse(this.#spec);
      change(specOf(family, { ...values, [target.name]: Number(target.value) }), false);
    });
    const pad = byId("pad");
    pad.addEventListener("pointerdown", (event) => {
      pad.setPointerCapture(event.pointerId);
      this.#drag(event);
    });
    pad.addEventListener("pointermove", (event) => pad.hasPointerCapture(event.pointerId) && this.#drag(event));
    for (const type of ["pointerup", "pointercancel"]) pad.addEventListener(type, () => change(this.#spec, true));
  }

  // Dragging a shape that has no direction gives it a drift.
  #drag(event) {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(byId("pad").getScreenCTM().inverse());
    let { family, values } = parse(this.#spec);
    if (!family || family === "circle") [family, values] = ["randers", {}];
    values.angle = (Math.atan2(y, x) * 180) / Math.PI;
    const pull = pulled(family, values);
    if (pull) values[pull.name] = pull.min + ((pull.max - pull.min) * Math.hypot(x, y)) / reach;
    this.#change(specOf(family, values), false);
  }

  show(spec) {
    this.#spec = byId("spec").value = spec;
    const { family, values } = parse(spec);
    byId("family").value = family ?? "";
    this.#showSliders(family, values);
    const pull = pulled(family, values);
    let length = family === "polygon" ? reach : 0;
    if (pull) length = reach * Math.min(Math.max(((values[pull.name] ?? pull.min) - pull.min) / (pull.max - pull.min), -1), 1) || 0;
    const turn = ((values.angle || 0) * Math.PI) / 180;
    const [x, y] = [length * Math.cos(turn), length * Math.sin(turn)];
    for (const [id, name, v] of [["handle", "cx", x], ["handle", "cy", y], ["arm", "x2", x], ["arm", "y2", y]]) byId(id).setAttribute(name, v);
  }

  // The sliders are kept while the family is, since one may be under the pointer.
  #showSliders(family, values) {
    const list = byId("parameters");
    const parameters = families[family]?.parameters(values) ?? [];
    if (list.dataset.family !== String(family)) {
      list.dataset.family = family;
      list.replaceChildren(...parameters.map(({ name }) =>
        element("label", { className: "slider" }, name, element("input", { type: "range", name }), element("output"))));
    }
    parameters.forEach(({ name, min, max, step }, k) => {
      const value = values[name] ?? 0;
      Object.assign(list.children[k].querySelector("input"), { min, max, step, value });
      list.children[k].querySelector("output").value = name === "angle" ? `${Math.round(value)}°` : value;
    });
  }

  // showRim draws the shape that the server made of the SPEC.
  showRim({ rim, symmetric }) {
    const scale = (reach + 6) / Math.max(...rim.map(([x, y]) => Math.hypot(x, y)));
    const path = (sign) => `M${rim.map((p) => p.map((v) => (sign * scale * v).toFixed(2))).join(" ")}Z`;
    byId("rim").setAttribute("d", path(1));
    byId("reversed").setAttribute("d", path(-1));
    byId("pad").classList.toggle("symmetric", symmetric);
  }
}
