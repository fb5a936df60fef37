//! Scenes that a program puts together. They are written out as text, and read as any other is.

use std::collections::BTreeMap;
use std::path::Path;

use super::load::species::CustomModels;
use super::open::{LoadOptions, Scene};
use crate::error::Result;
use crate::growth::custom::{GrowthModel, maker};
use crate::import::Reader;

/// The name that a built scene goes by, in messages and in its output folder.
const FILE: &str = "built.ron";

/// Puts a scene together. Whatever is not set has the default that a scene file has, and paths are
/// relative to the working folder.
///
/// ```
/// use arbora::Scene;
///
/// let scene = Scene::builder()
///     .time(6.0, 13)
///     .ground(20.0)
///     .set("competition", "Domination")
///     .species_text("reed", "axiom: A\nA -> F(0.5) A")
///     .plant("reed", [1.0, 0.0, 0.0])
///     .scatter("reed", 20)
///     .build()?;
/// assert_eq!(scene.simulate()?.frame(1)?.plants().len(), 21);
/// # Ok::<(), arbora::Error>(())
/// ```
#[derive(Default)]
#[must_use]
pub struct SceneBuilder {
    fields: BTreeMap<String, String>,
    species: BTreeMap<String, String>,
    plants: Vec<String>,
    models: CustomModels,
    reader: Reader,
}

fn quoted(text: &str) -> String {
    ron::to_string(text).unwrap_or_default()
}

impl Scene {
    /// Starts a scene that has no file.
    pub fn builder() -> SceneBuilder {
        SceneBuilder::default()
    }
}

impl SceneBuilder {
    /// Any field of a scene file but `species` and `plants`, as it would be written there.
    pub fn set(mut self, field: &str, value: &str) -> Self {
        self.fields.insert(field.to_owned(), value.to_owned());
        self
    }

    /// The seed of everything random.
    pub fn seed(self, seed: u64) -> Self {
        self.set("seed", &seed.to_string())
    }

    /// The time at which it ends, and how many frames it has.
    pub fn time(self, end: f64, frames: usize) -> Self {
        self.set("time", &format!("(end: {end}, frames: {frames})"))
    }

    /// A flat square, so many metres a side.
    pub fn ground(self, side: f32) -> Self {
        self.set("ground", &format!("Flat(size: ({side}, {side}))"))
    }

    /// A species from a species file or a model.
    pub fn species(mut self, name: &str, file: impl AsRef<Path>) -> Self {
        self.species.insert(name.to_owned(), file.as_ref().to_string_lossy().replace('\\', "/"));
        self
    }

    /// A species from the text of a species file or a model.
    pub fn species_text(mut self, name: &str, text: &str) -> Self {
        let file = format!("<species {}>", self.reader.given.len() + 1);
        self.reader.given.insert(file.clone().into(), text.into());
        self.species(name, file)
    }

    /// A species that grows by a model of your own. For other looks or another ecology, call
    /// [`Self::species_text`] afterward, with `growth: Custom(name: "..")`.
    pub fn model(mut self, name: &str, model: impl GrowthModel) -> Self {
        self.models.insert(name.to_owned(), maker(model));
        self.species_text(name, &format!("Species(growth: Custom(name: {}))", quoted(name)))
    }

    /// One plant. The y of `at` is above the ground.
    pub fn plant(self, species: &str, [x, y, z]: [f32; 3]) -> Self {
        self.planting(&format!("One(species: {}, at: ({x}, {y}, {z}))", quoted(species)))
    }

    /// So many plants, at random over the ground.
    pub fn scatter(self, species: &str, count: usize) -> Self {
        self.planting(&format!("Scatter(species: {}, count: {count})", quoted(species)))
    }

    /// Any entry of a scene file's `plants`, as it would be written there.
    pub fn planting(mut self, entry: &str) -> Self {
        self.plants.push(entry.to_owned());
        self
    }

    /// Reads and checks it, with all that it names.
    pub fn build(mut self) -> Result<Scene> {
        let species: Vec<String> = self
            .species
            .iter()
            .map(|(name, file)| format!("{}: {}", quoted(name), quoted(file)))
            .collect();
        let fields: String =
            self.fields.iter().map(|(name, value)| format!("    {name}: {value},\n")).collect();
        let text = format!(
            "Scene(\n{fields}    species: {{{}}},\n    plants: [\n        {}\n    ],\n)",
            species.join(", "),
            self.plants.join(",\n        ")
        );
        self.reader.given.insert(FILE.into(), text.into());
        Scene::with_models(
            self.reader.text(Path::new(FILE), None)?,
            &LoadOptions::default(),
            &self.models,
            &mut self.reader,
        )
    }
}
