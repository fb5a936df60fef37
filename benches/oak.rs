//! A life-size oak of 60 years, from its acorn to the frame that Cycles renders.

use std::env;
use std::process::Command;

use arbora::{LoadOptions, OrganKind, Scene};

use crate::measure::{output, project};
use crate::program::Program;
use crate::targets::Targets;

const LAST_FRAME: &[&str] = &["--frames", "last", "--no-preview"];

pub fn run(targets: &mut Targets) {
    let (program, oak) = (Program::current(), project("scenes/oak.ron"));
    let last = program.grow(&oak, LAST_FRAME).best(program.grow(&oak, LAST_FRAME));
    println!("grown under traced light, and the last frame written: {last}");
    targets.at_most("  seconds", last.seconds, 10.0);
    targets.at_most("  MB of memory", last.memory_megabytes, 1000.0);
    let scene = Scene::load(&oak, &LoadOptions::default()).unwrap();
    let frame = scene.simulate().unwrap().frame(scene.frames()).unwrap();
    let leaves = frame.plants()[0].organs().iter().filter(|it| it.kind() == OrganKind::Leaf);
    targets.at_least("  leaves", leaves.count() as f64, 100_000.0);

    let all = program.grow(&oak, &["--no-preview"]);
    println!("all {} frames: {all}", scene.frames());
    targets.at_most("  seconds", all.seconds, 60.0);
    targets.at_most("  MB on disk", all.disk_megabytes, 600.0);

    let out = tempfile::tempdir().unwrap();
    output(program.command().arg("grow").arg(&oak).arg("--out").arg(out.path()).args(LAST_FRAME));
    let python = env::var_os("BLENDER_PYTHON").expect("`benches/run` sets BLENDER_PYTHON");
    let printed =
        output(Command::new(python).arg(project("benches/peers/cycles_setup.py")).arg(out.path()));
    let figures = printed.lines().find_map(|line| line.strip_prefix("set up: ")).unwrap();
    let (seconds, megabytes) = figures.split_once(' ').unwrap();
    println!(
        "Blender imports the last frame, and Cycles renders 32 by 32 pixels of it with one sample:"
    );
    targets.at_most("  seconds", seconds.parse().unwrap(), 3.0);
    targets.at_most("  MB of memory, with Blender's own", megabytes.parse().unwrap(), 1500.0);
}
