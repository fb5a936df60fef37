//! The command line.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::str::FromStr;

use arbora::{Axis, Engine, Format, LoadOptions, RenderOptions, Role, Unit, UpAxis};
use clap::builder::PossibleValuesParser;
use clap::{Args, Parser, Subcommand};

/// Grows plants together under traced light, and writes smooth mesh sequences.
#[derive(Parser)]
#[command(
    version,
    after_help = "Examples:\n  arbora new garden --from ivy_wall\n  cd garden\n  arbora grow scene.ron\n  arbora edit scene.ron"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Takes the place of the scene's seed
    #[arg(long, global = true, value_name = "N")]
    pub seed: Option<u64>,
    /// How many threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Print only results, warnings and errors
    #[arg(long, short, global = true)]
    pub quiet: bool,
    /// The view file of a cpfg model [default: the .v file of the same name]
    #[arg(long, global = true, value_name = "FILE")]
    pub view: Option<PathBuf>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write an example scene, or a species and a scene to grow it in, into a new folder
    #[command(
        after_help = "Examples:\n  arbora new garden --from ivy_wall\n  arbora new tree --from silver_birch"
    )]
    New {
        /// The scene will be scene.ron in it
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        #[arg(long, value_name = "EXAMPLE", default_value = "rose_arch", value_parser = PossibleValuesParser::new(super::examples::all()))]
        from: String,
    },
    /// Grow a scene into a mesh sequence and preview pictures
    #[command(
        after_help = "Examples:\n  arbora grow scene.ron\n  arbora grow weed.l --frames last --format obj --up z"
    )]
    Grow(Grow),
    /// Edit a scene's curves and numbers in the browser, and see it grow
    #[command(after_help = "Example:\n  arbora edit scene.ron")]
    Edit {
        /// A scene, or a species or model to grow by itself
        scene: PathBuf,
        /// The port on 127.0.0.1; with 0 the system picks one [default: 7700, or any if that is taken]
        #[arg(long, value_name = "N")]
        port: Option<u16>,
    },
    /// Render frames at full quality, as PNG and EXR
    #[command(
        after_help = "Example:\n  arbora render scene.ron --frames last --size 1920x1080 --samples 256"
    )]
    Render(Render),
    /// Write the job files that share a grow or a render out over a cluster
    #[command(
        after_help = "Example:\n  arbora jobs scene.ron --engine slurm --chunk 8 --out /shared/shot"
    )]
    Jobs(Jobs),
    /// Print the word that an L-system derives
    #[command(after_help = "Example:\n  arbora derive weed.l --steps 3")]
    Derive(Derive),
    /// Print the plants or the organs of one frame as CSV
    #[command(after_help = "Example:\n  arbora inspect scene.ron --frame 24 --plants")]
    Inspect(Inspect),
    /// Measure the light at some points as CSV, or over a slice as pictures
    #[command(
        after_help = "Examples:\n  arbora light scene.ron --at 0,1.5,0 --radius 0.2\n  arbora light scene.ron --slice y=0.5 --nearest 200"
    )]
    Light(Light),
    /// Print and plot a species' sizes by age, beside measurements of real plants
    #[command(
        after_help = "Examples:\n  arbora fit species/oak.ron --ages 10,20,40,60\n  arbora fit species/oak.ron --measurements trees.csv --only \"species=Quercus robur\""
    )]
    Fit(Fit),
    /// Check a scene, species, model, curve or mesh file, and all that it names
    #[command(after_help = "Example:\n  arbora check species/ivy.ron")]
    Check { file: PathBuf },
    /// Print the script that completes these commands in a shell
    #[command(after_help = "Example:\n  source <(arbora completions bash)")]
    Completions { shell: clap_complete::Shell },
}

/// What `grow` and `render` share.
#[derive(Args)]
pub struct Run {
    /// A scene, or a species or model to grow by itself
    pub scene: PathBuf,
    /// The folder to write in [default: output/<scene name>]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// The frames to write: 10-20, 10-last, 7 or last [default: all]
    #[arg(long, value_name = "A-B")]
    pub frames: Option<FrameRange>,
    /// Go on from where a run in the same folder was stopped
    #[arg(long)]
    pub resume: bool,
    /// Only simulate, and leave a checkpoint for each chunk of N frames
    #[arg(long, value_name = "N", help_heading = "For clusters", value_parser = clap::value_parser!(u32).range(1..))]
    prepare: Option<u32>,
    /// Only write frames, from the checkpoints of --prepare
    #[arg(long, help_heading = "For clusters", conflicts_with = "prepare")]
    task: bool,
}

impl Run {
    pub fn role(&self) -> Role {
        match self.prepare {
            Some(chunk) => Role::Prepare(chunk as usize),
            None if self.task => Role::Task,
            None => Role::Whole,
        }
    }
}

#[derive(Args)]
pub struct Grow {
    #[command(flatten)]
    pub run: Run,
    /// Do not render preview.gif, sheet.png and final.png
    #[arg(long)]
    pub no_preview: bool,
    #[command(flatten)]
    pub meshes: Meshes,
    /// Also write the last frame as lod/lod0.glb and so on, with at most these numbers of triangles, and then as a billboard
    #[arg(long, value_name = "N,N..", value_delimiter = ',', value_parser = clap::value_parser!(u32).range(1..))]
    pub lods: Vec<u32>,
    /// The most that growth.glb may take
    #[arg(long, value_name = "N", default_value = "100", value_parser = clap::value_parser!(u16).range(1..=4000))]
    pub glb_megabytes: u16,
}

#[derive(Args)]
pub struct Meshes {
    /// usd, usda, ply, obj, povray or (not in jobs) glb or skin, or several with commas between
    #[arg(long, value_delimiter = ',', default_value = "usd", value_parser = format)]
    pub format: Vec<Format>,
    /// The files' up axis: y or z
    #[arg(long, value_name = "AXIS", default_value = "y", value_parser = |text: &str| chosen(text, &UP_AXES))]
    pub up: UpAxis,
    /// The files' unit: m, cm, mm, in or ft
    #[arg(long, default_value = "m", value_parser = |text: &str| chosen(text, &UNITS))]
    pub unit: Unit,
    /// Simplify each frame's plants to at most this many triangles [default for a skin: 50000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub triangles: Option<u32>,
    /// Leave velocities out of USD frames, which nearly halves a held shot
    #[arg(long)]
    pub no_velocities: bool,
    /// Write just the plant of this name, as it grew among the others
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    pub only: Option<String>,
}

#[derive(Args)]
pub struct Render {
    #[command(flatten)]
    pub run: Run,
    #[command(flatten)]
    pub pictures: Pictures,
}

#[derive(Args)]
pub struct Pictures {
    /// In pixels [default: that of the scene's preview]
    #[arg(long, value_name = "WxH", value_parser = size)]
    pub size: Option<[usize; 2]>,
    /// For each pixel
    #[arg(long, value_name = "N", default_value = "64")]
    pub samples: usize,
    /// Leave the sky out, for compositing
    #[arg(long)]
    pub transparent: bool,
}

impl Pictures {
    pub fn options(&self) -> RenderOptions {
        let mut options = RenderOptions::default();
        options.size = self.size;
        options.samples = self.samples;
        options.transparent = self.transparent;
        options
    }
}

#[derive(Args)]
pub struct Jobs {
    /// A scene, or a species or model to grow by itself
    pub scene: PathBuf,
    /// slurm or openjd
    #[arg(long, value_parser = |text: &str| chosen(text, &[("slurm", Engine::Slurm), ("openjd", Engine::OpenJd)]))]
    pub engine: Engine,
    /// The frames of each task [default: 10]
    #[arg(long, value_name = "N")]
    pub chunk: Option<usize>,
    /// The folder for the frames, with the job files in jobs/ [default: output/<scene name>]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// The arbora program on the cluster's machines [default: this one]
    #[arg(long, value_name = "FILE")]
    pub program: Option<PathBuf>,
    /// Render pictures instead of writing meshes
    #[arg(long, conflicts_with = "Meshes")]
    pub render: bool,
    #[command(flatten, next_help_heading = "For meshes")]
    pub meshes: Meshes,
    #[command(flatten, next_help_heading = "With --render")]
    pub pictures: Pictures,
}

pub const UP_AXES: [(&str, UpAxis); 2] = [("y", UpAxis::Y), ("z", UpAxis::Z)];
pub const UNITS: [(&str, Unit); 5] = [
    ("m", Unit::Metre),
    ("cm", Unit::Centimetre),
    ("mm", Unit::Millimetre),
    ("in", Unit::Inch),
    ("ft", Unit::Foot),
];

fn chosen<T: Copy>(text: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let found = choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(text));
    found.map(|choice| choice.1).ok_or_else(|| {
        format!("choose from {}", choices.iter().map(|it| it.0).collect::<Vec<_>>().join(", "))
    })
}

fn size(text: &str) -> Result<[usize; 2], &'static str> {
    let sides = text
        .split_once(['x', 'X', '×'])
        .and_then(|(width, height)| Some([width.parse().ok()?, height.parse().ok()?]));
    sides.ok_or("a size is a width and a height, such as 1920x1080")
}

#[derive(Args)]
pub struct Derive {
    /// An L-system, or a species that has one
    pub model: PathBuf,
    /// Takes the place of the model's derivation length
    #[arg(long, value_name = "N")]
    pub steps: Option<usize>,
    /// Apply the homomorphism first
    #[arg(long)]
    pub interpreted: bool,
    /// Print only the number of modules
    #[arg(long)]
    pub count: bool,
}

#[derive(Args)]
#[command(group = clap::ArgGroup::new("table").required(true))]
pub struct Inspect {
    /// A scene, or a species or model to grow by itself
    pub scene: PathBuf,
    /// A number from 1, or last
    #[arg(long, value_name = "N", default_value = "last")]
    pub frame: FrameNumber,
    /// A row for each plant
    #[arg(long, group = "table")]
    pub plants: bool,
    /// A row for each stem segment, leaf and flower
    #[arg(long, group = "table")]
    pub organs: bool,
}

#[derive(Args)]
#[command(group = clap::ArgGroup::new("places").required(true).multiple(true), group = clap::ArgGroup::new("estimator").required(true))]
pub struct Light {
    /// A scene, or a species or model to grow by itself
    pub scene: PathBuf,
    /// A point to measure at; give it once for each
    #[arg(long, value_name = "X,Y,Z", group = "places", allow_hyphen_values = true, value_parser = point)]
    pub at: Vec<[f32; 3]>,
    /// A plane such as y=1.5, to write as light.exr and light.png
    #[arg(long, value_name = "AXIS=N", group = "places", value_parser = plane)]
    pub slice: Option<(Axis, f32)>,
    /// Count the rays that cross a sphere of this radius
    #[arg(long, value_name = "D", group = "estimator", allow_negative_numbers = true)]
    pub radius: Option<f32>,
    /// Use this many of the nearest rays instead
    #[arg(long, value_name = "K", group = "estimator")]
    pub nearest: Option<usize>,
    /// A number from 1, or last
    #[arg(long, value_name = "N", default_value = "last")]
    pub frame: FrameNumber,
    /// Probes along the slice's longer side
    #[arg(long, value_name = "N", default_value = "160", requires = "slice")]
    pub size: usize,
    /// The folder to write the slice in [default: output/<scene name>]
    #[arg(long, value_name = "DIR", requires = "slice")]
    pub out: Option<PathBuf>,
}

#[derive(Args)]
pub struct Fit {
    /// A species or a model, or a scene of one plant
    pub species: PathBuf,
    /// How many seeds to grow, counting up from --seed or from 1
    #[arg(long, value_name = "N", default_value = "3")]
    pub seeds: usize,
    /// The ages to print [default: round ones, until it is full grown]
    #[arg(long, value_name = "A,B..", value_delimiter = ',', allow_negative_numbers = true)]
    pub ages: Vec<f64>,
    /// A CSV table of real plants' sizes, by age or by dbh; give it once for each
    #[arg(long, value_name = "FILE")]
    pub measurements: Vec<PathBuf>,
    /// Read only the rows that have this value; give it once for each
    #[arg(long, value_name = "COLUMN=VALUE", requires = "measurements", value_parser = condition)]
    pub only: Vec<(String, String)>,
    /// The folder to write fit.png in [default: output/<species name>]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
}

fn condition(text: &str) -> Result<(String, String), &'static str> {
    let (column, value) =
        text.split_once('=').ok_or("give a column and a value, such as setting=open")?;
    Ok((column.to_owned(), value.to_owned()))
}

fn point(text: &str) -> Result<[f32; 3], &'static str> {
    let numbers: Option<Vec<f32>> =
        text.split(',').map(|number| number.trim().parse().ok()).collect();
    numbers
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or("a point is three numbers, such as 0,1.5,-2")
}

fn plane(text: &str) -> Result<(Axis, f32), &'static str> {
    let split = |(name, axis): (&str, Axis)| {
        Some((axis, text.to_lowercase().strip_prefix(name)?.parse().ok()?))
    };
    [("x=", Axis::X), ("y=", Axis::Y), ("z=", Axis::Z)]
        .into_iter()
        .find_map(split)
        .ok_or("a plane is x, y or z and a number, such as y=1.5")
}

impl Arguments {
    pub fn load_options(&self) -> LoadOptions {
        let mut options = LoadOptions::default();
        options.seed = self.seed;
        options.view = self.view.clone();
        options
    }
}

fn format(name: &str) -> Result<Format, &'static str> {
    name.parse().map_err(|_| "the formats are usd, usda, ply, obj, glb, povray and skin")
}

/// `None` is the last frame.
#[derive(Clone, Copy)]
pub struct FrameNumber(Option<usize>);

impl FrameNumber {
    pub fn of(self, frames: usize) -> usize {
        self.0.unwrap_or(frames)
    }
}

impl FromStr for FrameNumber {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.trim() {
            "last" => Ok(Self(None)),
            number => number
                .parse()
                .map(|number| Self(Some(number)))
                .map_err(|_| "a frame is a number from 1, or `last`"),
        }
    }
}

#[derive(Clone, Copy)]
pub struct FrameRange(FrameNumber, FrameNumber);

impl FrameRange {
    pub fn of(self, frames: usize) -> RangeInclusive<usize> {
        self.0.of(frames)..=self.1.of(frames)
    }
}

impl FromStr for FrameRange {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (first, last) = text.split_once('-').unwrap_or((text, text));
        Ok(Self(first.parse()?, last.parse()?))
    }
}
