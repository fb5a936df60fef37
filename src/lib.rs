//! Arbora grows many plants together, under traced light and in competition, and poses them at any
//! instant as smooth meshes.
//!
//! ```
//! use arbora::{LoadOptions, Scene};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("weed.l");
//! std::fs::write(&path, "derivation length: 3\naxiom: F\nF -> F[+F]F[-F]F")?;
//! let scene = Scene::load(&path, &LoadOptions::default())?;
//! let frame = scene.simulate()?.frame(scene.frames())?;
//! assert_eq!(frame.plants()[0].height(), 27.0);
//! assert!(frame.meshes()?[0].triangles().len() > 1000);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | See |
//! |---|---|
//! | Load or build a scene | [`Scene::load`], [`SceneBuilder`] |
//! | Step it, and pose it at any time | [`Simulation`] |
//! | Read a frame's organs, meshes and light | [`Frame`], [`Mesh`] |
//! | Add a growth model of your own | [`GrowthModel`] |
//! | Do what a command does | [`grow`], [`render`], [`derive()`], [`check`], [`fit`], [`light_slice`], [`write_jobs`], [`Editor`] |
//!
//! Options may gain fields, so start from their `default()` or `new(..)` and set what differs. The
//! defaults are those of the command line. All work runs on the current `rayon` thread pool, and
//! gives the same result with any number of threads.

#![warn(missing_docs)]
#![deny(unsafe_code)]

mod bake;
mod colour;
mod curve;
mod direction;
mod ecology;
mod editor;
mod error;
mod export;
mod geometry;
mod growth;
mod import;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod light;
mod limits;
mod lsystem;
mod memory;
mod mesh;
mod pose;
mod random;
mod raytrace;
mod render;
mod run;
mod saved;
mod scene;
mod schema;
mod sim;
mod skeleton;
mod texture;

pub use editor::Editor;
pub use error::{Diagnostic, Error, Result};
// The binary shares this. It is no part of the API.
#[doc(hidden)]
pub use export::spreadsheet_text;
pub use export::{Format, Unit, UpAxis};
pub use geometry::{Mesh, Vertex};
pub use growth::custom::{GrowthModel, Sketch, Stem};
pub use import::{Figure, Predictor, Spread};
pub use light::{Estimator, Reading};
pub use run::{
    Axis, Checked, DeriveOptions, Engine, FitOptions, FitReport, FitRow, GrowOptions, JobOptions,
    Progress, RenderOptions, Report, Role, SliceOptions, Stage, Word, check, derive, fit, grow,
    light_slice, render, write_jobs,
};
pub use scene::{LoadOptions, Scene, SceneBuilder};
pub use sim::{Frame, Measurement, Plant, PlantState, Simulation};
pub use skeleton::{Organ, OrganKind};

/// Property tests run the same cases every time.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}
