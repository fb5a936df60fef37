//! Skeleton to triangles on one thread, beside the npm package `@dgreenheck/ez-tree`.
//! Needs `npm install` in `benches/peers`.

mod common;

use std::process::Command;

use arbora::{LoadOptions, Scene};
use common::{at_least, on_one_thread, output, project, quickest};

fn main() {
    let peer: f64 =
        output(Command::new("node").arg(project("benches/peers/ez-tree.mjs"))).parse().unwrap();
    println!("ez-tree: {:.2} million triangles a second", peer / 1e6);
    for file in ["scenes/species/birch.ron", "scenes/species/maple.ron", "scenes/glade.ron"] {
        let scene = Scene::load(project(file), &LoadOptions::default()).unwrap();
        let frame = scene.simulate().unwrap().frame(scene.frames()).unwrap();
        let count =
            || frame.meshes().unwrap().iter().map(|mesh| mesh.triangles().len()).sum::<usize>();
        let (seconds, triangles) = on_one_thread(|| quickest(20, count));
        let rate = triangles as f64 / seconds;
        at_least(
            &format!(
                "{file}, {triangles} triangles at {:.0} million a second, against ez-tree",
                rate / 1e6
            ),
            rate / peer,
            15.0,
        );
    }
}
