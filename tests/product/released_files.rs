//! Files that commit 1aa4d0b read mean the same today. `tests/released/README.md` says what must agree.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;

use glam::Vec3;

use crate::workshop::*;

/// How today's answer must agree with the recorded one.
#[derive(Clone, Copy)]
enum Agreement {
    Exact,
    /// Every recorded line is still there.
    Superset,
    /// A CSV table, whose numbers may be off by `absolute` plus `relative` times the recorded value.
    Table {
        absolute: f64,
        relative: f64,
    },
}

const MILLIMETRE: Agreement = Agreement::Table { absolute: 1e-3, relative: 0.0 };
const SAME_MESH: Agreement = Agreement::Table { absolute: 2e-3, relative: 0.02 };
const SAME_SIZE: Agreement = Agreement::Table { absolute: 0.0, relative: 0.15 };
const SAME_LIGHT: Agreement = Agreement::Table { absolute: 0.05, relative: 0.1 };

/// Columns that name or count things, and so have no tolerance.
const EXACT_COLUMNS: [&str; 4] = ["plant", "organ", "parent", "alive"];
/// Columns whose values are the noise of single photons. Only their place in the header is held.
const NOISY_COLUMNS: [&str; 2] = ["absorbed", "rays"];

fn with_released_files(shop: Workshop) -> Workshop {
    for file in fs::read_dir(shipped("tests/released/files")).unwrap() {
        let file = file.unwrap();
        fs::copy(file.path(), shop.path(file.file_name().to_str().unwrap())).unwrap();
    }
    shop
}

/// Compares an answer with `answers/<name>`. If `ARBORA_RECORD` names a program, its answer is saved first.
fn hold(name: &str, agreement: Agreement, answer: impl Fn(&Workshop) -> String) {
    let path = shipped(&format!("tests/released/answers/{name}"));
    if let Some(program) = std::env::var_os("ARBORA_RECORD") {
        let released = with_released_files(Workshop::for_program(program.into()));
        fs::write(&path, format!("{}\n", answer(&released).trim_end())).unwrap();
    }
    let recorded = fs::read_to_string(path).unwrap();
    let found = answer(&with_released_files(Workshop::new()));
    assert!(!recorded.trim().is_empty(), "{name} is empty");
    match agreement {
        Agreement::Exact => assert_eq!(found.trim_end(), recorded.trim_end(), "in {name}"),
        Agreement::Superset => {
            for line in recorded.lines() {
                assert!(found.lines().any(|it| it == line), "{name}: `{line}` is gone");
            }
        }
        Agreement::Table { absolute, relative } => {
            assert_same_table(name, &found, &recorded, |value| absolute + relative * value.abs());
        }
    }
}

fn assert_same_table(name: &str, found: &str, recorded: &str, tolerance: impl Fn(f64) -> f64) {
    let columns: Vec<&str> = recorded.lines().next().unwrap().split(',').collect();
    let found_columns: Vec<&str> = found.lines().next().unwrap().split(',').collect();
    assert!(found_columns.starts_with(&columns), "{name} has the columns {found_columns:?}");
    let found = rows(found);
    let recorded = rows(recorded);
    assert!(!recorded.is_empty(), "{name} has no rows");
    assert_eq!(found.len(), recorded.len(), "the number of rows of {name}");
    for (line, (found, recorded)) in (2..).zip(found.iter().zip(&recorded)) {
        for column in columns.iter().filter(|column| !NOISY_COLUMNS.contains(column)) {
            let (now, was) = (found.text(column), recorded.text(column));
            let agrees = match (now.parse::<f64>(), was.parse::<f64>()) {
                (Ok(now), Ok(was)) if !EXACT_COLUMNS.contains(column) => {
                    (now - was).abs() <= tolerance(was)
                }
                _ => now == was,
            };
            assert!(agrees, "{name}:{line}: `{column}` is {now}, and was {was}");
        }
    }
}

/// Rounds the fractions of a table to a hundredth of a millimetre, which keeps the answers small.
fn rounded(table: &str) -> String {
    let round = |cell: &str| match cell.parse::<f64>() {
        Ok(number) if cell.contains('.') => ((number * 1e5).round() / 1e5).to_string(),
        _ => cell.to_owned(),
    };
    table
        .lines()
        .map(|line| line.split(',').map(round).collect::<Vec<_>>().join(",") + "\n")
        .collect()
}

#[test]
fn words_are_the_same() {
    hold("words.txt", Agreement::Exact, |shop| {
        let cases = [
            "rules.l",
            "rules.l --seed 3 --steps 5 --interpreted",
            "ring.l",
            "ring.l --count",
            "turtle.ron",
            "seeker.l",
            "cpfg.l",
            "cpfg.l --view other.v --interpreted",
            "tree.sys --steps 3",
        ];
        cases.map(|case| format!("{case}: {}\n", shop.run(&format!("derive {case}")))).concat()
    });
}

#[test]
fn organs_that_read_no_light_are_the_same() {
    let cases = [
        ("turtle", "turtle.ron"),
        ("turtle_between_steps", "turtle.ron --frame 24"),
        ("keyframed", "keyframed.l --frame 25"),
        ("cpfg", "cpfg.l"),
        ("cpfg_species", "cpfg.ron"),
        ("sys", "sys.ron"),
        ("preformed", "preformed.ron"),
        ("preformed_young", "preformed.ron --frame 20"),
        ("tabled", "tabled.ron --frame 30"),
        ("climber", "wall.ron"),
    ];
    for (name, arguments) in cases {
        hold(&format!("{name}.organs.csv"), MILLIMETRE, |shop| {
            rounded(&shop.run(&format!("inspect {arguments} --organs")))
        });
    }
}

#[test]
fn plants_stand_live_and_die_as_they_did() {
    for name in ["stand", "ground_png", "ground_exr", "ground_csv", "ground_asc"] {
        hold(&format!("{name}.plants.csv"), MILLIMETRE, |shop| {
            rounded(&shop.run(&format!("inspect {name}.ron --plants")))
        });
    }
    hold("stand.population.csv", MILLIMETRE, |shop| {
        shop.run("grow stand.ron --out o --frames last --no-preview");
        rounded(&shop.read("o/population.csv"))
    });
}

/// The triangles of one object of an OBJ file, summed.
struct Surface {
    area: f32,
    low: Vec3,
    high: Vec3,
    colour_times_area: Vec3,
}

/// A table of the area, bounds and mean vertex colour of each object of an OBJ file.
fn surfaces(obj: &str) -> String {
    let mut points = Vec::new();
    let mut colours = Vec::new();
    let mut objects = BTreeMap::new();
    let mut object = "";
    for (keyword, rest) in obj.lines().filter_map(|line| line.split_once(' ')) {
        match keyword {
            "o" => object = rest,
            "v" => {
                let numbers: Vec<f32> = rest.split(' ').map(|it| it.parse().unwrap()).collect();
                points.push(Vec3::from_slice(&numbers));
                colours.push(Vec3::from_slice(&numbers[3..]));
            }
            "f" => {
                let index = |corner: &str| corner.split('/').next().unwrap().parse::<usize>();
                let corners: Vec<usize> =
                    rest.split(' ').map(|it| index(it).unwrap() - 1).collect();
                let [a, b, c] = [0, 1, 2].map(|k| points[corners[k]]);
                let area = (b - a).cross(c - a).length() / 2.0;
                let colour = corners.iter().map(|&corner| colours[corner]).sum::<Vec3>() / 3.0;
                let empty = Surface { area: 0.0, low: a, high: a, colour_times_area: Vec3::ZERO };
                let surface = objects.entry(object).or_insert(empty);
                surface.area += area;
                surface.low = surface.low.min(a).min(b).min(c);
                surface.high = surface.high.max(a).max(b).max(c);
                surface.colour_times_area += colour * area;
            }
            _ => {}
        }
    }
    let mut table = String::from("object,area,x0,y0,z0,x1,y1,z1,red,green,blue\n");
    for (name, Surface { area, low, high, colour_times_area }) in objects {
        let vectors = [low, high, colour_times_area / area];
        let cells = vectors.map(|Vec3 { x, y, z }| format!("{x},{y},{z}"));
        writeln!(table, "{name},{area},{}", cells.join(",")).unwrap();
    }
    rounded(&table)
}

#[test]
fn meshes_have_the_same_size_and_colour() {
    let cases = [
        ("turtle.ron", "frame.0048"),
        ("cpfg.l", "frame.0048"),
        ("cpfg.ron", "frame.0048"),
        ("preformed.ron", "frame.0048"),
        ("wall.ron", "frame.0048"),
        ("close_ups.ron", "frame.0048"),
        ("props.ron", "static"),
        ("stand.ron", "static"),
        ("ground_png.ron", "static"),
    ];
    for (file, mesh) in cases {
        hold(&format!("{}.mesh.csv", file.replace('.', "_")), SAME_MESH, |shop| {
            shop.run(&format!("grow {file} --out o --frames last --no-preview --format obj"));
            surfaces(&shop.read(&format!("o/obj/{mesh}.obj")))
        });
    }
}

#[test]
fn plants_that_read_light_have_the_same_size_and_number() {
    hold("grove.sizes.csv", SAME_SIZE, |shop| {
        shop.run("grow grove.ron --out o --frames last --no-preview");
        let population = rows(&shop.read("o/population.csv"));
        let plants = shop.table("inspect grove.ron --plants");
        let mut table = String::from("species,alive,mean_height,mean_volume\n");
        for species in ["ivy", "seeker", "tree"] {
            let is_of_species = |row: &&Row| row.text("species") == species;
            let last = population.iter().rfind(is_of_species).unwrap();
            let heights: Vec<f32> =
                plants.iter().filter(is_of_species).map(|plant| plant.number("height")).collect();
            let height = heights.iter().sum::<f32>() / heights.len() as f32;
            let (alive, volume) = (last.text("alive"), last.text("mean_volume"));
            writeln!(table, "{species},{alive},{height},{volume}").unwrap();
        }
        table
    });
}

#[test]
fn lights_shine_as_they_did() {
    for (name, estimator) in [("daylight", "--radius 0.5"), ("lamps", "--nearest 5000")] {
        hold(&format!("{name}.light.csv"), SAME_LIGHT, |shop| {
            let points = "--at 0,0.6,0 --at=-1,1,0 --at 1,0.6,0.5";
            rounded(&shop.run(&format!("light {name}.ron --frame 2 {points} {estimator}")))
        });
    }
}

#[test]
fn output_files_keep_their_names() {
    hold("output_names.txt", Agreement::Superset, |shop| {
        let commands = [
            "grow props.ron --out o/grow --format usd,usda,ply,obj,glb,povray --lods 500,200",
            "grow daylight.ron --out o/sky --no-preview --up z --unit cm --triangles 900 --resume",
            "render props.ron --out o/render --frames 1-last --size 16x12 --samples 1 --transparent",
            "light lamps.ron --out o/light --slice y=1 --size 8 --radius 0.3",
            "jobs props.ron --out o/slurm --engine slurm --chunk 1",
            "jobs props.ron --out o/openjd --engine openjd --render",
            "new o/new --from fern",
        ];
        for command in commands {
            shop.run(command);
        }
        let mut names: Vec<String> = shop.contents("o").into_keys().collect();
        for report in ["grow/report.json", "render/render/report.json"] {
            let keys: BTreeMap<String, serde_json::Value> =
                serde_json::from_str(&shop.read(&format!("o/{report}"))).unwrap();
            names.extend(keys.keys().map(|key| format!("{report}: {key}")));
        }
        names.join("\n")
    });
}

#[test]
fn commands_keep_their_flags() {
    hold("flags.txt", Agreement::Superset, |shop| {
        let mut flags = BTreeSet::new();
        for command in "new grow render edit jobs derive inspect light check completions".split(' ')
        {
            let help = shop.run(&format!("{command} --help"));
            for line in help.lines().map(str::trim).filter(|line| line.starts_with('-')) {
                for flag in line.split([' ', ',']).filter(|word| word.starts_with('-')) {
                    flags.insert(format!("{command} {flag}\n"));
                }
            }
        }
        flags.into_iter().collect()
    });
}
