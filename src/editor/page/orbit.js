/** A camera that orbits, pans and zooms. */

import { drag } from "./common.js";

/** @import {Camera, Vector} from "./common.js" */

/**
 * The sum of vectors, each times its factor.
 * @param {...[Vector, number]} terms
 * @returns {Vector}
 */
function sum(...terms) {
  const part = (/** @type {number} */ axis) => terms.reduce((total, [vector, factor]) => total + vector[axis] * factor, 0);
  return [part(0), part(1), part(2)];
}

/**
 * Right, up and back, for a view from this way.
 * @param {Vector} from
 * @returns {[Vector, Vector, Vector]}
 */
function axes([x, y, z]) {
  const [turn, rise] = [Math.atan2(x, z), Math.atan2(y, Math.hypot(x, z))];
  const [sin, cos, high, level] = [Math.sin(turn), Math.cos(turn), Math.sin(rise), Math.cos(rise)];
  return [[cos, 0, -sin], [-sin * high, level, -cos * high], [sin * level, high, cos * level]];
}

/**
 * A matrix, row by row, from four rows that each measure along a vector from `origin` and add a constant.
 * @param {Vector} origin
 * @param {[Vector, number, number][]} rows
 */
function matrix(origin, rows) {
  return rows.flatMap(([vector, factor, constant]) => {
    const row = sum([vector, factor]);
    return [...row, constant - row.reduce((total, part, axis) => total + part * origin[axis], 0)];
  });
}

export class Orbit {
  /** @type {Vector} */
  target = [0, 0, 0];
  distance = 1;
  #turn = 0;
  #rise = 0;
  #slope = 0.4;
  /** Until it is moved, it follows the scene's camera. */
  isMoved = false;
  #canvas;

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {() => void} onMove
   * @param {(event: PointerEvent) => void} onClick
   */
  constructor(canvas, onMove, onClick) {
    this.#canvas = canvas;
    const moved = () => ((this.isMoved = true), onMove());
    canvas.addEventListener("contextmenu", (event) => event.preventDefault());
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.distance *= Math.exp(event.deltaY * (event.deltaMode ? 0.03 : 0.001));
      moved();
    }, { passive: false });
    canvas.addEventListener("pointerdown", (down) => {
      let last = down;
      const move = (/** @type {PointerEvent} */ event) => {
        const [across, up] = [event.clientX - last.clientX, last.clientY - event.clientY];
        if (last === down && Math.hypot(across, up) < 4) return;
        last = event;
        if (down.button === 0 && !down.shiftKey) {
          this.#turn -= across * 0.006;
          this.#rise = Math.max(-1.55, Math.min(1.55, this.#rise - up * 0.006));
        } else {
          const [[right, above], pixel] = [this.#axes, (2 * this.#slope * this.distance) / canvas.clientWidth];
          this.target = sum([this.target, 1], [right, -across * pixel], [above, -up * pixel]);
        }
        moved();
      };
      drag(move, (event) => last === down && down.button === 0 && onClick(event));
    });
  }

  /** @param {Camera} camera */
  follow({ at, look_at, fov }) {
    const [x, y, z] = sum([at, 1], [look_at, -1]);
    [this.target, this.distance, this.#slope] = [look_at, Math.hypot(x, y, z), Math.tan((fov * Math.PI) / 360)];
    [this.#turn, this.#rise] = [Math.atan2(x, z), Math.atan2(y, Math.hypot(x, z))];
  }

  get #axes() {
    return axes([Math.sin(this.#turn), Math.tan(this.#rise), Math.cos(this.#turn)]);
  }

  get eye() {
    return sum([this.target, 1], [this.#axes[2], this.distance]);
  }

  get projection() {
    const [[right, up, back], near] = [this.#axes, this.distance / 50];
    const aspect = this.#canvas.clientWidth / this.#canvas.clientHeight;
    return matrix(this.eye, [[right, 1 / this.#slope, 0], [up, aspect / this.#slope, 0], [back, -0.999999, -2 * near], [back, -1, 0]]);
  }

  /**
   * How the sun sees what is around the target.
   * @param {Vector} toward
   */
  shadowProjection(toward) {
    const [[right, up, back], scale] = [axes(toward), 1 / (this.distance * (0.35 + 2 * this.#slope))];
    return matrix(this.target, [[right, scale, 0], [up, scale, 0], [back, -scale / 8, 0], [back, 0, 1]]);
  }

  /** @param {MouseEvent} event */
  ray(event) {
    const [box, [right, up, back]] = [this.#canvas.getBoundingClientRect(), this.#axes];
    const [x, y] = [event.clientX - box.x - box.width / 2, box.y + box.height / 2 - event.clientY].map((it) => (2 * it * this.#slope) / box.width);
    return { origin: this.eye, direction: sum([right, x], [up, y], [back, -1]) };
  }
}
