/** Draws a frame with WebGL 2: plants, instances, one sun's shadows, and the overlays. */

import { SHADERS } from "./shaders.js";

/** @import {Pair} from "./common.js" */
/** @import {Geometry, Shown} from "./frames.js" */
/** @import {Orbit} from "./orbit.js" */
/** @typedef {{words: WebGLBuffer, indices: WebGLBuffer[]}} Uploaded */

const SHADOW_TEXELS = 2048;
/** Floats in a vertex's position, normal, texture coordinates and colour. */
const VERTEX = [3, 3, 2, 3];

export class View {
  #gl;
  #programs;
  /** @type {Map<Geometry, Uploaded>} */
  #uploaded = new Map();
  /** @type {Map<ImageBitmap | ImageData, WebGLTexture>} */
  #textures = new Map();
  #white = new ImageData(new Uint8ClampedArray([255, 255, 255, 255]), 1);
  #shadows;
  #shadowTarget;

  /** @param {WebGL2RenderingContext} gl */
  constructor(gl) {
    this.#gl = gl;
    const link = (/** @type {string[]} */ sources) => {
      const program = gl.createProgram();
      for (const [index, kind] of [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER].entries()) {
        const shader = /** @type {WebGLShader} */ (gl.createShader(kind));
        gl.shaderSource(shader, sources[index]);
        gl.compileShader(shader);
        gl.attachShader(program, shader);
      }
      gl.linkProgram(program);
      if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(`${gl.getProgramInfoLog(program)}`);
      return program;
    };
    this.#programs = Object.fromEntries(Object.entries(SHADERS).map(([name, sources]) => [name, link(sources)]));
    this.#shadows = gl.createTexture();
    gl.bindTexture(gl.TEXTURE_2D, this.#shadows);
    gl.texStorage2D(gl.TEXTURE_2D, 1, gl.DEPTH_COMPONENT24, SHADOW_TEXELS, SHADOW_TEXELS);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_COMPARE_MODE, gl.COMPARE_REF_TO_TEXTURE);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
    this.#shadowTarget = gl.createFramebuffer();
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.#shadowTarget);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.DEPTH_ATTACHMENT, gl.TEXTURE_2D, this.#shadows, 0);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
  }

  /**
   * Puts its geometry on the graphics card, in the place of the last frame's.
   * @param {Shown} shown
   */
  upload({ frame, fixtures, prototypes }) {
    const [gl, wanted] = [this.#gl, new Set([frame, fixtures, ...prototypes.values()])];
    for (const [geometry, { words, indices }] of this.#uploaded) {
      if (wanted.delete(geometry)) continue;
      [words, ...indices].forEach((buffer) => gl.deleteBuffer(buffer));
      this.#uploaded.delete(geometry);
    }
    const buffer = (/** @type {number} */ target, /** @type {BufferSource} */ data) => {
      const made = gl.createBuffer();
      gl.bindBuffer(target, made);
      gl.bufferData(target, data, gl.STATIC_DRAW);
      return made;
    };
    for (const geometry of wanted) {
      const indices = geometry.meshes.map(({ indices: [start, count] }) => buffer(gl.ELEMENT_ARRAY_BUFFER, new Uint32Array(geometry.words, 4 * start, count)));
      this.#uploaded.set(geometry, { words: buffer(gl.ARRAY_BUFFER, geometry.words), indices });
    }
  }

  /**
   * @param {Shown} shown
   * @param {Orbit} orbit
   * @param {{buds: boolean, discs: boolean}} overlays
   */
  draw(shown, orbit, overlays) {
    const [gl, { frame }, canvas] = [this.#gl, shown, /** @type {HTMLCanvasElement} */ (this.#gl.canvas)];
    const [sunProjection, seen] = [orbit.shadowProjection(frame.sun[0]), { projection: orbit.projection, reach: [orbit.distance] }];
    const start = (/** @type {WebGLFramebuffer | null} */ target, /** @type {Pair} */ [width, height]) => {
      gl.bindFramebuffer(gl.FRAMEBUFFER, target);
      gl.viewport(0, 0, width, height);
      gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
      gl.activeTexture(gl.TEXTURE1);
      gl.bindTexture(gl.TEXTURE_2D, target ? null : this.#shadows);
      gl.activeTexture(gl.TEXTURE0);
    };
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    gl.enable(gl.DEPTH_TEST);
    gl.disable(gl.BLEND);
    start(this.#shadowTarget, [SHADOW_TEXELS, SHADOW_TEXELS]);
    this.#drawAll(shown, this.#use("shadow", { projection: sunProjection }));
    start(null, [width, height]);
    const program = this.#use("surface", { ...seen, sunProjection, eye: orbit.eye, toSun: frame.sun[0], sun: frame.sun[1], sky: frame.sky });
    gl.uniform1i(gl.getUniformLocation(program, "shadows"), 1);
    this.#drawAll(shown, program);

    gl.disable(gl.DEPTH_TEST);
    gl.enable(gl.BLEND);
    if (overlays.discs) {
      this.#use("disc", seen);
      gl.drawArraysInstanced(gl.TRIANGLE_STRIP, 0, 98, this.#point(frame, frame.discs, 0, [4, 1], 1));
    }
    if (overlays.buds) {
      this.#use("bud", seen);
      const count = this.#point(frame, frame.buds, 0, [4, 3], 1);
      gl.drawArraysInstanced(gl.LINES, 0, 2, count);
      gl.drawArraysInstanced(gl.POINTS, 0, 1, count);
    }
  }

  /**
   * @param {string} name
   * @param {Record<string, number[]>} uniforms
   */
  #use(name, uniforms) {
    const [gl, program] = [this.#gl, this.#programs[name]];
    gl.useProgram(program);
    for (const [key, value] of Object.entries(uniforms)) {
      const location = gl.getUniformLocation(program, key);
      if (value.length === 16) gl.uniformMatrix4fv(location, true, value);
      else if (value.length === 3) gl.uniform3fv(location, value);
      else gl.uniform1fv(location, value);
    }
    return program;
  }

  /**
   * Points the attributes from `first` on at a span of records, turns off those after them, and gives the records' count.
   * @param {Geometry} geometry
   * @param {Pair} span
   * @param {number} first
   * @param {number[]} sizes
   * @param {number} divisor
   */
  #point(geometry, [start, count], first, sizes, divisor) {
    const [gl, stride] = [this.#gl, sizes.reduce((sum, size) => sum + size)];
    gl.bindBuffer(gl.ARRAY_BUFFER, this.#uploaded.get(geometry)?.words ?? null);
    let offset = start;
    for (const [index, size] of sizes.entries()) {
      gl.enableVertexAttribArray(first + index);
      gl.vertexAttribPointer(first + index, size, gl.FLOAT, false, 4 * stride, 4 * offset);
      gl.vertexAttribDivisor(first + index, divisor);
      offset += size;
    }
    for (let unused = first + sizes.length; unused < 8; unused++) gl.disableVertexAttribArray(unused);
    return count / stride;
  }

  /**
   * @param {Shown} shown
   * @param {WebGLProgram} program
   */
  #drawAll({ version, frame, fixtures, prototypes, pictures }, program) {
    const gl = this.#gl;
    // What is no instance stays where it is, in its own colours.
    gl.vertexAttrib4f(4, 1, 0, 0, 0);
    gl.vertexAttrib4f(5, 0, 1, 0, 0);
    gl.vertexAttrib4f(6, 0, 0, 1, 0);
    gl.vertexAttrib3f(7, 1, 1, 1);
    const draw = (/** @type {Geometry | undefined} */ geometry, /** @type {Pair | undefined} */ places) =>
      geometry?.meshes.forEach((mesh, index) => {
        const { texture, translucency, clearness } = version.surfaces[mesh.surface];
        if (clearness > 0.5) return;
        this.#bind(pictures.get(texture ?? "") ?? this.#white);
        gl.uniform1f(gl.getUniformLocation(program, "translucency"), translucency);
        this.#point(geometry, mesh.vertices, 0, VERTEX, 0);
        const copies = places ? this.#point(frame, places, 4, [4, 4, 4, 3], 1) : 1;
        gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, this.#uploaded.get(geometry)?.indices[index] ?? null);
        gl.drawElementsInstanced(gl.TRIANGLES, mesh.indices[1], gl.UNSIGNED_INT, 0, copies);
      });
    [frame, fixtures].forEach((geometry) => draw(geometry, undefined));
    frame.instances.forEach(({ prototype, places }) => draw(prototypes.get(prototype), places));
  }

  /** @param {ImageBitmap | ImageData} picture */
  #bind(picture) {
    const [gl, known] = [this.#gl, this.#textures.get(picture)];
    const texture = known ?? gl.createTexture();
    gl.bindTexture(gl.TEXTURE_2D, texture);
    if (known) return;
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.SRGB8_ALPHA8, gl.RGBA, gl.UNSIGNED_BYTE, picture);
    gl.generateMipmap(gl.TEXTURE_2D);
    this.#textures.set(picture, texture);
  }
}
