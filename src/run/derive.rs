//! Deriving a model's word, outside any scene.

use std::fmt;
use std::path::Path;

use crate::error::{Diagnostic, Result};
use crate::light::Reading;
use crate::limits::{self, grouped};
use crate::lsystem::Derivation;
use crate::random::Seed;
use crate::scene::{DEFAULT_END, LoadOptions, load_model};

/// What [`derive()`] is to do.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DeriveOptions {
    /// The seed and the view file.
    pub load: LoadOptions,
    /// Takes the place of the model's derivation length.
    pub steps: Option<usize>,
    /// Whether to apply the homomorphism to the last word.
    pub interpreted: bool,
}

/// A derived word. It prints on one line, without spaces: `F(1.5)[+(30)A]`.
pub struct Word {
    derivation: Derivation,
    warnings: Vec<Diagnostic>,
}

/// Derives the word of a model, or of a species' model. Probes read full light from overhead.
pub fn derive(path: impl AsRef<Path>, options: &DeriveOptions) -> Result<Word> {
    let (interpreter, mut warnings) = load_model(path.as_ref(), &options.load)?;
    let grammar = &interpreter.grammar;
    let steps = options.steps.or(grammar.length).unwrap_or(DEFAULT_END as usize);
    if steps > limits::STEPS {
        return Err(Diagnostic::error(format!(
            "the steps asked for are past the limit of {}",
            grouped(limits::STEPS)
        ))
        .into());
    }
    warnings.retain(|warning| {
        options.steps.is_none() || !warning.message().contains("no derivation length")
    });
    let mut derivation = Derivation::start(grammar, Seed::bare(options.load.seed), steps, false)?;
    while !derivation.is_complete() {
        let age = derivation.step() as f64;
        let drawing = if grammar.uses.probes {
            derivation.draw(&interpreter, age, false)?
        } else {
            Default::default()
        };
        let probes = &drawing.probes;
        derivation = derivation.with_distances(&drawing.feelers, |_| None).next(
            &interpreter,
            probes,
            &vec![Reading::OVERHEAD; probes.len()],
        )?;
    }
    derivation = derivation.with_queries_answered(&interpreter)?;
    if options.interpreted {
        derivation = derivation.interpreted()?;
    }
    warnings.extend(derivation.warnings());
    Ok(Word { derivation, warnings })
}

impl Word {
    /// How many modules it has.
    pub fn modules(&self) -> usize {
        self.derivation.modules()
    }

    /// What the model wrote with `printf`.
    pub fn printed(&self) -> &str {
        self.derivation.printed()
    }

    /// What is doubtful in the model, though not wrong.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

impl fmt::Display for Word {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.derivation.fmt(out)
    }
}
