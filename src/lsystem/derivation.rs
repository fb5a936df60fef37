//! One word of a derivation with its state: deriving the next word, and interpreting this one.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use super::grammar::{Grammar, Hook, Rule, System};
use super::machine::Machine;
use super::pass::Pass;
use super::rewrite::rewrite;
use super::scan::PART_MODULES;
use super::size_limit::check_size;
use super::state::State;
use super::streams::{Rand48, RandomSource};
use super::turtle::{Drawing, Interpreter, Origin, ProbeRequest, Turtle};
use super::word::{Modules, Offset, Word};
use crate::error::{Diagnostic, Result};
use crate::light::Reading;
use crate::limits::{self, grouped};
use crate::random::Seed;
use crate::saved;

/// The salt of every homomorphism pass. It is the same at each step, so that an organ keeps its id
/// and its random numbers as the plant grows.
const DRAWING_SALT: u64 = u64::MAX << 32;

/// What `?S` reads where no solid is nearer, in metres.
const FAR: f64 = 1000.0;

/// One word of a derivation.
#[derive(Clone, Debug)]
pub struct Derivation {
    grammar: Arc<Grammar>,
    pub(super) word: Word,
    state: State,
    has_ids: bool,
}

impl Derivation {
    /// Starts a derivation of `length` steps at the axiom. A word that is `to_be_drawn` carries module
    /// ids even where the rules need none.
    pub fn start(
        grammar: &Arc<Grammar>,
        seed: Seed,
        length: usize,
        to_be_drawn: bool,
    ) -> Result<Self> {
        let keyed_random = grammar.uses.random && !grammar.dialect.sequential_random;
        let has_ids =
            to_be_drawn || keyed_random || grammar.systems.len() > 1 || grammar.uses.detaching;
        let mut pass = Pass::new(Machine::start(grammar, seed, length)?, &[], has_ids, 0);
        pass.machine.restart_random(0, 0);
        let mut word = Word::default();
        // Every id descends from the plant's key, so what varies by organ also varies by plant.
        pass.apply(&grammar.axiom, &[pass.machine.state.key.0], 0, &mut word)?;
        Ok(Self { grammar: grammar.clone(), word, state: pass.machine.into_state(), has_ids })
    }

    pub fn save(&self) -> Vec<u8> {
        saved::to_bytes(&(&self.word, &self.state, self.has_ids))
    }

    pub fn revive(grammar: &Arc<Grammar>, bytes: &[u8]) -> Option<Self> {
        let (word, state, has_ids) = saved::from_bytes(bytes)?;
        Some(Self { grammar: grammar.clone(), word, state, has_ids })
    }

    /// The number of steps taken.
    pub fn step(&self) -> usize {
        self.state.step
    }

    pub fn is_complete(&self) -> bool {
        self.state.step >= self.state.length
    }

    pub fn modules(&self) -> usize {
        self.word.symbols.len()
    }

    /// What the model's `printf`s have written.
    pub fn printed(&self) -> &str {
        &self.state.printed
    }

    pub fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        self.state.diagnostics()
    }

    /// The same word with its `feelers` answered. `distance` gives the metres from each to the nearest solid, if there is one.
    pub fn with_distances(
        &self,
        feelers: &[ProbeRequest],
        distance: impl Fn(&ProbeRequest) -> Option<f32>,
    ) -> Cow<'_, Self> {
        let mut answered = Cow::Borrowed(self);
        for feeler in feelers {
            let metres = distance(feeler).map_or(FAR, |metres| f64::from(metres).clamp(0.0, FAR));
            answered.to_mut().word.values[feeler.values.clone()].fill(metres);
        }
        answered
    }

    /// Derives the next word. `readings` answer this word's `probes`, in the same order.
    pub fn next(
        &self,
        interpreter: &Interpreter,
        probes: &[ProbeRequest],
        readings: &[Reading],
    ) -> Result<Self> {
        self.next_in_parts(interpreter, probes, readings, PART_MODULES)
    }

    /// As [`Self::next`], with `part` modules in each parallel part.
    pub(super) fn next_in_parts(
        &self,
        interpreter: &Interpreter,
        probes: &[ProbeRequest],
        readings: &[Reading],
        part: usize,
    ) -> Result<Self> {
        let grammar = &*self.grammar;
        let main = &grammar.systems[0];
        let (mut values, mut state) = self.answer_queries(interpreter)?;
        for (probe, reading) in probes.iter().zip(readings) {
            probe.answer(reading, values.to_mut());
        }
        state.step += 1;
        state.modules_scanned += self.modules() as u64;
        if state.modules_scanned > limits::MODULES_SCANNED {
            let message = format!(
                "the derivation reads more than the limit of {} modules in all",
                grouped(limits::MODULES_SCANNED as usize)
            );
            return Err(grammar.length_place.error(message).help("derive fewer steps").into());
        }
        let mut machine = Machine::new(grammar, Cow::Owned(state), self.step() as f64);
        machine.run_hook(main, Hook::StartEach, 0)?;
        let answered = Modules { values: &values, ..self.word.all() };
        let moved = grammar.uses.detaching.then(|| grammar.move_detached(answered));
        let current = moved.as_ref().map_or(answered, Word::all);
        let (word, mut machine) = rewrite(machine, current, self.has_ids, part)?;
        machine.run_hook(main, Hook::EndEach, 0)?;
        if machine.state.step >= machine.state.length {
            machine.run_hook(main, Hook::End, 0)?;
        }
        Ok(Self {
            grammar: self.grammar.clone(),
            word,
            state: machine.into_state(),
            has_ids: self.has_ids,
        })
    }

    /// Runs the turtle to fill in the query modules, such as `?P`. Returns the word's values and the
    /// state that the next step starts from.
    fn answer_queries(&self, interpreter: &Interpreter) -> Result<(Cow<'_, [f64]>, State)> {
        if !self.grammar.uses.queries && !self.grammar.uses.detaching {
            return Ok((Cow::Borrowed(&self.word.values), self.state.clone()));
        }
        let mut values = self.word.values.clone();
        let mut turtle = Turtle::new(interpreter, false, &self.state.detached);
        let after = self.interpret(self.step() as f64, |module, origin| {
            if let Some(answer) = turtle.feed(module, origin)?
                && let Origin::Word(first) = origin
            {
                for (value, answer) in values[first..][..module.values.len()].iter_mut().zip(answer)
                {
                    *value = self.grammar.dialect.round_parameter(answer);
                }
            }
            Ok(())
        })?;
        // In cpfg this pass is part of the derivation, so the homomorphism's side effects last.
        let mut state =
            if self.grammar.dialect.sequential_random { after } else { self.state.clone() };
        state.detached = turtle.into_detached();
        Ok((Cow::Owned(values), state))
    }

    /// Fills in the query modules, such as `?P`, from the present word.
    pub fn with_queries_answered(mut self, interpreter: &Interpreter) -> Result<Self> {
        if let (Cow::Owned(values), _) = self.answer_queries(interpreter)? {
            self.word.values = values;
        }
        Ok(self)
    }

    /// Applies the homomorphism and passes each resulting module to `sink`. The homomorphism works on
    /// a copy of the state, which is returned.
    fn interpret(
        &self,
        age: f64,
        mut sink: impl FnMut(Modules, Origin) -> Result<()>,
    ) -> Result<State> {
        let grammar = &*self.grammar;
        let word = self.word.all();
        let has_contexts =
            |system: &System| system.homomorphism.rules.iter().any(Rule::has_context);
        let neighbours = if grammar.systems.iter().any(has_contexts) {
            grammar.neighbours(word)
        } else {
            vec![]
        };
        let mut machine = Machine::new(grammar, Cow::Borrowed(&self.state), age);
        let own_seed = grammar.systems[0].homomorphism.seed;
        match (&mut machine.draws, own_seed) {
            (RandomSource::Sequential(stream, _), Some(seed)) => {
                *stream = Rand48::for_functions(seed, self.state.plant)
            }
            (RandomSource::Keyed(_), Some(seed)) => {
                machine.state.to_mut().key = self.state.key.with(seed.to_bits())
            }
            (_, None) => {}
        }
        let mut pass = Pass::new(machine, &neighbours, self.has_ids, DRAWING_SALT);
        let mut at = Offset::default();
        while at.module < word.symbols.len() {
            let rest = word.part(at..word.end());
            let set = &pass.current_system().homomorphism;
            pass.subject = at.module..at.module + 1;
            if let Some(rule) = pass.select_within_depth(set, rest, 0, 0)? {
                pass.expand(rule, rest, set, 1, |module, rule| sink(module, Origin::Rule(rule)))?;
                at = at + rule.consumes;
                continue;
            }
            let next = at.past(grammar.alphabet.arity(rest.symbols[0]));
            if grammar.systems.len() > 1 {
                pass.switch(rest, false)?;
            }
            sink(word.part(at..next), Origin::Word(at.value))?;
            at = next;
        }
        pass.leave_all(false)?;
        if own_seed.is_some() {
            pass.machine.draws = self.state.draws;
        }
        Ok(pass.machine.into_state())
    }

    /// Draws the plant at `age`. If `organs` is false, only the probe requests are gathered.
    pub fn draw(&self, interpreter: &Interpreter, age: f64, organs: bool) -> Result<Drawing> {
        let mut turtle = Turtle::new(interpreter, organs, &self.state.detached);
        let answered;
        // A homomorphism may read a query, which must then say where the module is now.
        let current = if self.grammar.uses.queries {
            answered = self.clone().with_queries_answered(interpreter)?;
            &answered
        } else {
            self
        };
        current.interpret(age, |module, origin| turtle.feed(module, origin).map(drop))?;
        turtle.finish()
    }

    /// The word after the homomorphism.
    pub fn interpreted(&self) -> Result<Self> {
        let mut word = Word::default();
        let state = self.interpret(self.step() as f64, |module, origin| {
            word.append(module);
            let rule = match origin {
                Origin::Rule(rule) => rule,
                Origin::Word(_) => &self.grammar.axiom,
            };
            check_size(word.end(), rule)
        })?;
        Ok(Self { grammar: self.grammar.clone(), word, state, has_ids: self.has_ids })
    }
}

impl fmt::Display for Derivation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.word.print(&self.grammar.alphabet, self.grammar.dialect.single_precision, out)
    }
}
