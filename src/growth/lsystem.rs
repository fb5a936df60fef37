//! An L-system as a growth model: one derivation step for each unit of age, in-betweened.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::sync::Arc;

use super::{AGE_TOLERANCE, Bud, Growth, Model, Size, Surroundings};
use crate::error::{Diagnostic, Place, Result};
use crate::lsystem::{Derivation, Drawing, Interpreter};
use crate::random::Seed;
use crate::saved;
use crate::skeleton::{Looks, Skeleton, between};

pub struct LSystem(pub Arc<Interpreter>);

impl Model for LSystem {
    fn sprout(&self, seed: Seed) -> Result<Box<dyn Growth>> {
        let grammar = &self.0.grammar;
        let mut first =
            Derivation::start(grammar, seed, grammar.length.unwrap_or(usize::MAX), true)?;
        // A keyframed plant that only decomposes is preformed: it has all its organs from the start.
        if grammar.uses.age_when_drawn
            && !grammar.has_productions()
            && !grammar.uses.probes
            && !first.is_complete()
        {
            first = first.next(&self.0, &[], &[])?;
        }
        let latest = Stage::new(first, &self.0)?;
        Ok(Box::new(Plant { interpreter: self.0.clone(), earlier: VecDeque::new(), latest }))
    }

    fn revive(&self, bytes: &[u8]) -> Option<Box<dyn Growth>> {
        let stage =
            |bytes: &Vec<u8>| Stage::new(Derivation::revive(&self.0.grammar, bytes)?, &self.0).ok();
        let mut earlier: VecDeque<Stage> =
            saved::from_bytes::<Vec<Vec<u8>>>(bytes)?.iter().map(stage).collect::<Option<_>>()?;
        Some(Box::new(Plant { interpreter: self.0.clone(), latest: earlier.pop_back()?, earlier }))
    }

    fn looks(&self) -> &Looks {
        &self.0.looks
    }

    fn final_age(&self) -> Option<f64> {
        self.0.grammar.final_age.or(self.0.grammar.length.map(|steps| steps as f64))
    }

    fn size_place(&self) -> &Place {
        &self.0.grammar.length_place
    }

    fn why_invisible(&self, has_organs: bool) -> Diagnostic {
        self.0.why_invisible(has_organs)
    }
}

struct Plant {
    interpreter: Arc<Interpreter>,
    /// The words before the latest that poses may still need.
    earlier: VecDeque<Stage>,
    latest: Stage,
}

struct Stage {
    derivation: Derivation,
    /// As it is at the age of its step.
    drawing: Drawing,
}

impl Stage {
    fn new(derivation: Derivation, interpreter: &Interpreter) -> Result<Self> {
        let drawing = derivation.draw(interpreter, derivation.step() as f64, true)?;
        Ok(Self { derivation, drawing })
    }
}

impl Plant {
    fn stage(&self, step: usize) -> &Stage {
        let first = self.latest.derivation.step() - self.earlier.len();
        self.earlier.get(step.saturating_sub(first)).unwrap_or(&self.latest)
    }

    fn skeleton<'a>(&self, stage: &'a Stage, age: f64) -> Result<Cow<'a, Skeleton>> {
        if self.interpreter.grammar.uses.age_when_drawn && age != stage.derivation.step() as f64 {
            return Ok(Cow::Owned(stage.derivation.draw(&self.interpreter, age, true)?.skeleton));
        }
        Ok(Cow::Borrowed(&stage.drawing.skeleton))
    }
}

impl Growth for Plant {
    fn reached(&self) -> f64 {
        let derivation = &self.latest.derivation;
        if derivation.is_complete() { f64::INFINITY } else { derivation.step() as f64 }
    }

    fn buds(&self) -> Vec<Bud> {
        let questions = self.latest.drawing.questions.iter();
        questions
            .map(|question| Bud { position: question.position, stem_radius: question.stem_radius })
            .collect()
    }

    fn advance(&mut self, around: &Surroundings) -> Result<()> {
        let next = self.latest.derivation.next(
            &self.interpreter,
            &self.latest.drawing.questions,
            around.readings,
        )?;
        let next = Stage::new(next, &self.interpreter)?;
        self.earlier.push_back(std::mem::replace(&mut self.latest, next));
        Ok(())
    }

    fn forget_before(&mut self, age: f64) {
        let is_past =
            |stage: &mut Stage| (stage.derivation.step() + 1) as f64 <= age + AGE_TOLERANCE;
        while self.earlier.pop_front_if(is_past).is_some() {}
    }

    fn pose(&self, age: f64) -> Result<Skeleton> {
        let step = ((age + AGE_TOLERANCE) as usize)
            .max(self.latest.derivation.step() - self.earlier.len());
        let (earlier, progress) = (self.skeleton(self.stage(step), age)?, age - step as f64);
        if step >= self.latest.derivation.step() || progress <= AGE_TOLERANCE {
            return Ok(earlier.into_owned());
        }
        Ok(between(&earlier, &*self.skeleton(self.stage(step + 1), age)?, progress as f32))
    }

    /// Counts all that is held but the stage just before the latest, which every plant needs.
    fn size(&self) -> Size {
        let held = self.earlier.iter().rev().skip(1).chain([&self.latest]);
        held.fold(Size::default(), |size, stage| Size {
            modules: size.modules + stage.derivation.modules(),
            organs: size.organs + stage.drawing.skeleton.organs.len(),
        })
    }

    fn save(&self) -> Vec<u8> {
        let stages = self.earlier.iter().chain([&self.latest]);
        saved::to_bytes(&stages.map(|stage| stage.derivation.save()).collect::<Vec<_>>())
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        self.latest.derivation.warnings().collect()
    }
}
