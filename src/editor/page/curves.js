/** The function editor, and the gallery of the scene's curves. */

import { byId, drag, html, newGesture, rounded, svg } from "./common.js";

/** @import {Curve, File, Pair, Send} from "./common.js" */
/** @typedef {{key: string, file: File, curve: Curve}} Entry */

/** The part of the graph that holds the curve. */
const PLOT = { left: 52, top: 14, width: 332, height: 258 };

/**
 * The least and the greatest of one coordinate, with a margin.
 * @param {Pair[]} points
 * @param {0 | 1} axis
 * @param {number} margin
 * @returns {Pair}
 */
function range(points, axis, margin) {
  const values = points.map((point) => point[axis]);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const extra = high > low ? (high - low) * margin : Math.abs(high) / 2 || 1;
  return [low - extra, high + extra];
}

/** @param {Pair} range */
function ticks([low, high]) {
  const power = 10 ** Math.floor(Math.log10((high - low) / 4));
  const step = power * ([5, 2].find((factor) => (high - low) / (factor * power) >= 3.5) ?? 1);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, k) => rounded((first + k) * step, step));
}

/** @param {Curve} curve */
function thumbnail(curve) {
  const [[left, right], [low, high]] = [range(curve.points, 0, 0.05), range(curve.points, 1, 0.15)];
  const points = curve.line.map(([x, y]) => [(100 * (x - left)) / (right - left), (40 * (high - y)) / (high - low)]);
  return points.flat().map((part) => part.toFixed(1)).join(" ");
}

export class CurveEditor {
  #graph = byId("graph", SVGSVGElement);
  #inputs = [byId("point-x", HTMLInputElement), byId("point-y", HTMLInputElement)];
  #remove = byId("remove-point", HTMLButtonElement);
  /** @type {Entry[]} */
  #entries = [];
  #key = "";
  #chosen = -1;
  /** They stand still during a drag. @type {[Pair, Pair]} */
  #axes = [[0, 1], [0, 1]];
  /** Where the point that is being dragged is. @type {Pair | null} */
  #held = null;
  #send;

  /** @param {Send} send */
  constructor(send) {
    this.#send = send;
    this.#graph.addEventListener("pointerdown", (event) => this.#grab(event));
    this.#graph.addEventListener("dblclick", (event) => {
      if (this.#pointAt(event) >= 0) return;
      const add = this.#fromScreen(event);
      this.#chosen = this.#entry?.curve.points.filter(([x]) => x < add[0]).length ?? -1;
      this.#change({ add });
    });
    this.#graph.addEventListener("keydown", (event) => {
      if (event.key === "Delete" || event.key === "Backspace") this.#remove.click();
    });
    this.#remove.addEventListener("click", () => {
      this.#change({ remove: this.#chosen });
      this.#chosen = -1;
    });
    for (const input of this.#inputs) {
      input.addEventListener("change", () => {
        const to = this.#inputs.map((it) => it.valueAsNumber);
        if (to.every(Number.isFinite)) this.#change({ move: [this.#chosen, to] });
      });
    }
  }

  get #entry() {
    return this.#entries.find((entry) => entry.key === this.#key);
  }

  /** @param {File[]} files */
  show(files) {
    // Curves that have files of their own come first.
    const sorted = [...files].sort((a, b) => Number(a.numbers.length > 0) - Number(b.numbers.length > 0));
    this.#entries = sorted.flatMap((file) => file.curves.map((curve) => ({ key: `${file.number} ${curve.path}`, file, curve })));
    if (!this.#entry) this.#key = this.#entries[0]?.key ?? "";
    const [gallery, layout] = [byId("gallery", HTMLElement), this.#entries.map((entry) => entry.key).join()];
    if (gallery.dataset.layout !== layout) {
      gallery.dataset.layout = layout;
      const cards = this.#entries.flatMap(({ key, file, curve }) => {
        const card = html("button", {}, svg("svg", { viewBox: "0 0 100 40" }, svg("polyline", { class: "line" })), curve.label);
        card.addEventListener("click", () => {
          [this.#key, this.#chosen] = [key, -1];
          this.#drawAll();
        });
        return curve === file.curves[0] ? [html("h3", {}, file.name), card] : [card];
      });
      gallery.replaceChildren(...cards);
    }
    this.#drawAll();
  }

  #drawAll() {
    document.querySelectorAll("#gallery button").forEach((card, index) => {
      const [{ key, curve }, line] = [this.#entries[index], card.querySelector("polyline")];
      card.ariaCurrent = `${key === this.#key}`;
      if (line?.getAttribute("points") !== thumbnail(curve)) line?.setAttribute("points", thumbnail(curve));
    });
    this.#draw();
  }

  /**
   * @param {object} change
   * @param {number} gesture
   */
  #change(change, gesture = newGesture()) {
    const entry = this.#entry;
    if (entry) this.#send({ curve: { file: entry.file.number, path: entry.curve.path, change, gesture } }, `${gesture}`);
  }

  /**
   * @param {Pair} point
   * @returns {Pair}
   */
  #toGraph([x, y]) {
    const [[left, right], [low, high]] = this.#axes;
    return [PLOT.left + (PLOT.width * (x - left)) / (right - left), PLOT.top + (PLOT.height * (high - y)) / (high - low)];
  }

  /** @param {MouseEvent} event */
  #onGraph(event) {
    return new DOMPoint(event.clientX, event.clientY).matrixTransform(this.#graph.getScreenCTM()?.inverse());
  }

  /**
   * @param {MouseEvent} event
   * @returns {Pair}
   */
  #fromScreen(event) {
    const [{ x, y }, [[left, right], [low, high]]] = [this.#onGraph(event), this.#axes];
    const [across, down] = [(right - left) / PLOT.width, (high - low) / PLOT.height];
    return [rounded(left + (x - PLOT.left) * across, across), rounded(high - (y - PLOT.top) * down, down)];
  }

  /** @param {MouseEvent} event */
  #pointAt(event) {
    const { x, y } = this.#onGraph(event);
    const distances = (this.#entry?.curve.points ?? []).map((point) => this.#toGraph(point)).map((it) => Math.hypot(it[0] - x, it[1] - y));
    return Math.min(...distances) < 14 ? distances.indexOf(Math.min(...distances)) : -1;
  }

  /** @param {PointerEvent} event */
  #grab(event) {
    const [index, points, gesture] = [this.#pointAt(event), this.#entry?.curve.points ?? [], newGesture()];
    if (index !== this.#chosen) {
      this.#chosen = index;
      this.#draw();
    }
    if (index < 0) return;
    const gap = (this.#axes[0][1] - this.#axes[0][0]) / PLOT.width;
    // The ends keep their x, which the fields can still change, and the others stay between their neighbours.
    const isEnd = index === 0 || index === points.length - 1;
    const between = (/** @type {number} */ x) =>
      isEnd ? points[index][0] : rounded(Math.min(Math.max(x, points[index - 1][0] + gap), points[index + 1][0] - gap), gap);
    const move = (/** @type {PointerEvent} */ moved) => {
      if (!this.#held && Math.hypot(moved.clientX - event.clientX, moved.clientY - event.clientY) < 3) return;
      const [x, y] = this.#fromScreen(moved);
      this.#held = [between(x), y];
      this.#change({ move: [index, this.#held] }, gesture);
      this.#draw();
    };
    drag(move, () => {
      if (this.#held && this.#entry) this.#entry.curve.points[index] = this.#held;
      if (this.#held) this.#held = null, this.#draw();
    });
  }

  #draw() {
    const entry = this.#entry;
    for (const element of [this.#graph, byId("point", HTMLElement), byId("curve-hint", HTMLElement)]) element.toggleAttribute("hidden", !entry);
    const name = [entry?.file.name.split(/[/\\]/).pop(), entry?.curve.label].filter(Boolean).join(": ");
    byId("curve-name", HTMLElement).textContent = name || "This scene has no curves.";
    if (!entry) return;
    const { line, is_keyed } = entry.curve;
    const points = entry.curve.points.map((point, index) => (index === this.#chosen && this.#held) || point);
    if (!this.#held) this.#axes = [range(points, 0, 0.03), range([...points, ...line], 1, 0.15)];
    const [right, bottom] = [PLOT.left + PLOT.width, PLOT.top + PLOT.height];
    const columns = ticks(this.#axes[0]).flatMap((value) => {
      const [x] = this.#toGraph([value, 0]);
      return [svg("line", { class: "grid", x1: x, x2: x, y1: PLOT.top, y2: bottom }), svg("text", { x, y: bottom + 17, "text-anchor": "middle" }, `${value}`)];
    });
    const rows = ticks(this.#axes[1]).flatMap((value) => {
      const [, y] = this.#toGraph([0, value]);
      return [svg("line", { class: "grid", x1: PLOT.left, x2: right, y1: y, y2: y }), svg("text", { x: PLOT.left - 6, y: y + 4, "text-anchor": "end" }, `${value}`)];
    });
    const path = (/** @type {string} */ kind, /** @type {Pair[]} */ through) =>
      svg("polyline", { class: kind, points: through.map((point) => this.#toGraph(point)).join(" ") });
    const handles = points.map((point, index) => {
      const [cx, cy] = this.#toGraph(point);
      return svg("circle", { class: index === this.#chosen ? "point chosen" : "point", cx, cy, r: 5.5 });
    });
    this.#graph.replaceChildren(...columns, ...rows, path("hull", is_keyed ? [] : points), path("line", line), ...handles);
    const chosen = points[this.#chosen];
    this.#remove.disabled = !chosen;
    this.#inputs.forEach((input, axis) => Object.assign(input, { disabled: !chosen, value: chosen ? chosen[axis] : "" }));
  }
}
