/** Joins the parts of the page to the server, which holds the files and does all the growing. */

import { byId, html, newGesture } from "./common.js";
import { CurveEditor } from "./curves.js";
import { Fields } from "./fields.js";
import { Frames } from "./frames.js";
import { Orbit } from "./orbit.js";
import { View } from "./view.js";

/** @import {Send, State} from "./common.js" */
/** @import {Shown} from "./frames.js" */

const button = (/** @type {string} */ id) => byId(id, HTMLButtonElement);
const [slider, seed, buds, discs] = ["frame", "seed", "buds", "discs"].map((id) => byId(id, HTMLInputElement));
const [canvas, species] = [byId("view", HTMLCanvasElement), byId("species", HTMLSelectElement)];

/** @type {State | undefined} */
let state;
/** @type {Frames | undefined} */
let frames;
/** @type {Shown | undefined} */
let shown;
/** Trouble that is not in the files' text. */
const trouble = { browser: "", server: "", edit: "", growth: "" };
/** Edits that wait for the one before them. @type {Map<string, object | string>} */
const waiting = new Map();
let [isSending, isDrawing, player, editedAt] = [false, false, 0, 0];

/** @type {Send} */
async function send(edit, key = `${newGesture()}`) {
  waiting.set(key, edit);
  if (isSending) return;
  isSending = true;
  for (const [key, edit] of waiting) {
    waiting.delete(key);
    editedAt = performance.now();
    try {
      const response = await fetch("edit", { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(edit) });
      trouble.edit = response.ok ? "" : await response.text();
      if (response.ok) receive(await response.json());
    } catch {
      trouble.edit = "That change did not reach Arbora.";
    }
    showMessages();
    // A drag would otherwise cancel every frame before it came. A slow scene is still overtaken.
    while (waiting.size > 0 && shown?.version.number !== frames?.version.number && performance.now() < editedAt + 500) {
      await new Promise((resume) => setTimeout(resume, 5));
    }
  }
  isSending = false;
}

function openView() {
  const gl = canvas.getContext("webgl2");
  if (gl) return new View(gl);
  trouble.browser = "This browser has no WebGL 2, so the plants cannot be shown. Turn on its hardware acceleration, or use a recent Firefox, Chrome or Safari. Curves and numbers can still be edited.";
  return undefined;
}

const view = openView();
const [curves, fields] = [new CurveEditor(send), new Fields(send)];
const orbit = new Orbit(canvas, redraw, (event) => {
  if (canvas.classList.contains("placing")) send({ plant: { species: species.value, ...orbit.ray(event) } });
});

function redraw() {
  if (isDrawing) return;
  isDrawing = true;
  requestAnimationFrame(() => {
    isDrawing = false;
    if (shown) view?.draw(shown, orbit, { buds: buds.checked, discs: discs.checked });
  });
  const noBuds = shown?.frame.buds[1] === 0;
  byId("legend", HTMLElement).textContent = [
    buds.checked && (noBuds ? "No bud has read the light by this frame. Preformed plants never do" : "Buds: blue in the dark, red in half light, yellow in full light"),
    discs.checked && "Discs: blue if growing, amber if stunted, red if dying",
  ].filter(Boolean).join("\n");
}

/** @param {State} next */
function receive(next) {
  if (state && next.revision <= state.revision) return;
  if (!state && next.files.every((file) => file.curves.length === 0)) button("show-fields").click();
  state = next;
  const { version, files } = next;
  if (version && version.number !== frames?.version.number) {
    const isFirst = !frames;
    frames?.cancel();
    trouble.growth = "";
    frames = new Frames(version, (error) => {
      trouble.growth = error ?? "";
      showFrame();
      if (error) showMessages();
    });
    slider.max = `${version.frames}`;
    if (isFirst) slider.value = slider.max;
    showFrame();
    const chosen = species.value;
    species.replaceChildren(...version.species.map((name) => new Option(name, name, false, name === chosen)));
  }
  const isEdited = files.some((file) => file.is_edited);
  document.title = byId("title", HTMLElement).textContent = `${files[0].name}${isEdited ? " •" : ""}`;
  [button("save").disabled, button("undo").disabled, button("redo").disabled] = [!isEdited, !next.can_undo, !next.can_redo];
  byId("planting", HTMLElement).hidden = !next.is_scene;
  if (seed !== document.activeElement) seed.value = `${next.seed ?? files[0].numbers.find((field) => field.label === "seed")?.text ?? 0}`;
  curves.show(files);
  fields.show(files);
  showMessages();
}

function showMessages() {
  const preformatted = (/** @type {string} */ text) => html("pre", { class: text.includes("^") ? "quoting" : "" }, text);
  const message = (/** @type {string} */ kind, /** @type {string} */ text, /** @type {Node[]} */ ...more) => html("div", { class: kind }, preformatted(text), ...more);
  const blocked = (state?.files ?? []).filter((file) => file.obstacle);
  const errors = [...Object.values(trouble), state?.error ?? ""].filter((text) => text && !blocked.some((file) => file.obstacle === text));
  const obstacles = blocked.map((file) => {
    const revert = html("button", {}, "Drop my changes to it");
    revert.addEventListener("click", () => ((trouble.edit = ""), send({ revert: file.number })));
    return message("obstacle", `${file.obstacle}`, revert);
  });
  const warnings = [...(state?.warnings ?? []), ...(shown?.frame.warnings ?? [])];
  const summary = html("summary", {}, `${warnings.length} warning${warnings.length === 1 ? "" : "s"}`);
  const folded = html("details", {}, summary, preformatted(warnings.join("\n\n")));
  const list = byId("messages", HTMLElement);
  const all = [...errors.map((text) => message("error", text)), ...obstacles, ...(warnings.length > 0 ? [folded] : [])];
  if (all.map((it) => it.textContent).join("") !== list.textContent) list.replaceChildren(...all);
}

/** Shows the slider's frame if it is ready. Until then the last one stays. */
function showFrame() {
  if (!frames) return;
  const [next, status, strip] = [frames.want(slider.valueAsNumber), byId("status", HTMLElement), byId("ready", HTMLCanvasElement)];
  strip.width = Math.min(frames.version.frames, 2000);
  const pen = Object.assign(strip.getContext("2d") ?? new CanvasRenderingContext2D(), { fillStyle: "#8fce68" });
  for (const number of frames.ready.keys()) pen.fillRect(((number - 1) * strip.width) / frames.version.frames, 0, 1, 1);
  const when = `Frame ${slider.value} of ${slider.max}`;
  byId("when", HTMLElement).textContent = next ? `${when}, time ${Number(next.frame.time.toPrecision(3))}` : when;
  if (!next) {
    status.textContent = trouble.growth ? "" : "Growing…";
    return;
  }
  const { plants, triangles, is_simplified, camera } = next.frame;
  status.textContent = `${plants.toLocaleString()} plant${plants === 1 ? "" : "s"}, ${triangles.toLocaleString()} triangles${is_simplified ? " (simplified to fit the browser)" : ""}`;
  if (next.frame === shown?.frame) return;
  // A camera that is only fitted to the plants would jump from frame to frame.
  if (!shown || (!orbit.isMoved && next.version.has_camera)) orbit.follow(camera);
  view?.upload(next);
  if (editedAt && next.version !== shown?.version) performance.measure("edit to mesh", { start: editedAt });
  shown = next;
  canvas.dataset.shown = `${next.version.number}/${slider.value}`;
  redraw();
  showMessages();
}

function togglePlay() {
  clearInterval(player);
  const step = () => {
    if (!frames?.ready.has(slider.valueAsNumber)) return;
    slider.valueAsNumber = (slider.valueAsNumber % frames.version.frames) + 1;
    showFrame();
  };
  player = player ? 0 : setInterval(step, 1000 / (frames?.version.fps ?? 24));
  button("play").textContent = player ? "Pause" : "Play";
}

async function listen() {
  for (;;) {
    try {
      const next = await (await fetch(`state/${state?.revision ?? 0}`)).json();
      // A server that was started again counts anew.
      if (trouble.server) location.reload();
      receive(next);
    } catch (error) {
      if (!(error instanceof TypeError)) throw error;
      trouble.server = "Arbora has stopped. Run `arbora edit` again to go on.";
      showMessages();
      await new Promise((resume) => setTimeout(resume, 1000));
    }
  }
}

for (const name of ["undo", "redo", "save"]) button(name).addEventListener("click", () => send(name));
for (const box of [buds, discs]) box.addEventListener("change", redraw);
for (const tab of ["curves", "fields"]) {
  button(`show-${tab}`).addEventListener("click", () => {
    for (const other of ["curves", "fields"]) {
      byId(other, HTMLElement).hidden = other !== tab;
      button(`show-${other}`).ariaSelected = `${other === tab}`;
    }
  });
}
button("play").addEventListener("click", togglePlay);
button("place").addEventListener("click", () => {
  button("place").ariaPressed = `${canvas.classList.toggle("placing")}`;
  trouble.edit = "";
  showMessages();
});
button("home").addEventListener("click", () => {
  orbit.isMoved = false;
  if (shown) orbit.follow(shown.frame.camera);
  redraw();
});
slider.addEventListener("input", showFrame);
seed.addEventListener("change", () => {
  const value = Math.max(0, Math.round(seed.valueAsNumber) || 0);
  seed.valueAsNumber = value;
  send(state?.is_scene ? { number: { file: 0, path: ["seed"], value, gesture: newGesture() } } : { seed: value });
});
new ResizeObserver(redraw).observe(canvas);
addEventListener("beforeunload", (event) => !trouble.server && !button("save").disabled && event.preventDefault());
addEventListener("keydown", (event) => {
  const isTyping = event.target instanceof HTMLInputElement && ["number", "search"].includes(event.target.type);
  const key = (event.ctrlKey || event.metaKey ? "^" : "") + event.key.toLowerCase();
  if (key === "^s") {
    if (isTyping) event.target.blur();
    send("save");
  } else if (isTyping) return;
  else if (key === "^z" || key === "^y") send(key === "^y" || event.shiftKey ? "redo" : "undo");
  else if (key === " " && !(event.target instanceof HTMLButtonElement)) togglePlay();
  else if (key === "escape" && canvas.classList.contains("placing")) button("place").click();
  else return;
  event.preventDefault();
});
void listen();
