//! A frame of the tree lilac, with its 3,567 flowers, posed and meshed on one thread.

use crate::measure::{load, on_one_thread, project, timed};
use crate::targets::Targets;

const ROUNDS: usize = 40;

pub fn run(targets: &mut Targets) {
    let scene = load(&project("scenes/lilac_reticulata.ron"));
    let frames = [1, 15, 30, 45, scene.frames()];
    let mut simulations = frames.map(|_| scene.simulate().unwrap());
    let mut milliseconds = frames.map(|_| f64::INFINITY);
    // The frames take turns, so that a slow spell of the machine falls on all alike.
    on_one_thread(|| {
        for _ in 0..ROUNDS {
            for (index, simulation) in simulations.iter_mut().enumerate() {
                let (seconds, _) =
                    timed(|| simulation.frame(frames[index]).unwrap().meshes().unwrap());
                milliseconds[index] = milliseconds[index].min(seconds * 1e3);
            }
        }
    });
    let quickest = milliseconds.into_iter().fold(f64::INFINITY, f64::min);
    let slowest = milliseconds.into_iter().fold(0.0, f64::max);
    targets.at_most("tree lilac, milliseconds for the slowest frame", slowest, 30.0);
    println!("tree lilac, the slowest frame against the quickest: {:.2}", slowest / quickest);
}
