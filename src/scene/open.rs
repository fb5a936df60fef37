//! Opens a file as a scene, a model or whatever it turns out to be.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::camera::SceneCamera;
use super::file_kind::FileKind;
use super::load::curve;
use super::load::scene::{self, DEFAULT_END, SceneParts};
use super::load::species::{self, CustomModels};
use super::schema::scene::LodSettings;
use crate::curve::Curve;
use crate::error::{Diagnostic, Place, Result, Source};
use crate::import::{Reader, mesh};
use crate::limits::{self, grouped};
use crate::lsystem::Interpreter;
use crate::random::Key;
use crate::render::Quality;
use crate::sim::{Competition, Setup, Simulation};

/// How to read a scene or a model.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// Takes the place of the scene's own seed.
    pub seed: Option<u64>,
    /// The view file of a bare cpfg model. By default it is the `.v` file of the same name.
    pub view: Option<PathBuf>,
}

/// A scene, with all that it names read and checked.
pub struct Scene {
    name: String,
    warnings: Vec<Diagnostic>,
    pub(crate) setup: Arc<Setup>,
    pub(crate) camera: Option<SceneCamera>,
    pub(crate) lod: Option<LodSettings>,
    pub(crate) preview: Quality,
    /// A hash of all that the output depends on: the files, the seed and the program's version.
    pub(crate) inputs: u64,
}

impl Scene {
    /// Reads a scene file. A species or a bare model gives one plant at the origin, grown to its
    /// end under a default sky.
    pub fn load(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self> {
        let mut reader = Reader::default();
        let source = reader.text(path.as_ref(), None)?;
        Self::from_source(source, options, &mut reader)
    }

    pub(super) fn from_source(
        source: Arc<Source>,
        options: &LoadOptions,
        reader: &mut Reader,
    ) -> Result<Self> {
        Self::with_models(source, options, &CustomModels::new(), reader)
    }

    /// Reads a scene whose species may name the growth models that a program has brought.
    pub(super) fn with_models(
        source: Arc<Source>,
        options: &LoadOptions,
        models: &CustomModels,
        reader: &mut Reader,
    ) -> Result<Self> {
        let name = source.path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let SceneParts { setup, camera, lod, preview } = match FileKind::of(&source) {
            FileKind::Scene if options.view.is_some() => {
                let error = Diagnostic::error("a view file goes with a model, not with a scene");
                return Err(error
                    .help("name it in the species: `LSystem(file: .., view: ..)`")
                    .into());
            }
            FileKind::Scene => scene::load(source, options.seed, models, reader)?,
            _ => scene::bare(
                load_species(source, options, reader)?.named(&name, None),
                options.seed,
            )?,
        };
        let inputs = Key(reader.digest())
            .with(setup.key.0)
            .with(options.seed.is_some().into())
            .named(env!("CARGO_PKG_VERSION"))
            .0;
        Ok(Self {
            name,
            warnings: std::mem::take(&mut reader.warnings),
            setup: Arc::new(setup),
            camera,
            lod,
            preview,
            inputs,
        })
    }

    /// Its file's name, without the extension.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How many frames it has.
    pub fn frames(&self) -> usize {
        self.setup.timeline.frames
    }

    /// What is doubtful in its files, though not wrong.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Sows its plants.
    pub fn simulate(&self) -> Result<Simulation> {
        Simulation::new(self.setup.clone())
    }

    /// Makes a scene of one plant, not yet simulated, run until the plant has this age. The plant
    /// then neither dies nor seeds.
    pub(crate) fn undisturbed_until(mut self, age: f64) -> Result<Self> {
        let is_one_seed = |setup: &&mut Setup| matches!(&setup.seedlings[..], [only] if only.time == 0.0 && only.age == 0.0);
        let Some(setup) = Arc::get_mut(&mut self.setup).filter(is_one_seed) else {
            let message =
                format!("`{}` is not a scene of one plant that is sown at time 0", self.name);
            return Err(Diagnostic::error(message)
                .help("name a species file, or such a scene")
                .into());
        };
        setup.timeline.end = age;
        setup.timeline.remap = None;
        setup.climate = Default::default();
        setup.competition = Competition::Off;
        for species in setup.species.iter_mut().filter_map(Arc::get_mut) {
            species.ecology.old_age_survival = 1.0;
            species.ecology.seed_rate = 0.0;
        }
        setup.clearings.clear();
        if setup.timeline.steps() > limits::STEPS {
            let message =
                format!("age {age} is past the limit of {} steps", grouped(limits::STEPS));
            return Err(Diagnostic::error(message).help("raise the scene's `time.step`").into());
        }
        Ok(self)
    }
}

/// Loads a species or a model that is to be run by itself.
fn load_species(
    source: Arc<Source>,
    options: &LoadOptions,
    reader: &mut Reader,
) -> Result<species::UnnamedSpecies> {
    if !matches!(FileKind::of(&source), FileKind::Species | FileKind::Model) {
        let error = Place::new(&source, 0..0).error("this file is not a model or a species");
        return Err(error
            .help("name an L-system or a `Species(..)` file; `arbora check` takes any file")
            .into());
    }
    let loaded = species::load(source, options.view.as_deref(), &CustomModels::new(), reader)?;
    if let Some(grammar) = loaded.interpreter.as_ref().map(|interpreter| &interpreter.grammar)
        && grammar.length.is_none()
        && grammar.has_productions()
    {
        let warning = grammar.length_place.warning(format!(
            "the model has no derivation length, so it takes {DEFAULT_END} steps"
        ));
        reader.warnings.push(warning.help(
            "give it a `derivation length:` line, or a species with `LSystem(file: .., steps: 4)`",
        ));
    }
    Ok(loaded)
}

/// A model or a species' model, with the warnings about it.
pub(crate) fn load_model(
    path: &Path,
    options: &LoadOptions,
) -> Result<(Arc<Interpreter>, Vec<Diagnostic>)> {
    let mut reader = Reader::default();
    let source = reader.text(path, None)?;
    let no_word = Place::new(&source, 0..0)
        .error("this species has no L-system, and so no word")
        .help("`arbora inspect --organs` lists its organs");
    let interpreter = load_species(source, options, &mut reader)?.interpreter.ok_or(no_word)?;
    Ok((interpreter, reader.warnings))
}

/// What any input file turns out to be, once it is found to be valid.
pub(crate) enum OpenedFile {
    Scene(Scene),
    /// A model or a species, as a scene of one plant.
    Plant(Scene),
    Curve(Curve),
    /// A mesh, with the warnings about it.
    Mesh(Vec<Diagnostic>),
}

pub(crate) fn load_any(path: &Path, options: &LoadOptions) -> Result<OpenedFile> {
    let mut reader = Reader::default();
    if mesh::is_mesh(path) {
        return mesh::load(path, None, &mut reader).map(|_| OpenedFile::Mesh(reader.warnings));
    }
    let source = reader.text(path, None)?;
    match FileKind::of(&source) {
        _ if source.has_extension("func") => {
            Ok(OpenedFile::Curve(crate::lsystem::function_file(&source)?))
        }
        FileKind::Curve => curve::parse(source).map(OpenedFile::Curve),
        FileKind::Scene => Scene::from_source(source, options, &mut reader).map(OpenedFile::Scene),
        _ => Scene::from_source(source, options, &mut reader).map(OpenedFile::Plant),
    }
}

/// Opens the first of these files, which exist only in memory.
#[cfg(feature = "internals")]
pub(crate) fn load_given(files: &[(&str, &[u8])]) -> Result<Scene> {
    let mut reader = Reader::default();
    reader.given.extend(files.iter().map(|&(name, bytes)| (name.into(), bytes.to_vec())));
    Scene::from_source(
        reader.text(Path::new(files[0].0), None)?,
        &LoadOptions::default(),
        &mut reader,
    )
}
