/** From a curve edit to the new mesh on the graphics card, as the page measures it, beside a new run of `grow`. */

import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";

import { openDesk } from "./desk.mjs";

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

function growAnew(scene) {
  const out = fs.mkdtempSync(path.join(os.tmpdir(), "arbora-"));
  const started = performance.now();
  spawnSync("target/release/arbora", ["grow", scene, "--frames", "last", "--no-preview", "--out", out], { cwd: fileURLToPath(new URL("../..", import.meta.url)) });
  const milliseconds = performance.now() - started;
  fs.rmSync(out, { recursive: true });
  return milliseconds;
}

for (const [scene, target] of [["scenes/fern.ron", 100], ["scenes/lilac_reticulata.ron", 300]]) {
  const desk = await openDesk(scene, { profile: "release" });
  await desk.ready();
  for (let edit = 0; edit < 11; edit++) {
    // Without a graphics card, drawing the last mesh takes the very cores that grow the next.
    await desk.picture();
    await desk.changing(() => desk.dragPoint(1, 0, edit % 2 ? -12 : 12));
  }
  const times = await desk.page.evaluate(() => performance.getEntriesByName("edit to mesh").map((entry) => entry.duration));
  await desk.close();
  const found = median(times);
  const anew = median([1, 2, 3].map(() => growAnew(scene)));
  console.log(`${scene}: ${found.toFixed(0)} ms (target ${target}: ${found <= target ? "met" : "MISSED"}), at worst ${Math.max(...times).toFixed(0)}; ${(found / anew).toFixed(1)} times a run of grow`);
  if (!(found <= target)) process.exitCode = 1;
}
