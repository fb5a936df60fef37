//! Writing frames, beside writing as many raw bytes into the same folder.

use std::fs::{self, File};
use std::path::Path;

use arbora::{Format, GrowOptions, Report, Role, Scene};

use crate::measure::{load, project, timed};
use crate::targets::Targets;

const RUNS: usize = 5;

/// The least seconds that writing a file has taken.
struct WriteTime {
    into_cache: f64,
    /// This includes the wait for the disk.
    onto_disk: f64,
}

impl WriteTime {
    const UNMEASURED: Self = Self { into_cache: f64::INFINITY, onto_disk: f64::INFINITY };

    /// Takes in a write of so many seconds, waits until its file is on the disk, and removes the file.
    fn record(&mut self, seconds: f64, path: &Path) {
        let (wait, ()) = timed(|| File::open(path).unwrap().sync_all().unwrap());
        self.into_cache = self.into_cache.min(seconds);
        self.onto_disk = self.onto_disk.min(seconds + wait);
        fs::remove_file(path).unwrap();
    }
}

struct Written {
    report: Report,
    bytes: usize,
    frame: WriteTime,
    /// The time to write as many bytes that are ready in memory.
    raw: WriteTime,
}

/// Runs as a cluster task, which writes nothing but its frames, so that the report times just those.
fn write_last_frame(scene: &Scene, format: Format, name: &str) -> Written {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let frame_path = folder.path().join(name);
    let raw_path = folder.path().join("raw");
    let mut options = GrowOptions::default();
    options.out = Some(folder.path().to_owned());
    options.frames = Some(scene.frames()..=scene.frames());
    options.formats = vec![format];
    options.role = Role::Prepare(1);
    let report = arbora::grow(scene, &options, |_| {}).unwrap();
    let mut written =
        Written { report, bytes: 0, frame: WriteTime::UNMEASURED, raw: WriteTime::UNMEASURED };
    options.role = Role::Task;
    for _ in 0..RUNS {
        written.report = arbora::grow(scene, &options, |_| {}).unwrap();
        let bytes = fs::read(&frame_path).unwrap();
        written.bytes = bytes.len();
        written.frame.record(written.report.seconds["write"], &frame_path);
        let (seconds, ()) = timed(|| fs::write(&raw_path, &bytes).unwrap());
        written.raw.record(seconds, &raw_path);
    }
    written
}

pub fn run(targets: &mut Targets) {
    let glade = load(&project("scenes/glade.ron"));
    for (format, name) in
        [(Format::Usd, "usd/frame.0048.usdc"), (Format::Ply, "ply/frame.0048.ply")]
    {
        let Written { report, bytes, frame, raw } = write_last_frame(&glade, format, name);
        println!(
            "{name}: {:.1} MB in {:.1} ms, after {} steps",
            bytes as f64 / 1e6,
            frame.into_cache * 1e3,
            report.steps_taken
        );
        let ratios = [
            ("  against raw bytes, until both are on the disk", frame.onto_disk / raw.onto_disk),
            ("  against raw bytes, into the system's cache", frame.into_cache / raw.into_cache),
        ];
        for (what, ratio) in ratios {
            if format == Format::Usd {
                targets.at_most_known_missed(what, ratio, 2.0);
            } else {
                targets.at_most(what, ratio, 2.0);
            }
        }
    }
    let obj = write_last_frame(&glade, Format::Obj, "obj/frame.0048.obj");
    targets.at_least(
        "OBJ, millions of triangles a second",
        obj.report.triangles as f64 / obj.frame.into_cache / 1e6,
        5.0,
    );

    let folder = tempfile::tempdir().unwrap();
    let scene = format!(
        r#"Scene(time: (end: 4, frames: 2), ground: Flat(size: (1000, 1000)), species: {{"p": {:?}}},
            plants: [Scatter(species: "p", count: 1000000, age: (0, 12), instanced: true)])"#,
        project("scenes/species/daisy.ron")
    );
    fs::write(folder.path().join("s.ron"), scene).unwrap();
    let instances =
        write_last_frame(&load(&folder.path().join("s.ron")), Format::Usd, "usd/frame.0002.usdc");
    targets.at_most("a million instances, seconds", instances.frame.onto_disk, 1.0);
    targets.at_most("a million instances, MB", instances.bytes as f64 / 1e6, 60.0);
}
