//! Grows a species from several seeds, and sets its sizes beside those of real plants.

mod chart;
mod classes;
mod comparison;
mod history;

use std::path::{Path, PathBuf};

pub use self::comparison::FitRow;
use self::history::History;
use super::progress::{Progress, Stage};
use super::request;
use crate::error::{Diagnostic, Result};
use crate::export::write_whole;
use crate::import::{Predictor, Reader, measurements};
use crate::limits::{self, grouped};
use crate::render::round_steps;
use crate::scene::{LoadOptions, Scene};

const MAX_SEEDS: usize = 1000;
/// The most ages that are printed unless others are asked for.
const USUAL_AGES: usize = 14;

/// What [`fit`] is to grow, and to compare it with.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FitOptions {
    /// How to read the species. Its `seed` is the first of the seeds, which is otherwise 1.
    pub load: LoadOptions,
    /// How many seeds to grow, one after another.
    pub seeds: usize,
    /// The ages to report. If there are none, round ones up to the age at which it is full grown.
    pub ages: Vec<f64>,
    /// CSV tables of the sizes of real plants.
    pub measurements: Vec<PathBuf>,
    /// Columns of those tables, each with the value that a row must have to be read.
    pub only: Vec<(String, String)>,
    /// The folder for `fit.png`. By default it is `output/<species name>`.
    pub out: Option<PathBuf>,
}

impl Default for FitOptions {
    fn default() -> Self {
        Self {
            load: LoadOptions::default(),
            seeds: 3,
            ages: Vec::new(),
            measurements: Vec::new(),
            only: Vec::new(),
            out: None,
        }
    }
}

/// What [`fit`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FitReport {
    /// For each figure, its rows by age and then those by diameter.
    pub rows: Vec<FitRow>,
    /// The picture that was written.
    pub chart: PathBuf,
    /// What is doubtful in the species or the tables, and what could not be compared.
    pub warnings: Vec<Diagnostic>,
}

/// Grows a species, a model or a scene of one plant once for each seed, measures it at each age, and
/// plots that as `fit.png`, beside any measurements. The plant neither dies nor sheds seed.
pub fn fit(
    species: impl AsRef<Path>,
    options: &FitOptions,
    mut progress: impl FnMut(Progress),
) -> Result<FitReport> {
    options.check()?;
    let first_seed = options.load.seed.unwrap_or(1);
    let load = |index: usize| {
        let seed = Some(first_seed.wrapping_add(index as u64));
        Scene::load(&species, &LoadOptions { seed, ..options.load.clone() })
    };
    let scene = load(0)?;
    let mut reader = Reader::default();
    reader.warn(scene.warnings().to_vec());
    let observations = measurements::read(&options.measurements, &options.only, &mut reader)?;
    let classes = classes::pool(&observations);

    let end = options.ages.iter().copied().reduce(f64::max).unwrap_or(scene.setup.timeline.end);
    let mut usual = round_steps(end, USUAL_AGES);
    usual.retain(|&age| age > 0.0 && age < end);
    usual.push(end);
    let measured = classes.iter().filter(|class| class.by == Predictor::Age && class.at <= end);
    let asked = if options.ages.is_empty() { &usual } else { &options.ages };
    let reported = in_order(measured.map(|class| class.at).chain(asked.iter().copied()));
    // The usual ages are always measured, so that the curves are smooth.
    let ages = in_order(reported.iter().chain(&usual).copied().chain([0.0]));

    let mut histories = Vec::new();
    for index in 0..options.seeds {
        let mut simulation = load(index)?.undisturbed_until(end)?.simulate()?;
        let mut history = History::default();
        for (count, &age) in ages.iter().enumerate() {
            history.record(age, simulation.pose(age)?.plants().first());
            let done = index * ages.len() + count + 1;
            progress(Progress {
                stage: Stage::Simulating,
                done,
                total: options.seeds * ages.len(),
            });
        }
        reader.warn(simulation.warnings());
        histories.push(history);
    }

    let rows = comparison::rows(&histories, &reported, &classes);
    reader.warn(comparison::warnings(&rows, &classes, end));
    let picture = chart::draw(scene.name(), &histories, &observations, &rows);
    let chart = request::folder(&scene, options.out.as_deref()).join("fit.png");
    write_whole(&chart, |out| picture.write_png(out))?;
    Ok(FitReport { rows, chart, warnings: reader.warnings })
}

impl FitOptions {
    fn check(&self) -> Result<()> {
        if !(1..=MAX_SEEDS).contains(&self.seeds) {
            let error = Diagnostic::error(format!("a fit cannot take {} seeds", self.seeds));
            let help = format!("give 1 or more, up to the limit of {}", grouped(MAX_SEEDS));
            return Err(error.help(help).into());
        }
        let is_valid = |age: f64| age > 0.0 && age <= limits::STEPS as f64;
        if let Some(age) = self.ages.iter().find(|&&age| !is_valid(age)) {
            let help = format!("give ages above 0, up to the limit of {}", grouped(limits::STEPS));
            return Err(Diagnostic::error(format!("an age cannot be {age}")).help(help).into());
        }
        Ok(())
    }
}

/// Rising, and each once.
fn in_order(ages: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut ages: Vec<f64> = ages.collect();
    ages.sort_by(f64::total_cmp);
    ages.dedup();
    ages
}
