//! What a derivation carries from step to step beside its word.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};

use super::grammar::Grammar;
use super::streams::{Rand48, RandomSource};
use super::turtle::Detached;
use crate::error::{Diagnostic, Place};
use crate::random::{Key, Seed};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct State {
    /// The number of the step under way or last taken.
    pub step: usize,
    /// The derivation length, in steps.
    pub length: usize,
    /// The modules read in all steps so far, which count toward a limit.
    pub modules_scanned: u64,
    /// The turns of all loops so far, which count toward a limit.
    pub turns: usize,
    /// The root of the plant's module ids and keyed random numbers.
    pub key: Key,
    /// Mixed into the seeds of sequential streams, so that the plants of a scene differ.
    pub plant: u64,
    pub globals: Vec<f64>,
    /// The stream of the random functions, such as `ran`.
    pub draws: RandomSource,
    /// The stream with which a cpfg model chooses among its rules.
    pub choices: Rand48,
    /// The variables of each occurrence of a sub-L-system, by the id of the module that enters it.
    pub occurrences: HashMap<u64, Vec<f64>>,
    pub detached: Detached,
    /// What `printf` has written.
    pub printed: String,
    /// Each warning that has come up, with the first place that caused it.
    #[serde(skip)]
    pub warnings: BTreeMap<&'static str, Place>,
}

impl State {
    /// The state before any statement has run.
    pub fn new(grammar: &Grammar, seed: Seed, length: usize) -> Self {
        let model_seed = grammar.systems[0].seed.unwrap_or(0.0);
        let plant = seed.key().0;
        let key = Key(plant).with(model_seed.to_bits());
        let draws = if grammar.dialect.sequential_random {
            RandomSource::Sequential(Rand48::for_functions(0.0, plant), None)
        } else {
            RandomSource::Keyed(key)
        };
        Self {
            step: 0,
            length,
            modules_scanned: 0,
            turns: 0,
            key,
            plant,
            globals: vec![0.0; grammar.globals],
            draws,
            choices: Rand48::for_rules(model_seed, plant),
            occurrences: HashMap::new(),
            detached: Detached::new(),
            printed: String::new(),
            warnings: BTreeMap::new(),
        }
    }

    /// The warnings that came up while deriving.
    pub fn diagnostics(&self) -> impl Iterator<Item = Diagnostic> {
        self.warnings.iter().map(|(warning, place)| place.warning(*warning))
    }
}
