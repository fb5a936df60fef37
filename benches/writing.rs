//! Writing frames, beside writing as many raw bytes into the same folder.

mod common;

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::time::Instant;

use arbora::{Format, GrowOptions, LoadOptions, Report, Role, Scene};
use common::{at_least, at_most, project};

const RUNS: usize = 5;

struct Written {
    report: Report,
    bytes: usize,
    /// At best, to write the frame and to write raw bytes: as the system takes them, and then with the wait for the disk.
    seconds: [f64; 2],
    raw_seconds: [f64; 2],
}

/// A task writes nothing but its frames, so its report times just that.
fn write_last_frame(scene: &Scene, format: Format, name: &str) -> Written {
    let (folder, mut options) =
        (tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap(), GrowOptions::default());
    (options.out, options.frames) =
        (Some(folder.path().to_owned()), Some(scene.frames()..=scene.frames()));
    (options.formats, options.role) = (vec![format], Role::Prepare(1));
    let report = arbora::grow(scene, &options, |_| {}).unwrap();
    let mut best = Written { report, bytes: 0, seconds: [f64::MAX; 2], raw_seconds: [f64::MAX; 2] };
    let (path, raw) = (folder.path().join(name), folder.path().join("raw"));
    let note = |least: &mut [f64; 2], seconds: f64, path: &Path| {
        let started = Instant::now();
        File::open(path).unwrap().sync_all().unwrap();
        *least = [least[0].min(seconds), least[1].min(seconds + started.elapsed().as_secs_f64())];
        fs::remove_file(path).unwrap();
    };
    options.role = Role::Task;
    for _ in 0..RUNS {
        best.report = arbora::grow(scene, &options, |_| {}).unwrap();
        let bytes = fs::read(&path).unwrap();
        note(&mut best.seconds, best.report.seconds["write"], &path);
        let started = Instant::now();
        File::create(&raw).unwrap().write_all(&bytes).unwrap();
        note(&mut best.raw_seconds, started.elapsed().as_secs_f64(), &raw);
        best.bytes = bytes.len();
    }
    best
}

fn main() {
    let load = |path: &Path| Scene::load(path, &LoadOptions::default()).unwrap();
    let glade = load(&project("scenes/glade.ron"));
    for (format, name) in
        [(Format::Usd, "usd/frame.0048.usdc"), (Format::Ply, "ply/frame.0048.ply")]
    {
        let Written { bytes, seconds, raw_seconds, report } =
            write_last_frame(&glade, format, name);
        println!(
            "{name}: {:.1} MB in {:.1} ms, after {} steps",
            bytes as f64 / 1e6,
            seconds[0] * 1e3,
            report.steps_taken
        );
        at_most(
            "  against raw bytes, until both are on the disk",
            seconds[1] / raw_seconds[1],
            2.0,
        );
        at_most("  against raw bytes, into the system's cache", seconds[0] / raw_seconds[0], 2.0);
    }
    let obj = write_last_frame(&glade, Format::Obj, "obj/frame.0048.obj");
    at_least(
        "OBJ, millions of triangles a second",
        obj.report.triangles as f64 / obj.seconds[0] / 1e6,
        5.0,
    );

    let folder = tempfile::tempdir().unwrap();
    let scene = format!(
        r#"Scene(time: (end: 4, frames: 2), ground: Flat(size: (1000, 1000)), species: {{"p": {:?}}},
            plants: [Scatter(species: "p", count: 1000000, age: (0, 12), instanced: true)])"#,
        project("scenes/species/daisy.ron")
    );
    fs::write(folder.path().join("s.ron"), scene).unwrap();
    let crowd =
        write_last_frame(&load(&folder.path().join("s.ron")), Format::Usd, "usd/frame.0002.usdc");
    at_most("a million instances, seconds", crowd.seconds[1], 1.0);
    at_most("a million instances, MB", crowd.bytes as f64 / 1e6, 60.0);
}
