//! An L-system as a growth model: one derivation step for each unit of age.

use std::borrow::Cow;
use std::sync::Arc;

use glam::Vec3;

use super::model::{Bud, Growth, Model, Size, Surroundings};
use super::stepped::Stages;
use crate::direction::{Deflection, Room, deflect};
use crate::error::{Diagnostic, Place, Result};
use crate::lsystem::{Derivation, Drawing, Interpreter, ProbeRequest};
use crate::pose::Pose;
use crate::random::Seed;
use crate::saved;
use crate::skeleton::{Looks, Skeleton};

pub struct LSystem(pub Arc<Interpreter>);

impl LSystem {
    /// A plant that has got as far as this derivation.
    fn plant(&self, derivation: Derivation) -> Result<LSystemGrowth> {
        let words = Stages::new(derivation.step(), DrawnWord::new(derivation, &self.0)?);
        Ok(LSystemGrowth { interpreter: self.0.clone(), words })
    }
}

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
        Ok(Box::new(self.plant(first)?))
    }

    fn revive(&self, bytes: &[u8]) -> Option<Box<dyn Growth>> {
        let words: Vec<Vec<u8>> = saved::from_bytes(bytes)?;
        let mut derivations = words.iter().map(|word| Derivation::revive(&self.0.grammar, word));
        let mut plant = self.plant(derivations.next()??).ok()?;
        for derivation in derivations {
            plant.words.push(DrawnWord::new(derivation?, &self.0).ok()?);
        }
        Some(Box::new(plant))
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

struct LSystemGrowth {
    interpreter: Arc<Interpreter>,
    words: Stages<DrawnWord>,
}

struct DrawnWord {
    derivation: Derivation,
    /// As it is at the age of its step.
    drawing: Drawing,
}

impl DrawnWord {
    fn new(derivation: Derivation, interpreter: &Interpreter) -> Result<Self> {
        let drawing = derivation.draw(interpreter, derivation.step() as f64, true)?;
        Ok(Self { derivation, drawing })
    }

    /// A word whose drawing reads the age has to be drawn again for any age but its own.
    fn skeleton(&self, interpreter: &Interpreter, age: f64) -> Result<Cow<'_, Skeleton>> {
        if interpreter.grammar.uses.age_when_drawn && age != self.derivation.step() as f64 {
            return Ok(Cow::Owned(self.derivation.draw(interpreter, age, true)?.skeleton));
        }
        Ok(Cow::Borrowed(&self.drawing.skeleton))
    }
}

/// Says where each probe of a drawing is once the plant has been bent out of what is in its way.
fn placer<'a>(drawing: &'a Drawing, room: &Room) -> impl Fn(&ProbeRequest) -> Vec3 + use<'a> {
    let mut bent = Cow::Borrowed(&drawing.skeleton);
    if !(drawing.probes.is_empty() && drawing.feelers.is_empty()) {
        deflect(
            &mut bent,
            &Deflection { room, spray_shapes: &[], root: Vec3::ZERO, is_shaping: true },
        );
    }
    move |request| match (&bent, request.stem) {
        (Cow::Owned(bent), Some(stem)) => {
            let [was, now] =
                [&drawing.skeleton, bent].map(|skeleton| &skeleton.organs[stem as usize]);
            let offset: Vec3 = request.position - was.end();
            now.end() + now.rotation * was.rotation.conjugate() * offset
        }
        _ => request.position,
    }
}

impl Growth for LSystemGrowth {
    fn reached(&self) -> f64 {
        let derivation = &self.words.latest().derivation;
        if derivation.is_complete() { f64::INFINITY } else { derivation.step() as f64 }
    }

    fn buds(&self, room: &Room) -> Vec<Bud> {
        let drawing = &self.words.latest().drawing;
        let place = placer(drawing, room);
        let bud = |request: &ProbeRequest| Bud {
            position: place(request),
            stem_radius: request.stem_radius,
        };
        drawing.probes.iter().map(bud).collect()
    }

    fn advance(&mut self, around: &Surroundings) -> Result<()> {
        let DrawnWord { derivation, drawing } = self.words.latest();
        let place = placer(drawing, &around.room);
        let distance =
            |feeler: &ProbeRequest| around.supports.distance(around.room.to_scene(place(feeler)));
        let felt = derivation.with_distances(&drawing.feelers, distance);
        let next = felt.next(&self.interpreter, &drawing.probes, around.readings)?;
        drop((felt, place));
        self.words.push(DrawnWord::new(next, &self.interpreter)?);
        Ok(())
    }

    fn forget_before(&mut self, age: f64) {
        self.words.forget_before(age);
    }

    fn keyframes(&self, age: f64) -> Result<Pose<'_>> {
        let (word, next) = self.words.around(age);
        let mut pose = Pose { skeleton: word.skeleton(&self.interpreter, age)?, ..Pose::default() };
        if let Some((next, progress)) = next {
            pose.next = Some((next.skeleton(&self.interpreter, age)?, progress));
        }
        Ok(pose)
    }

    fn size(&self) -> Size {
        let mut size = Size::default();
        for word in self.words.counted() {
            size.modules += word.derivation.modules();
            size.organs += word.drawing.skeleton.organs.len();
        }
        size
    }

    fn save(&self) -> Vec<u8> {
        saved::to_bytes(&self.words.iter().map(|word| word.derivation.save()).collect::<Vec<_>>())
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        self.words.latest().derivation.warnings().collect()
    }
}
