//! A frame of the tree lilac, with its 3,567 flowers, posed and meshed on one thread.

mod common;

use arbora::{LoadOptions, Scene};
use common::{at_most, on_one_thread, project, quickest};

fn main() {
    let scene =
        Scene::load(project("scenes/lilac_reticulata.ron"), &LoadOptions::default()).unwrap();
    let frames = [1, 15, 30, 45, scene.frames()];
    let mut simulations = frames.map(|_| scene.simulate().unwrap());
    let mut least = frames.map(|_| f64::INFINITY);
    // The frames take turns, so that a slow spell of the machine falls on all alike.
    on_one_thread(|| {
        for turn in (0..frames.len()).cycle().take(40 * frames.len()) {
            let (seconds, _) =
                quickest(1, || simulations[turn].frame(frames[turn]).unwrap().meshes().unwrap());
            least[turn] = least[turn].min(seconds * 1e3);
        }
    });
    let [quickest, slowest] =
        [f64::min, f64::max].map(|pick| least.into_iter().reduce(pick).unwrap());
    at_most("tree lilac, milliseconds for the slowest frame", slowest, 30.0);
    println!("tree lilac, the slowest frame against the quickest: {:.2}", slowest / quickest);
}
