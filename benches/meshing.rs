//! Skeleton to triangles on one thread, beside the npm package `@dgreenheck/ez-tree` and the Python
//! package `modular-tree`. Needs `npm install` in `benches/peers`, and `PYTHON` names an interpreter that has the latter.

use std::process::Command;

use arbora::Scene;
use arbora::internals::mesh_without_sprays;

use crate::measure::{load, on_one_thread, output, project, quickest};
use crate::targets::Targets;

pub fn run(targets: &mut Targets) {
    whole_plants(targets);
    wood(targets);
}

/// Each side meshes a skeleton of its own, which is grown beforehand. The peer welds each branch into its
/// parent and smooths the result, and makes no normals or colours. Arbora's tubes only overlap at a fork, and
/// have normals, colours and bark coordinates, sorted by material.
fn wood(targets: &mut Targets) {
    let oak = project("scenes/species/trees/english_oak.ron");
    let scene = Scene::builder().time(60.0, 1).species("oak", oak).plant("oak", [0.0; 3]).build();
    let frame = scene.unwrap().simulate().unwrap().frame(1).unwrap();

    let mut python = Command::new(std::env::var("PYTHON").unwrap_or("python3".to_owned()));
    let printed = output(python.arg(project("benches/peers/modular_tree.py")));
    let (peer, unsmoothed) = printed.split_once(' ').unwrap();
    let [peer, unsmoothed] = [peer, unsmoothed].map(|rate| rate.parse::<f64>().unwrap());
    let count = || {
        let mesh = mesh_without_sprays(&frame.plants()[0]);
        mesh.materials()
            .filter(|(name, _)| *name == "bark")
            .map(|(_, run)| run.len())
            .sum::<usize>()
    };
    let (seconds, triangles) = on_one_thread(|| quickest(20, count));
    let rate = triangles as f64 / seconds;
    println!("modular-tree: {:.1} million triangles a second", peer / 1e6);
    println!(
        "without its smoothing: {:.1} million, and Arbora is {:.1} times as fast",
        unsmoothed / 1e6,
        rate / unsmoothed
    );
    let what = format!(
        "a 60-year oak's wood, {triangles} triangles at {:.0} million a second",
        rate / 1e6
    );
    targets.at_least(&format!("{what}, against modular-tree"), rate / peer, 10.0);
}

fn whole_plants(targets: &mut Targets) {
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
