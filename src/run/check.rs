use std::path::Path;

use super::survey::Survey;
use crate::error::{Diagnostic, Result};
use crate::scene::{LoadOptions, Loaded, load_any};

/// Checks a scene, species, model, curve or OBJ file and all that it names, and gives the warnings.
/// A model or species is also grown, to find what only shows then.
pub fn check(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Vec<Diagnostic>> {
    match load_any(path.as_ref(), options)? {
        Loaded::Other => Ok(Vec::new()),
        Loaded::Scene(scene) => scene.simulate().map(|_| scene.warnings().to_vec()),
        Loaded::Plant(scene) => {
            let mut simulation = scene.simulate()?;
            let survey = Survey::take(&scene.setup, &mut simulation, &mut |_| {})?;
            let invisible =
                survey.invisible(&scene.setup).into_iter().map(Diagnostic::into_warning);
            Ok(scene
                .warnings()
                .iter()
                .cloned()
                .chain(simulation.warnings())
                .chain(invisible)
                .collect())
        }
    }
}
