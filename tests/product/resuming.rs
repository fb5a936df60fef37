//! Checkpoints: going on after a kill, and sharing a run out among tasks.

use std::fs;
use std::process::Stdio;
use std::time::Duration;

use crate::workshop::*;

const FORMATS: &str = "--format usd,ply,obj";

/// Every growth model, under light that they read, with deaths, seeds and instances.
pub fn wood() -> Workshop {
    let species = [
        ("a", shipped("scenes/species/birch.ron")),
        ("b", "tree.ron".to_owned()),
        ("c", "vine.ron".to_owned()),
        ("d", shipped("scenes/species/pellaea.ron")),
        ("e", "weed.ron".to_owned()),
        ("f", "life_size.ron".to_owned()),
    ];
    let species: String =
        species.iter().map(|(name, file)| format!("{name:?}: {file:?}, ")).collect();
    let scene = format!(
        r#"Scene(time: (end: 10, frames: 12), photons: 5000, ground: Flat(size: (12, 12), colours: [(0.3, 0.3, 0.2)]),
            competition: Domination, preview: (size: (48, 32), samples: 2), species: {{{species}}}, plants: [
                One(species: "a", at: (3, 0, 0)), One(species: "b", age: 6), One(species: "c", at: (0.2, 0, 0)),
                One(species: "f", at: (-2, 0, 4)), One(species: "d", at: (-3, 0, 0), time: 2), Scatter(species: "e", count: 8), Scatter(species: "e", count: 20, instanced: true)])"#
    );
    Workshop::with(&[
        ("s.ron", &scene),
        ("weed.v", "angle increment: 30"),
        (
            "life_size.ron",
            "Species(growth: LifeSize(limbs: (spacing: 2), sprays: (twigs: [], leaves: 4)), ecology: (shade_survival: 1))",
        ),
        ("tree.ron", "Species(growth: Tree(), ecology: (shade_survival: 1))"),
        (
            "vine.ron",
            "Species(growth: Climber(pace: 3, light: Traced(every: 3)), ecology: (shade_survival: 1, shade_vigour: 0.8))",
        ),
        (
            "weed.ron",
            r#"Species(growth: LSystem(file: "weed.l"), ecology: (seed_rate: 0.2, maturity: 3, seed_range: 1, shade_survival: 0.7))"#,
        ),
        (
            "weed.l",
            "lsystem: 1\nseed: 4\nderivation length: 6\naxiom: A\nA --> F(ran(0.2))[+A]A : 0.5\nA --> F(0.1)-A : 0.5\nendlsystem\n",
        ),
    ])
}

fn steps_taken(shop: &Workshop, report: &str) -> u64 {
    serde_json::from_str::<serde_json::Value>(&shop.read(report)).unwrap()["steps_taken"]
        .as_u64()
        .unwrap()
}

#[test]
fn tasks_in_one_folder_start_from_checkpoints_and_give_one_runs_bytes() {
    let shop = wood();
    shop.run(&format!("grow s.ron --out whole {FORMATS} --no-preview"));
    assert!(!shop.path("whole/checkpoints").exists());
    shop.run(&format!("grow s.ron --out shared {FORMATS} --prepare 4"));
    let tasks = ["9-12", "5-8", "1-4"].map(|frames| {
        shop.command(&format!("grow s.ron --out shared {FORMATS} --task --quiet --frames {frames}"))
            .spawn()
            .unwrap()
    });
    tasks.into_iter().for_each(|mut task| assert!(task.wait().unwrap().success()));
    assert!(shop.contents("shared") == shop.contents("whole"));
    // Frame 9 is in step 8, of 10.
    assert_eq!(steps_taken(&shop, "shared/tasks/report.9-12.json"), 2);
}

#[test]
fn a_damaged_or_stale_checkpoint_is_reported_and_rebuilt() {
    let shop = wood();
    shop.run("grow s.ron --out whole --frames 9-12 --no-preview");
    shop.run("grow s.ron --out o --prepare 4");
    let task = || {
        _ = fs::remove_file(shop.path("o/usd/frame.0010.usdc"));
        let warnings = shop.warnings("grow s.ron --out o --task --frames 10 --quiet");
        assert!(
            fs::read(shop.path("o/usd/frame.0010.usdc")).unwrap()
                == fs::read(shop.path("whole/usd/frame.0010.usdc")).unwrap()
        );
        warnings
    };
    for name in ["step.000008", "summary", "prototypes"] {
        let path = shop.path(&format!("o/checkpoints/{name}.checkpoint"));
        let mut bytes = fs::read(&path).unwrap();
        bytes[200] ^= 1;
        fs::write(&path, bytes).unwrap();
        assert!(task().contains(&format!("{name}.checkpoint is damaged")));
        assert!(!task().contains("checkpoint"));
    }
    assert!(
        shop.warnings("grow s.ron --out o --resume --no-preview --frames 9 --seed 5")
            .contains("is stale")
    );
}

#[test]
fn a_run_that_is_killed_again_and_again_ends_with_the_same_bytes() {
    let shop = wood();
    shop.run(&format!("grow s.ron --out whole {FORMATS},glb"));
    for frame in [2, 5, 9] {
        let mut command = shop.command(&format!("grow s.ron --out o {FORMATS},glb --resume"));
        let mut run = command.stderr(Stdio::null()).spawn().unwrap();
        while !shop.path(&format!("o/.arbora-staging/ply/frame.{frame:04}.ply")).exists()
            && run.try_wait().unwrap().is_none()
        {
            std::thread::sleep(Duration::from_millis(2));
        }
        run.kill().and_then(|()| run.wait()).unwrap();
    }
    let written = |folder: &str| {
        fs::metadata(shop.path(folder).join("usd/frame.0003.usdc")).unwrap().modified().unwrap()
    };
    // The last run may have got to the end before it could be killed.
    let stopped = if shop.path("o/.arbora-staging/usd/frame.0003.usdc").exists() {
        "o/.arbora-staging"
    } else {
        "o"
    };
    let before = written(stopped);
    shop.write(&format!("{stopped}/obj/frame.0002.obj"), "# Arbora: cut short");
    shop.run(&format!("grow s.ron --out o {FORMATS},glb --resume"));
    assert!(shop.contents("o") == shop.contents("whole") && written("o") == before);
    assert!(!shop.path("o/checkpoints").exists());
}

#[test]
fn jobs_refuse_what_a_scheduler_would() {
    let shop = Workshop::one_plant("derivation length: 1\naxiom: F", "time: (frames: 5000)");
    shop.fails("jobs s.ron --engine slurm --chunk 2", 2, &["--chunk 5"]);
    shop.fails("jobs s.ron --engine slurm --chunk 0", 2, &["--chunk 5"]);
    shop.fails("jobs s.ron --engine slurm --format glb", 2, &["--resume --format glb"]);
    shop.fails("jobs s.ron --engine slurm --samples 9", 2, &["--render"]);
    shop.fails("jobs s.ron --engine slurm --chunk 7 --render --size 0x9", 2, &["0 by 9"]);
    shop.fails("jobs s.ron --engine pbs", 2, &["slurm, openjd"]);
    assert!(shop.run("jobs s.ron --engine slurm --chunk 7 --out o").ends_with("submit.sh"));
    assert!(shop.read("o/jobs/frames.sbatch").contains("--array=1-715"));
}

/// A shoot that lengthens by the light at its tip.
struct Reed;

impl arbora::GrowthModel for Reed {
    type Plant = f32;

    fn sprout(&self, seed: u64) -> f32 {
        1.0 + (seed % 7) as f32
    }

    fn buds(&self, &height: &f32) -> Vec<[f32; 3]> {
        vec![[0.0, height, 0.0]]
    }

    fn step(&self, height: &mut f32, light: &[arbora::Reading]) {
        *height += light[0].intensity;
    }

    fn draw(&self, &height: &f32, sketch: &mut arbora::Sketch) {
        let stem = sketch.stem(0, None, [0.0, height, 0.0], 0.1);
        sketch.flower(0, stem, [0.0, 1.0, 0.0], height / 4.0);
    }
}

#[test]
fn a_model_of_ones_own_is_taken_up_from_a_checkpoint_too() {
    let (shop, mut options) = (Workshop::new(), arbora::GrowOptions::default());
    let scene = arbora::Scene::builder()
        .time(5.0, 6)
        .set("photons", "9000")
        .model("reed", Reed)
        .scatter("reed", 5)
        .build()
        .unwrap();
    (options.preview, options.frames) = (false, Some(4..=6));
    options.formats = vec![arbora::Format::Ply];
    let runs = [
        ("whole", arbora::Role::Whole),
        ("shared", arbora::Role::Prepare(3)),
        ("shared", arbora::Role::Task),
    ];
    let steps = runs.map(|(folder, role)| {
        (options.out, options.role) = (Some(shop.path(folder)), role);
        arbora::grow(&scene, &options, |_| {}).unwrap().steps_taken
    });
    assert!(steps[2] == 2 && shop.contents("shared") == shop.contents("whole"));
}
