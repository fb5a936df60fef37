//! A scratch folder to run the program in, and readers of its output.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use arbora::{Frame, LoadOptions, Organ, OrganKind, Plant, Scene};
use glam::Vec3;
use tempfile::TempDir;

pub struct Workshop {
    folder: TempDir,
    program: PathBuf,
}

/// The full path of one of the project's files.
pub fn shipped(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR")).replace('\\', "/")
}

/// Frames of a scene from one simulation in this process. Each `inspect` would simulate from the
/// start, and with `--organs` would also trace the light that the leaves absorb.
pub fn frames(scene: impl AsRef<Path>, numbers: impl IntoIterator<Item = usize>) -> Vec<Frame> {
    let scene = Scene::load(scene, &LoadOptions::default()).unwrap();
    let mut simulation = scene.simulate().unwrap();
    numbers.into_iter().map(|number| simulation.frame(number).unwrap()).collect()
}

pub fn last_frame(scene: impl AsRef<Path>) -> Frame {
    let scene = Scene::load(scene, &LoadOptions::default()).unwrap();
    scene.simulate().unwrap().frame(scene.frames()).unwrap()
}

pub fn leaves_of(plant: &Plant) -> impl Iterator<Item = &Organ> {
    plant.organs().iter().filter(|organ| organ.kind() == OrganKind::Leaf)
}

impl Workshop {
    pub fn new() -> Self {
        Self::for_program(env!("CARGO_BIN_EXE_arbora").into())
    }

    pub fn for_program(program: PathBuf) -> Self {
        Self { folder: TempDir::new().unwrap(), program }
    }

    pub fn with(files: &[(&str, &str)]) -> Self {
        let shop = Self::new();
        for (name, text) in files {
            shop.write(name, text);
        }
        shop
    }

    /// With `m.l`, and `s.ron` in which one plant of it stands at the origin.
    pub fn one_plant(model: &str, fields: &str) -> Self {
        let scene =
            format!(r#"Scene(species: {{"p": "m.l"}}, plants: [One(species: "p")], {fields})"#);
        Self::with(&[("m.l", model), ("s.ron", &scene)])
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Every file under a folder, by its path within. Reports, manifests, task records and checkpoints
    /// are left out, since they differ between runs that give the same result.
    pub fn contents(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let mut files = BTreeMap::new();
        for name in self.list(folder) {
            let path = format!("{folder}/{name}");
            if ["report.json", ".arbora-frames", ".lock", "tasks", "checkpoints"]
                .contains(&name.as_str())
            {
                continue;
            }
            if self.path(&path).is_dir() {
                for (within, bytes) in self.contents(&path) {
                    files.insert(format!("{name}/{within}"), bytes);
                }
            } else {
                files.insert(name, fs::read(self.path(&path)).unwrap());
            }
        }
        files
    }

    /// `@` at the start of an argument stands for the project's folder.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(&self.program);
        command.args(
            arguments
                .split(' ')
                .map(|word| word.strip_prefix('@').map_or(word.to_owned(), shipped)),
        );
        command.current_dir(self.folder.path());
        command
    }

    /// Runs the program, expects this exit status, and gives its standard output and error.
    fn attempt(&self, arguments: &str, status: i32) -> (String, String) {
        let Output { status: found, stdout, stderr } = self.command(arguments).output().unwrap();
        let stdout = String::from_utf8(stdout).unwrap();
        let stderr = String::from_utf8(stderr).unwrap();
        assert_eq!(found.code(), Some(status), "arbora {arguments}\n{stderr}");
        (stdout, stderr)
    }

    /// What a successful run prints.
    pub fn run(&self, arguments: &str) -> String {
        self.attempt(arguments, 0).0.trim_end().to_owned()
    }

    /// What a successful run warns of.
    pub fn warnings(&self, arguments: &str) -> String {
        self.attempt(arguments, 0).1
    }

    /// Expects this exit status, and each of `parts` in the message.
    pub fn fails(&self, arguments: &str, status: i32, parts: &[&str]) {
        let message = self.attempt(arguments, status).1;
        for part in parts {
            assert!(message.contains(part), "no {part:?} in:\n{message}");
        }
    }

    pub fn table(&self, arguments: &str) -> Vec<Row> {
        rows(&self.run(arguments))
    }

    /// The organs of one kind, from `inspect` with these arguments.
    pub fn organs(&self, kind: &str, arguments: &str) -> Vec<Row> {
        let mut rows = self.table(&format!("inspect {arguments} --organs"));
        rows.retain(|row| row.text("kind") == kind);
        rows
    }
}

#[derive(Debug, PartialEq)]
pub struct Row(HashMap<String, String>);

pub fn rows(csv: &str) -> Vec<Row> {
    csv::Reader::from_reader(csv.as_bytes()).deserialize().map(|row| Row(row.unwrap())).collect()
}

impl Row {
    pub fn text(&self, column: &str) -> &str {
        &self.0[column]
    }

    pub fn number(&self, column: &str) -> f32 {
        self.0[column].parse().unwrap()
    }

    pub fn point(&self, columns: [&str; 3]) -> Vec3 {
        columns.map(|column| self.number(column)).into()
    }

    pub fn base(&self) -> Vec3 {
        self.point(["x0", "y0", "z0"])
    }

    pub fn tip(&self) -> Vec3 {
        self.point(["x1", "y1", "z1"])
    }

    pub fn length(&self) -> f32 {
        self.base().distance(self.tip())
    }
}

/// A PLY file, checked to be whole, finite and in range.
pub struct Ply {
    pub points: Vec<Vec3>,
    pub triangles: Vec<[usize; 3]>,
}

impl Ply {
    pub fn read(path: &Path) -> Self {
        let bytes = fs::read(path).unwrap();
        let end = bytes.windows(11).position(|window| window == b"end_header\n").unwrap();
        let header = str::from_utf8(&bytes[..end]).unwrap();
        let count = |element: &str| {
            header
                .lines()
                .find_map(|line| line.strip_prefix(element))
                .unwrap()
                .parse::<usize>()
                .unwrap()
        };
        let floats = header.matches("property float").count();
        let (vertices, faces) = bytes[end + 11..].split_at(count("element vertex ") * floats * 4);
        let numbers: Vec<f32> =
            vertices.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect();
        assert!(numbers.iter().all(|number| number.is_finite()));
        assert!(
            numbers
                .chunks(floats)
                .all(|vertex| vertex[8..].iter().all(|colour| (0.0..=1.0).contains(colour)))
        );
        assert_eq!(faces.len(), count("element face ") * 13);
        let corner = |face: &[u8], k: usize| {
            u32::from_le_bytes(face[1 + 4 * k..][..4].try_into().unwrap()) as usize
        };
        let ply = Self {
            points: numbers.chunks(floats).map(Vec3::from_slice).collect(),
            triangles: faces.chunks(13).map(|face| [0, 1, 2].map(|k| corner(face, k))).collect(),
        };
        assert!(ply.triangles.as_flattened().iter().all(|&corner| corner < ply.points.len()));
        ply
    }

    pub fn area(&self) -> f32 {
        let area = |triangle: &[usize; 3]| {
            let [a, b, c] = triangle.map(|corner| self.points[corner]);
            (b - a).cross(c - a).length() / 2.0
        };
        self.triangles.iter().map(area).sum()
    }

    /// The least and greatest corner of the box around the triangles and the origin.
    pub fn bounds(&self) -> (Vec3, Vec3) {
        let used = self.triangles.as_flattened().iter().map(|&corner| self.points[corner]);
        used.fold((Vec3::ZERO, Vec3::ZERO), |(low, high), point| (low.min(point), high.max(point)))
    }
}

#[track_caller]
pub fn assert_near(found: impl Into<f64>, wanted: f64, tolerance: f64) {
    let found = found.into();
    assert!((found - wanted).abs() <= tolerance, "{found} is not within {tolerance} of {wanted}");
}

#[track_caller]
pub fn assert_at(found: Vec3, wanted: [f32; 3]) {
    assert!(found.distance(wanted.into()) < 2e-3, "{found} is not {wanted:?}");
}
