//! Bounds that turn a runaway input into an error. `docs/limits.md` lists them for users.

/// Modules in one word, and in the words of all plants together.
pub const MODULES: usize = 100_000_000;
/// Modules read in all the steps of one derivation.
pub const MODULES_SCANNED: u64 = 4_000_000_000;
/// Parameter values in one word.
pub const VALUES: usize = 100_000_000;
/// Parameters of one module.
pub const PARAMETERS: usize = 32;
/// Steps of a derivation or of a simulation.
pub const STEPS: usize = 100_000;
/// Depth to which decomposition and homomorphism recurse.
pub const RECURSION: usize = 100_000;
/// Branches within branches.
pub const BRANCH_DEPTH: usize = 100_000;
/// Depth of expressions, blocks, macros and RON values.
pub const NESTING: usize = 200;
/// Turns of all loops in one derivation.
pub const LOOP_TURNS: usize = 200_000_000;
/// Variables and array elements of one model.
pub const VARIABLES: usize = 10_000_000;
/// Characters of a model once its macros and includes are expanded.
pub const MODEL_TEXT: usize = 10_000_000;
/// Bytes of one input file.
pub const FILE_BYTES: u64 = 1 << 30;
/// Organs of one plant, and of all plants together.
pub const ORGANS: usize = 10_000_000;
/// Organs of one preformed plant, which holds the key forms of each.
pub const PREFORMED_ORGANS: usize = 1_000_000;
/// The leaves that a life-size tree is expected to have, and the leaves or needles of one of its sprays.
pub const LEAVES: usize = 30_000_000;
pub const SPRAY_LEAVES: usize = 30_000;
/// Triangles in one frame. A wood of 2,000 life-size trees has about two thirds as many.
pub const FRAME_TRIANGLES: usize = 100_000_000;
/// Triangles of the props.
pub const TRIANGLES: usize = 50_000_000;
/// Plants in one scene.
pub const PLANTS: usize = 20_000_000;
/// Plants that a scene ever sows, living or dead. Ids are held in 32 bits.
pub const PLANTS_EVER: usize = 4_000_000_000;
/// Plants of a scene that are grown one by one.
pub const INDIVIDUALS: usize = 1_000_000;
/// Points of a heightmap, or of the window that is taken from it.
pub const HEIGHTS: usize = 4097 * 4097;
/// Photons in one step.
pub const PHOTONS: usize = 100_000_000;
/// Rays of one nearest-ray probe.
pub const NEAREST_RAYS: usize = 100_000;
/// Pixels of a picture.
pub const PIXELS: usize = 1 << 27;
/// Frames in one scene.
pub const FRAMES: usize = 100_000;
/// Any coordinate or size, in metres. Meshes hold 32-bit floats, and their squares must fit too.
pub const EXTENT: f64 = 1e9;

/// A count with its thousands marked, for messages.
pub fn grouped(count: usize) -> String {
    let digits = count.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}
