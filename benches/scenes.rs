//! The large scenes from end to end. Today's scene files are held to fixed targets, and the released
//! ones are grown by both this program and the released program.

use std::fs;

use crate::measure::project;
use crate::program::{Cost, Program};
use crate::targets::Targets;

const NO_PREVIEW: &[&str] = &["--no-preview"];

pub fn glade(targets: &mut Targets) {
    let program = Program::current();
    let folder = tempfile::tempdir().unwrap();
    let glade = program.write_example("glade", folder.path());
    let cost = program.grow(&glade, &[]);
    targets.at_most("glade, seconds", cost.seconds, 60.0);
    targets.at_most("glade, MB of memory", cost.memory_megabytes, 2000.0);
    targets.at_most("glade, MB on disk", cost.disk_megabytes, 400.0);
    let one_thread = program.grow_on_threads(1, &glade, &[]);
    targets.at_least("glade, two threads against one", one_thread.seconds / cost.seconds, 1.6);

    let text = fs::read_to_string(&glade).unwrap();
    assert!(text.contains("frames: 48"), "the glade no longer has 48 frames");
    fs::write(&glade, text.replace("frames: 48", "frames: 480")).unwrap();
    let growth = program.grow(&glade, &[]).memory_megabytes / cost.memory_megabytes;
    println!("glade, memory with 480 frames against 48: {growth:.2}");

    no_slower_and_no_larger(targets, "glade", &[]);
}

pub fn ruin(targets: &mut Targets) {
    let cost = Program::current().grow(&project("scenes/ruin.ron"), NO_PREVIEW);
    println!("ruin, all frames: {cost}");
    targets.at_most("  seconds", cost.seconds, 600.0);
    targets.at_most("  MB of memory", cost.memory_megabytes, 6000.0);
    no_slower_and_no_larger(targets, "ruin", NO_PREVIEW);
}

pub fn forest(targets: &mut Targets) {
    last_frame(targets, "forest", 180.0);
    let Comparison { current, released } = beside_released("forest", NO_PREVIEW);
    let memory = current.memory_megabytes / released.memory_megabytes;
    targets.at_least(
        "  speed against the released program",
        released.seconds / current.seconds,
        3.0,
    );
    targets.at_most("  memory against the released program", memory, 0.5);
}

pub fn landscape(targets: &mut Targets) {
    last_frame(targets, "landscape", 120.0);
    no_slower_and_no_larger(targets, "landscape", NO_PREVIEW);
}

fn last_frame(targets: &mut Targets, name: &str, max_seconds: f64) {
    let scene = project(&format!("scenes/{name}.ron"));
    let cost = Program::current().grow(&scene, &["--frames", "last", "--no-preview"]);
    println!("{name}, the last frame alone: {cost}");
    targets.at_most("  seconds", cost.seconds, max_seconds);
    targets.at_most("  MB of memory", cost.memory_megabytes, 4000.0);
}

fn no_slower_and_no_larger(targets: &mut Targets, name: &str, flags: &[&str]) {
    let Comparison { current, released } = beside_released(name, flags);
    let ratios = [
        ("time", current.seconds / released.seconds),
        ("memory", current.memory_megabytes / released.memory_megabytes),
        ("disk", current.disk_megabytes / released.disk_megabytes),
    ];
    for (what, ratio) in ratios {
        targets.at_most(&format!("  {what} against the released program"), ratio, 1.0);
    }
}

struct Comparison {
    current: Cost,
    released: Cost,
}

/// Grows all frames of a released example with both programs, and keeps the better of two runs of each.
/// The programs take turns, so that a slow spell of the machine falls on both.
fn beside_released(name: &str, flags: &[&str]) -> Comparison {
    let folder = tempfile::tempdir().unwrap();
    let scene = Program::released().write_example(name, folder.path());
    let run_both = || Comparison {
        current: Program::current().grow(&scene, flags),
        released: Program::released().grow(&scene, flags),
    };
    let first = run_both();
    let second = run_both();
    let current = first.current.best(second.current);
    let released = first.released.best(second.released);
    println!("{name} as released, all frames: {current}");
    println!("  the released program: {released}");
    Comparison { current, released }
}
