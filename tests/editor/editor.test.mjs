import assert from "node:assert/strict";
import { test } from "node:test";

import { openDesk } from "./desk.mjs";

function atDesk(name, scene, options, work) {
  test(name, async () => {
    const desk = await openDesk(scene, options);
    try {
      await work(desk, desk.page);
      assert.deepEqual(desk.faults, []);
    } finally {
      await desk.close();
    }
  });
}

async function save(page) {
  await page.click("#save");
  await page.waitForSelector("#save:disabled");
}

const MODEL = "#define LENGTH 0.3 /* of a <b>shoot</b> */\nderivation length: 4\naxiom: !(0.02) A\nA -> F(LENGTH) I(?) [+A] /(90) A\n";
const SCENE = `Scene( // mine
  ground: Flat(size: (9, 9)), photons: 5000, time: (frames: 9), camera: (at: (0, 3, 4)),
  species: {"<img src=x>": "m.l"},
  plants: [
    One(species: "<img src=x>"), // the first
    Scatter(species: "<img src=x>", count: 4, instanced: true),
  ],
)`;
const files = { "m.l": MODEL, "s.ron": SCENE };

atDesk("dragging a point changes the mesh, and saving changes that point in the file", "scenes/fern.ron", {}, async (desk, page) => {
  const file = "curves/fern_start_late.ron";
  const before = desk.read(file);
  await desk.ready();
  await desk.changing(() => page.locator("#frame").fill("30"));
  await page.locator("#gallery h3", { hasText: "fern_start_late" }).locator("+ button").click();
  const first = await desk.picture();
  await desk.changing(() => desk.dragPoint(3, 0, 70));
  assert.notDeepEqual(await desk.picture(), first);
  assert.equal(desk.read(file), before);

  const [x, y] = [await page.inputValue("#point-x"), await page.inputValue("#point-y")];
  assert.ok(Math.abs(x - 0.45) < 0.01 && y > 4 && y < 8, `${x}, ${y}`);
  await save(page);
  assert.equal(desk.read(file), before.replace("(0.45, 12)", `(${x}, ${y})`));

  await desk.changing(() => page.click("#undo"));
  assert.deepEqual(await desk.picture(), first);
  await desk.changing(() => desk.dragPoint(1, 300, 0));
  assert.ok((await page.inputValue("#point-x")) < 0.35, "it passed its neighbour");
  await desk.changing(() => page.dblclick("#graph", { position: { x: 300, y: 200 } }));
  assert.equal(await page.locator("#graph .point").count(), 7);
  await page.locator("#graph .point").nth(2).click();
  await desk.changing(() => page.keyboard.press("Delete"));
  await save(page);
  assert.ok(!desk.read(file).includes("(0.35, 3)") && desk.read(file).match(/\([\d.]+, [\d.]+\)/g).length === 6);
});

atDesk("constants, the seed and a placed plant are saved, and names are only text", "s.ron", { files }, async (desk, page) => {
  await desk.ready();
  await desk.changing(async () => {
    await page.getByLabel("m.l: LENGTH").fill("0.45");
    await page.keyboard.press("Enter");
  });
  await desk.changing(async () => {
    await page.fill("#seed", "12");
    await page.keyboard.press("Tab");
  });
  await page.click("#place");
  await desk.changing(() => page.click("#view"));
  await save(page);
  assert.equal(desk.read("m.l"), MODEL.replace("0.3", "0.45"));
  // The middle of the view is the origin, to within a pixel.
  const saved = desk.read("s.ron").replace(/at: \(-?0(\.00\d)?, 0, -?0(\.0\d+)?\)\)/, "ORIGIN)");
  assert.equal(saved, SCENE.replace("  ],\n", '    One(species: "<img src=x>", ORIGIN),\n  ],\n  seed: 12,\n'));
  assert.equal(await page.locator("img, b").count(), 1);

  const pictures = [await desk.picture()];
  for (const action of [() => page.check("#discs"), () => page.check("#buds"), () => page.mouse.wheel(0, 300)]) {
    await action();
    await page.mouse.move(400, 400);
    pictures.push(await desk.picture());
    assert.notDeepEqual(pictures.at(-1), pictures.at(-2));
  }
  await page.click("#play");
  await page.waitForSelector('#view[data-shown$="/3"]');
});

atDesk("a change on disk is shown, and a mistake leaves the last good result", "s.ron", { files }, async (desk, page) => {
  await desk.ready();
  const first = await desk.picture();
  desk.write("m.l", MODEL.replace("F(LENGTH)", "F(LENGHT)"));
  assert.match(await page.locator(".error").textContent(), /m\.l:4:.*A -> F\(LENGHT\)/s);
  assert.deepEqual(await desk.picture(), first);
  await desk.changing(() => desk.write("m.l", MODEL.replace("0.3", "0.5")));
  assert.equal(await page.locator(".error").count(), 0);
  assert.equal(await page.getByLabel("m.l: LENGTH").inputValue(), "0.5");
});

atDesk("a number shows its meaning, unit, range and default", "t.ron", { files: { "t.ron": "Species(growth: Tree(years: 2))" } }, async (desk, page) => {
  await desk.ready();
  const row = page.locator(".field", { has: page.getByLabel("t.ron: growth › internode") });
  assert.deepEqual(await row.locator("small").allTextContents(), ["The least length of an internode.", "m · 0.001 to 100 · default: 0.25"]);
  assert.equal(await page.getByLabel("t.ron: growth › years").getAttribute("step"), "1");
});

atDesk("a browser without WebGL 2 is told so", "s.ron", { files, flags: ["--disable-webgl2", "--disable-3d-apis"] }, async (desk, page) => {
  assert.match(await page.locator(".error").textContent(), /no WebGL 2/);
});
