//! Skeleton to triangles on one thread, beside the npm package `@dgreenheck/ez-tree`.
//! Needs `npm install` in `benches/peers`.

use std::process::Command;

use crate::measure::{load, on_one_thread, output, project, quickest};
use crate::targets::Targets;

pub fn run(targets: &mut Targets) {
    let peer: f64 =
        output(Command::new("node").arg(project("benches/peers/ez-tree.mjs"))).parse().unwrap();
    println!("ez-tree: {:.2} million triangles a second", peer / 1e6);
    for file in ["scenes/species/birch.ron", "scenes/species/maple.ron", "scenes/glade.ron"] {
        let scene = load(&project(file));
        let frame = scene.simulate().unwrap().frame(scene.frames()).unwrap();
        let count =
            || frame.meshes().unwrap().iter().map(|mesh| mesh.triangles().len()).sum::<usize>();
        let (seconds, triangles) = on_one_thread(|| quickest(20, count));
        let rate = triangles as f64 / seconds;
        targets.at_least(
            &format!(
                "{file}, {triangles} triangles at {:.0} million a second, against ez-tree",
                rate / 1e6
            ),
            rate / peer,
            15.0,
        );
    }
}
