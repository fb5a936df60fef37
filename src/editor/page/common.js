/** What the server sends, and helpers that every part of the page uses. Text only ever goes into text nodes. */

/**
 * @typedef {[number, number]} Pair
 * @typedef {[number, number, number]} Vector
 * @typedef {(string | number)[]} Path
 * @typedef {{path: Path, label: string, text: string, note: string, is_default: boolean,
 *   unit: string, range: string, default: string, is_whole: boolean}} Field
 * @typedef {{path: Path, label: string, is_keyed: boolean, points: Pair[], line: Pair[]}} Curve
 * @typedef {{number: number, name: string, is_edited: boolean, obstacle: string | null, numbers: Field[], curves: Curve[]}} File
 * @typedef {{texture: string | null, translucency: number, clearness: number}} Surface
 * @typedef {{number: number, frames: number, fps: number, species: string[], surfaces: Surface[], fixtures: string,
 *   has_camera: boolean}} Version
 * @typedef {{revision: number, version: Version | null, error: string | null, warnings: string[], files: File[],
 *   is_scene: boolean, seed: number | null, can_undo: boolean, can_redo: boolean}} State
 * @typedef {{at: Vector, look_at: Vector, fov: number}} Camera
 */

/**
 * Sends an edit. Of those that wait with the same key, only the last is sent.
 * @typedef {(edit: object | string, key?: string) => Promise<void>} Send
 */

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} kind
 * @returns {T}
 */
export function byId(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${id}`);
  return found;
}

/**
 * @template {Element} T
 * @param {T} element
 * @param {Record<string, string | number | boolean>} attributes
 * @param {(Node | string)[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Record<string, string | number | boolean>} attributes
 * @param {...(Node | string)} children
 */
export function html(tag, attributes, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
export function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * Follows the pointer until it is let go.
 * @param {(event: PointerEvent) => void} move
 * @param {(event: PointerEvent) => void} [end]
 */
export function drag(move, end) {
  const done = new AbortController();
  addEventListener("pointermove", move, { signal: done.signal });
  for (const name of /** @type {const} */ (["pointerup", "pointercancel"])) {
    addEventListener(name, (event) => (done.abort(), end?.(event)), { signal: done.signal });
  }
}

/** A number for changes that are to be undone as one. */
export function newGesture() {
  return Math.floor(Math.random() * 2 ** 40);
}

/**
 * The value with no more digits than a step of this size needs.
 * @param {number} value
 * @param {number} step
 */
export function rounded(value, step) {
  return Number(value.toFixed(Math.min(12, Math.max(0, Math.ceil(-Math.log10(step))))));
}
