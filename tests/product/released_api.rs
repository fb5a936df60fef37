//! Every public item of commit 1aa4d0b, with its exact type. If one changes, this file does not compile.
//! Add to it when more is released, and never change what it has.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::net::SocketAddr;
use std::ops::{Range, RangeInclusive};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use arbora::*;
use bytemuck::{Pod, Zeroable};

use crate::workshop::shipped;

/// Compiles only if each of the types has all the traits.
macro_rules! implement {
    ([$($kind:ty),+]: $($traits:tt)+) => {
        const _: () = {
            const fn has_traits<T: $($traits)+>() {}
            $(has_traits::<$kind>();)+
        };
    };
}

/// Compiles only if the struct has these public fields, of exactly these types.
macro_rules! fields {
    ($kind:ident { $($field:ident: $field_kind:ty),+ $(,)? }) => {
        $(const _: fn(&mut $kind) -> *mut $field_kind = |value| &raw mut value.$field;)+
    };
}

implement!([
    Engine, JobOptions, Diagnostic, Format, Unit, UpAxis, Mesh, Vertex, Sketch<'static>, Stem,
    Estimator, Reading, Axis, Checked, DeriveOptions, GrowOptions, Progress, RenderOptions, Report,
    Role, SliceOptions, Stage, Word, LoadOptions, Measurement, PlantState, Organ, OrganKind
]: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe);
implement!([
    Editor, Error, Scene, SceneBuilder, Frame, Plant, Simulation
]: Send + Sync + Unpin + 'static);
implement!([
    Engine, Format, Unit, UpAxis, Axis, Role, Stage, PlantState, OrganKind
]: Copy + Debug + Eq);
implement!([Vertex, Estimator, Reading, Organ]: Copy + Debug + PartialEq);
implement!([Stem, Progress]: Copy + Debug);
implement!([Diagnostic, Mesh]: Clone + Debug + PartialEq);
implement!([
    JobOptions, Checked, DeriveOptions, GrowOptions, RenderOptions, Report, SliceOptions,
    LoadOptions, Measurement
]: Clone + Debug);
implement!([
    Unit, UpAxis, Mesh, Reading, Checked, DeriveOptions, GrowOptions, RenderOptions, Report, Role,
    LoadOptions, SceneBuilder
]: Default);
implement!([Diagnostic, Format, Word, PlantState]: Display);
implement!([Error]: std::error::Error + From<Diagnostic>);
implement!([Format]: FromStr<Err = Error>);
implement!([Vertex]: Pod + Zeroable);

fields!(JobOptions { engine: Engine, command: Vec<String>, frames: usize, chunk: Option<usize> });
fields!(Vertex { position: [f32; 3], normal: [f32; 3], uv: [f32; 2], colour: [f32; 3] });
fields!(Reading { fluence: f32, intensity: f32, toward: [f32; 3], rays: u32 });
fields!(Checked { warnings: Vec<Diagnostic>, curve: Option<Vec<[f64; 2]>> });
fields!(DeriveOptions { load: LoadOptions, steps: Option<usize>, interpreted: bool });
fields!(GrowOptions {
    out: Option<PathBuf>,
    frames: Option<RangeInclusive<usize>>,
    formats: Vec<Format>,
    preview: bool,
    up: UpAxis,
    unit: Unit,
    triangles: Option<usize>,
    lods: Vec<usize>,
    glb_bytes: usize,
    resume: bool,
    role: Role,
});
fields!(Progress { stage: Stage, done: usize, total: usize });
fields!(RenderOptions {
    out: Option<PathBuf>,
    frames: Option<RangeInclusive<usize>>,
    size: Option<[usize; 2]>,
    samples: usize,
    transparent: bool,
    resume: bool,
    role: Role,
});
fields!(Report {
    version: &'static str,
    scene: String,
    threads: usize,
    steps: usize,
    steps_taken: usize,
    frames: usize,
    plants: usize,
    alive: usize,
    probes: usize,
    photons: usize,
    triangles: usize,
    seconds: BTreeMap<&'static str, f64>,
    peak_memory_bytes: Option<u64>,
    warnings: Vec<Diagnostic>,
});
fields!(SliceOptions { axis: Axis, position: f32, estimator: Estimator, size: usize });
fields!(LoadOptions { seed: Option<u64>, view: Option<PathBuf> });
fields!(Measurement { readings: Vec<Reading>, warnings: Vec<Diagnostic> });

const _: &[Engine] = &[Engine::Slurm, Engine::OpenJd];
const _: &[Format] =
    &[Format::Ply, Format::Obj, Format::Usda, Format::Usd, Format::Glb, Format::Povray];
const _: &[Unit] = &[Unit::Metre, Unit::Centimetre, Unit::Millimetre, Unit::Inch, Unit::Foot];
const _: &[UpAxis] = &[UpAxis::Y, UpAxis::Z];
const _: &[Estimator] = &[Estimator::Sphere(1.0_f32), Estimator::Nearest(1_usize)];
const _: &[Role] = &[Role::Whole, Role::Prepare(1_usize), Role::Task];
const _: &[Stage] = &[Stage::Simulating, Stage::Frames];
const _: &[PlantState] = &[PlantState::Growing, PlantState::Stunted, PlantState::Dying];
const _: &[OrganKind] = &[OrganKind::Stem, OrganKind::Leaf, OrganKind::Flower, OrganKind::Other];
// `Axis` is the one enum that a program may match without a wildcard.
const _: fn(Axis) = |(Axis::X | Axis::Y | Axis::Z)| {};
const _: fn(Vec<Diagnostic>) -> Error = Error::Input;
const _: fn(PathBuf, std::io::Error) -> Error = |path, source| Error::Output { path, source };
const _: fn(Error) -> Option<(u16, std::io::Error)> = |error| match error {
    Error::Listen { port, source, .. } => Some((port, source)),
    _ => None,
};
const _: fn(Result<u8>) -> std::result::Result<u8, Error> = |result| result;
const _: fn(Result<u8, u16>) -> std::result::Result<u8, u16> = |result| result;

type Point = [f32; 3];
type WattsByPlantAndOrgan = Vec<Vec<Option<f32>>>;

const _: fn(Engine, Vec<String>, usize) -> JobOptions = JobOptions::new;
const _: fn(Axis, f32, Estimator) -> SliceOptions = SliceOptions::new;
const _: fn(&GrowOptions, &Scene) -> PathBuf = GrowOptions::folder;
const _: fn(&RenderOptions, &Scene) -> PathBuf = RenderOptions::folder;
const _: fn(&RenderOptions, &Scene) -> Result<()> = RenderOptions::check;
const _: fn(&Editor) -> SocketAddr = Editor::address;
const _: fn(Editor) -> Result<()> = Editor::serve;
const _: fn(&Diagnostic) -> &str = Diagnostic::message;
const _: fn(&Mesh) -> &[Vertex] = Mesh::vertices;
const _: fn(&Mesh) -> &[[u32; 3]] = Mesh::triangles;
const _: fn(&Word) -> usize = Word::modules;
const _: fn(&Word) -> &str = Word::printed;
const _: fn(&Word) -> &[Diagnostic] = Word::warnings;
const _: fn() -> SceneBuilder = Scene::builder;
const _: fn(&Scene) -> &str = Scene::name;
const _: fn(&Scene) -> usize = Scene::frames;
const _: fn(&Scene) -> &[Diagnostic] = Scene::warnings;
const _: fn(&Scene) -> Result<Simulation> = Scene::simulate;
const _: fn(SceneBuilder, &str, &str) -> SceneBuilder = SceneBuilder::set;
const _: fn(SceneBuilder, u64) -> SceneBuilder = SceneBuilder::seed;
const _: fn(SceneBuilder, f64, usize) -> SceneBuilder = SceneBuilder::time;
const _: fn(SceneBuilder, f32) -> SceneBuilder = SceneBuilder::ground;
const _: fn(SceneBuilder, &str, &str) -> SceneBuilder = SceneBuilder::species_text;
const _: fn(SceneBuilder, &str, Point) -> SceneBuilder = SceneBuilder::plant;
const _: fn(SceneBuilder, &str, usize) -> SceneBuilder = SceneBuilder::scatter;
const _: fn(SceneBuilder, &str) -> SceneBuilder = SceneBuilder::planting;
const _: fn(SceneBuilder) -> Result<Scene> = SceneBuilder::build;
const _: fn(&mut Simulation, usize) -> Result<Frame> = Simulation::frame;
const _: fn(&mut Simulation, f64) -> Result<Frame> = Simulation::pose;
const _: fn(&mut Simulation) -> Result<Option<f64>> = Simulation::step;
const _: fn(&Simulation) -> Vec<Diagnostic> = Simulation::warnings;
const _: fn(&Frame) -> f64 = Frame::time;
const _: fn(&Frame) -> &[Plant] = Frame::plants;
const _: fn(&Frame, &[Point], Estimator) -> Result<Measurement> = Frame::light;
const _: fn(&Frame) -> Result<WattsByPlantAndOrgan> = Frame::absorbed_light;
const _: fn(&Frame) -> Result<Vec<Mesh>> = Frame::meshes;
const _: fn(&Plant) -> usize = Plant::id;
const _: fn(&Plant) -> &str = Plant::species;
const _: fn(&Plant) -> Point = Plant::position;
const _: fn(&Plant) -> f64 = Plant::age;
const _: fn(&Plant) -> f64 = Plant::radius;
const _: fn(&Plant) -> f32 = Plant::height;
const _: fn(&Plant) -> PlantState = Plant::state;
const _: fn(&Plant) -> bool = Plant::is_instanced;
const _: fn(&Plant) -> &[Organ] = Plant::organs;
const _: fn(&Organ) -> u64 = Organ::id;
const _: fn(&Organ) -> Option<usize> = Organ::parent;
const _: fn(&Organ) -> OrganKind = Organ::kind;
const _: fn(&Organ) -> Point = Organ::base;
const _: fn(&Organ) -> Point = Organ::tip;
const _: fn(&Organ) -> f32 = Organ::radius;

#[expect(dead_code, reason = "it only has to compile")]
fn generic_functions<P: AsRef<Path>, F: FnMut(Progress), M: GrowthModel>() {
    let _: fn(P, &LoadOptions) -> Result<Scene> = Scene::load;
    let _: fn(P, &LoadOptions, u16) -> Result<Editor> = Editor::bind;
    let _: fn(SceneBuilder, &str, P) -> SceneBuilder = SceneBuilder::species;
    let _: fn(SceneBuilder, &str, M) -> SceneBuilder = SceneBuilder::model;
    let _: fn(P, &LoadOptions) -> Result<Checked> = check;
    let _: fn(P, &DeriveOptions) -> Result<Word> = derive;
    let _: fn(&Scene, &GrowOptions, F) -> Result<Report> = grow;
    let _: fn(&Scene, &RenderOptions, F) -> Result<Report> = render;
    let _: fn(&Frame, &SliceOptions, P) -> Result<Vec<Diagnostic>> = light_slice;
    let _: fn(&JobOptions, P) -> Result<PathBuf> = write_jobs;
    let _: fn(&M, &M::Plant) -> Vec<Point> = M::buds;
}

#[expect(dead_code, reason = "it only has to compile")]
fn a_model_and_its_plants_cross_threads<M: GrowthModel>(
    model: M,
    plant: M::Plant,
) -> impl Send + Sync + 'static {
    (model, plant)
}

/// A model with only the required methods. It grows a metre in each step.
struct Pole;

impl GrowthModel for Pole {
    type Plant = f32;

    fn sprout(&self, _seed: u64) -> f32 {
        1.0
    }

    fn step(&self, height: &mut f32, _light: &[Reading]) {
        *height += 1.0;
    }

    fn draw(&self, height: &f32, sketch: &mut Sketch<'_>) {
        let stem: Stem = sketch.stem(0_u64, None::<Stem>, [0.0, *height, 0.0], 0.01_f32);
        let () = sketch.leaf(0_u64, stem, [1.0_f32, 0.0, 0.0], 0.5_f32);
        let () = sketch.flower(0_u64, stem, [0.0_f32, 1.0, 0.0], 0.1_f32);
    }
}

#[test]
fn a_released_program_grows_its_own_model() -> Result<()> {
    let species = std::fs::read_to_string(shipped("tests/released/files/custom.ron")).unwrap();
    let scene = Scene::builder()
        .time(2.0, 3)
        .model("pole", Pole)
        .species_text("pole", &species)
        .plant("pole", [0.0; 3])
        .build()?;
    let frame = scene.simulate()?.frame(3)?;
    let plant = &frame.plants()[0];
    let kinds: Vec<OrganKind> = plant.organs().iter().map(Organ::kind).collect();
    assert_eq!(kinds, [OrganKind::Stem, OrganKind::Leaf, OrganKind::Flower]);
    assert_eq!(plant.organs()[0].tip(), [0.0, 3.0, 0.0]);
    assert_eq!(plant.radius(), 0.5);

    let mesh = &frame.meshes()?[0];
    let materials: Vec<(&'static str, Range<usize>)> = mesh.materials().collect();
    let names: Vec<&str> = materials.iter().map(|(name, _)| *name).collect();
    assert_eq!(names, ["bark", "leaf", "petal"]);
    assert_eq!(materials[2].1.end, mesh.triangles().len());
    Ok(())
}
