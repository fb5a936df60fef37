/** The real program on a copy of the examples, and a real Chromium on its page. */

import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";

const PROJECT = fileURLToPath(new URL("../..", import.meta.url));
const QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"];

function findChromium() {
  const places = (process.env.PATH ?? "").split(path.delimiter).map((folder) => path.join(folder, "chromium"));
  return process.env.CHROMIUM ?? places.find((place) => fs.existsSync(place));
}

/** `files` are written over the copy. `profile` is the build to run, unless `ARBORA` names a program. */
export async function openDesk(scene, { files = {}, flags = [], profile = "debug" } = {}) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "arbora-"));
  for (const name of ["scenes", "curves"]) fs.cpSync(path.join(PROJECT, name), path.join(folder, name), { recursive: true });
  const write = (name, text) => fs.writeFileSync(path.join(folder, name), text);
  Object.entries(files).forEach(([name, text]) => write(name, text));
  const program = process.env.ARBORA ?? path.join(PROJECT, "target", profile, "arbora");
  const server = spawn(program, ["edit", scene, "--port", "0", "--quiet"], { cwd: folder, stdio: ["ignore", "pipe", "inherit"] });
  const address = `${(await once(server.stdout, "data"))[0]}`.trim();
  const browser = await chromium.launch({ executablePath: findChromium(), args: [...QUIET, "--enable-unsafe-swiftshader", ...flags] });
  const [page, faults] = [await browser.newPage({ viewport: { width: 1360, height: 820 } }), []];
  page.setDefaultTimeout(60_000);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => request.url().startsWith(address) || faults.push(request.url()));
  await page.goto(address);
  const shown = () => page.locator("#view").getAttribute("data-shown");
  return {
    page,
    faults,
    write,
    read: (name) => fs.readFileSync(path.join(folder, name), "utf8"),
    ready: () => page.waitForSelector("#view[data-shown]"),
    /** Does something, and waits for the mesh that comes of it. */
    async changing(action) {
      const before = await shown();
      await action();
      await page.waitForSelector(`#view:not([data-shown="${before}"])`);
    },
    async picture() {
      await page.evaluate(() => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn))));
      const box = await page.locator("#view").boundingBox();
      return page.screenshot({ clip: { ...box, y: box.y + 200, height: box.height - 280 } });
    },
    /** Drags a point of the curve that is open by so many pixels. */
    async dragPoint(index, across, down) {
      const box = await page.locator("#graph .point").nth(index).boundingBox();
      const [x, y] = [box.x + box.width / 2, box.y + box.height / 2];
      await page.mouse.move(x, y);
      await page.mouse.down();
      await page.mouse.move(x + across, y + down);
      await page.mouse.up();
    },
    async close() {
      await browser.close();
      server.kill();
      fs.rmSync(folder, { recursive: true });
    },
  };
}
