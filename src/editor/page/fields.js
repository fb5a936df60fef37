/** A field for each number of the scene, its species and their models. */

import { byId, drag, html, newGesture, rounded } from "./common.js";

/** @import {Field, File, Send} from "./common.js" */

/** How far a name is dragged to change its number by one step. */
const PIXELS_PER_STEP = 8;

/**
 * The step of a drag: 1 for a number without a decimal point, else one in its second significant digit.
 * @param {string} text
 */
function stepOf(text) {
  const size = Math.abs(Number(text));
  if (!/[.e]/i.test(text)) return 1;
  return size === 0 ? 0.01 : 10 ** (Math.floor(Math.log10(size)) - 1);
}

/**
 * A field's unit, range and default, as one line.
 * @param {Field} field
 */
function factsOf(field) {
  const facts = [field.unit, field.range, field.default && `default: ${field.default}`];
  return facts.filter((fact) => fact).join(" · ");
}

export class Fields {
  #filter = byId("filter", HTMLInputElement);
  /** @type {Map<string, {row: HTMLElement, input: HTMLInputElement}>} */
  #rows = new Map();
  #layout = "";
  #send;

  /** @param {Send} send */
  constructor(send) {
    this.#send = send;
    this.#filter.addEventListener("input", () => this.#applyFilter());
  }

  /**
   * Rows are made anew only when the list changes, so that the one being typed in stays.
   * @param {File[]} all
   */
  show(all) {
    const files = all.filter((file) => file.numbers.length > 0);
    const keyOf = (/** @type {File} */ file, /** @type {Field} */ field) => `${file.number} ${field.label}`;
    const layout = files.flatMap((file) => file.numbers.map((field) => keyOf(file, field) + field.note + factsOf(field))).sort().join();
    if (layout !== this.#layout) {
      this.#layout = layout;
      this.#rows.clear();
      const list = byId("files", HTMLElement);
      const open = [...list.querySelectorAll("details[open] summary")].map((it) => it.textContent);
      const group = (/** @type {File} */ file) => {
        const rows = file.numbers.map((field) => this.#row(file, field, keyOf(file, field)));
        const details = html("details", {}, html("summary", {}, file.name), ...rows);
        details.open = open.length > 0 ? open.includes(file.name) : file === (files[1] ?? files[0]);
        return details;
      };
      list.replaceChildren(...files.map(group));
      this.#applyFilter();
    }
    for (const file of files) {
      for (const field of file.numbers) {
        const known = this.#rows.get(keyOf(file, field));
        known?.row.classList.toggle("default", field.is_default);
        if (known && known.input !== document.activeElement) known.input.value = field.text;
      }
    }
  }

  /**
   * @param {File} file
   * @param {Field} field
   * @param {string} key
   */
  #row(file, field, key) {
    const notes = [html("small", {}, field.note), html("small", { class: "facts" }, factsOf(field))];
    const name = html("span", {}, field.label.replace(/^growth › /, ""), ...notes);
    const input = html("input", { type: "number", step: field.is_whole ? "1" : "any", "aria-label": `${file.name}: ${field.label}` });
    const set = (/** @type {number} */ gesture) => {
      const value = input.valueAsNumber;
      if (Number.isFinite(value)) this.#send({ number: { file: file.number, path: field.path, value, gesture } }, `${gesture}`);
    };
    input.addEventListener("change", () => set(newGesture()));
    input.addEventListener("keydown", (event) => event.key === "Enter" && input.blur());
    name.addEventListener("pointerdown", (down) => {
      const start = input.valueAsNumber;
      const step = field.is_whole ? Math.max(1, stepOf(input.value)) : stepOf(input.value);
      const gesture = newGesture();
      drag((event) => {
        const value = rounded(start + step * Math.trunc((event.clientX - down.clientX) / PIXELS_PER_STEP), step / 1000);
        if (value === input.valueAsNumber) return;
        input.value = `${value}`;
        set(gesture);
      });
    });
    const row = html("div", { class: "field" }, name, input);
    this.#rows.set(key, { row, input });
    return row;
  }

  #applyFilter() {
    const wanted = this.#filter.value.toLowerCase();
    for (const { row } of this.#rows.values()) {
      row.hidden = !row.textContent?.toLowerCase().includes(wanted);
      if (wanted && !row.hidden) row.closest("details")?.setAttribute("open", "");
    }
  }
}
