// Prints the triangles a second that ez-tree makes: its best rate on any of its large presets.

// It loads bark textures when imported, through a document that Node lacks.
Object.assign(globalThis, {
  document: { createElementNS: () => ({ addEventListener() {}, removeEventListener() {} }) },
});
const { Tree } = await import("@dgreenheck/ez-tree");

/**
 * @param {string} preset
 * @returns {number} triangles a second in the quickest of 20 runs
 */
function rate(preset) {
  const tree = new Tree();
  tree.loadPreset(preset);
  let quickest = Infinity;
  for (let run = 0; run < 20; run++) {
    const started = performance.now();
    tree.generate();
    quickest = Math.min(quickest, performance.now() - started);
  }
  return (1000 * tree.triangleCount) / quickest;
}

console.log(Math.max(...["Oak Large", "Ash Large", "Aspen Large", "Pine Large"].map(rate)));
