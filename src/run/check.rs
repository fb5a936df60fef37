use std::path::Path;
use std::sync::Arc;

use super::summary::RunSummary;
use crate::error::{Diagnostic, Result};
use crate::scene::{LoadOptions, OpenedFile, load_any};

const PLOT_POINTS: u32 = 240;
const PHOTONS: usize = 30_000;

/// What [`check`] found in a valid file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Checked {
    /// What is doubtful in it.
    pub warnings: Vec<Diagnostic>,
    /// If it is a curve, points of it, evenly spaced in x.
    pub curve: Option<Vec<[f64; 2]>>,
}

/// Checks a scene, species, model, curve or mesh file and all that it names. A model or species is also
/// grown, to find what only shows then.
pub fn check(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Checked> {
    let mut checked = Checked::default();
    match load_any(path.as_ref(), options)? {
        OpenedFile::Mesh(warnings) => checked.warnings = warnings,
        OpenedFile::Curve(curve) => {
            let [first, last] = curve.range();
            let xs = (0..=PLOT_POINTS)
                .map(|k| first + (last - first) * f64::from(k) / f64::from(PLOT_POINTS));
            checked.curve = Some(xs.map(|x| [x, curve.at(x)]).collect());
        }
        OpenedFile::Scene(scene) => {
            checked.warnings = scene.simulate().map(|_| scene.warnings().to_vec())?
        }
        OpenedFile::Plant(mut scene) => {
            // Default probes widen to suit the photons, so fewer find the same faults, and far sooner.
            if let Some(setup) = Arc::get_mut(&mut scene.setup)
                && setup.species.iter().all(|species| species.estimator.is_none())
            {
                setup.photons = PHOTONS;
            }
            let mut simulation = scene.simulate()?;
            let mut summary = RunSummary::new(&scene.setup);
            while !summary.is_complete(&scene.setup) {
                summary.take_step(&scene, scene.lod.is_some(), &mut simulation)?;
            }
            let invisible =
                summary.invisible(&scene.setup).into_iter().map(Diagnostic::into_warning);
            checked.warnings = scene
                .warnings()
                .iter()
                .cloned()
                .chain(simulation.warnings())
                .chain(invisible)
                .collect();
        }
    }
    Ok(checked)
}
