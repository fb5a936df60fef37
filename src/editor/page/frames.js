/** Fetches the frames of one version: the one that is wanted first, and then the rest. */

/** @import {Camera, Pair, Vector, Version} from "./common.js" */
/**
 * A span is a start and a count, in 32-bit words.
 * @typedef {{surface: number, vertices: Pair, indices: Pair}} Mesh
 * @typedef {{meshes: Mesh[], words: ArrayBuffer}} Geometry
 * @typedef {Geometry & {time: number, plants: number, triangles: number, is_simplified: boolean, camera: Camera,
 *   sun: [Vector, Vector], sky: Vector, warnings: string[], instances: {prototype: number, places: Pair}[],
 *   discs: Pair, buds: Pair}} Frame
 * @typedef {{version: Version, frame: Frame, fixtures: Geometry, prototypes: Map<number, Geometry>,
 *   pictures: Map<string, ImageBitmap>}} Shown
 */

/** Frames are kept up to this many bytes. */
const ROOM = 700e6;
/** The other frames wait so many milliseconds, in case another edit follows. */
const PAUSE = 400;

/** What outlives a version, by its hash. @type {Map<string, Geometry>} */
const fixtures = new Map();
/** @type {Map<string, ImageBitmap>} */
const pictures = new Map();

export class Frames {
  /** @type {Map<number, Frame>} */
  ready = new Map();
  /** @type {Map<number, Geometry>} */
  #prototypes = new Map();
  #stop = new AbortController();
  #wanted = 1;
  #isFetching = false;
  #born = performance.now();

  /**
   * @param {Version} version
   * @param {(error?: string) => void} onNews
   */
  constructor(version, onNews) {
    this.version = version;
    this.onNews = onNews;
  }

  cancel() {
    this.#stop.abort();
  }

  /**
   * Gives the frame if it is ready, and otherwise puts it first.
   * @param {number} number
   * @returns {Shown | undefined}
   */
  want(number) {
    this.#wanted = number;
    void this.#fetchAll();
    const [frame, still] = [this.ready.get(number), fixtures.get(this.version.fixtures)];
    return frame && still && { version: this.version, frame, fixtures: still, prototypes: this.#prototypes, pictures };
  }

  get #bytes() {
    return [...this.ready.values()].reduce((sum, frame) => sum + frame.words.byteLength, 0);
  }

  /** Frames in rising order are the quickest to simulate. */
  #next() {
    const { frames } = this.version;
    const order = Array.from({ length: frames }, (_, k) => ((this.#wanted - 1 + k) % frames) + 1);
    const missing = order.find((number) => !this.ready.has(number));
    if (this.#bytes < ROOM) return missing;
    if (missing !== this.#wanted) return undefined;
    for (const number of order.reverse()) if (this.#bytes > ROOM / 2) this.ready.delete(number);
    return missing;
  }

  async #fetchAll() {
    if (this.#isFetching) return;
    this.#isFetching = true;
    try {
      for (let number = this.#next(); number; number = this.#next()) {
        if (number !== this.#wanted && performance.now() < this.#born + PAUSE) {
          await new Promise((resume) => setTimeout(resume, 30));
          continue;
        }
        /** @type {Frame} */
        const frame = await this.#geometry("frame", number);
        await this.#fetchShared(frame);
        this.#stop.signal.throwIfAborted();
        this.ready.set(number, frame);
        this.onNews();
      }
      this.#isFetching = false;
    } catch (error) {
      // It stays marked as fetching: only a new version can mend this.
      if (!this.#stop.signal.aborted && error instanceof Error && error.cause === 422) this.onNews(error.message);
    }
  }

  /** @param {Frame} frame */
  async #fetchShared(frame) {
    if (!fixtures.has(this.version.fixtures)) {
      const geometry = await this.#geometry("fixtures");
      fixtures.clear();
      fixtures.set(this.version.fixtures, geometry);
    }
    for (const [index, { texture }] of this.version.surfaces.entries()) {
      if (texture && !pictures.has(texture)) {
        const file = await (await this.#get("texture", index)).blob();
        pictures.set(texture, await createImageBitmap(file, { imageOrientation: "flipY", premultiplyAlpha: "none" }));
      }
    }
    for (const { prototype } of frame.instances) {
      if (!this.#prototypes.has(prototype)) this.#prototypes.set(prototype, await this.#geometry("prototype", prototype));
    }
  }

  /**
   * @param {string} kind
   * @param {...number} numbers
   */
  async #get(kind, ...numbers) {
    const response = await fetch([kind, this.version.number, ...numbers].join("/"), { signal: this.#stop.signal });
    if (!response.ok) throw new Error(await response.text(), { cause: response.status });
    return response;
  }

  /**
   * @param {string} kind
   * @param {...number} numbers
   */
  async #geometry(kind, ...numbers) {
    const bytes = await (await this.#get(kind, ...numbers)).arrayBuffer();
    const end = bytes.byteLength - 4;
    const length = new DataView(bytes).getUint32(end, true);
    return { ...JSON.parse(new TextDecoder().decode(new Uint8Array(bytes, end - length, length))), words: bytes };
  }
}
