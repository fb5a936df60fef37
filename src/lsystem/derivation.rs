//! A word, with the state that goes with it.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use super::grammar::{Grammar, Hook, Rule, System};
use super::machine::{Machine, State};
use super::pass::{Pass, check_size};
use super::rewrite::{PART, rewrite};
use super::streams::{Draws, Rand48};
use super::turtle::{Interpreter, Question};
use super::word::{Mark, Modules, Word};
use crate::error::{Diagnostic, Result};
use crate::light::Reading;
use crate::limits::{self, grouped};
use crate::random::Seed;
use crate::saved;
use crate::skeleton::Skeleton;

/// Homomorphisms make the same ids and random numbers at every step, so that organs last.
const DRAWING_STAMP: u64 = u64::MAX << 32;

/// One word of a derivation.
#[derive(Clone, Debug)]
pub struct Derivation {
    grammar: Arc<Grammar>,
    pub(super) word: Word,
    state: State,
    has_ids: bool,
}

/// What the turtle makes of a word.
#[derive(Debug, Default)]
pub struct Drawing {
    pub skeleton: Skeleton,
    /// The word's unanswered `I(?)` and `R(?, ?)`.
    pub questions: Vec<Question>,
}

impl Derivation {
    /// The axiom, bound for `length` steps. Modules get ids if they are `to_be_drawn`.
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
        pass.machine.key_draws(0, 0);
        let mut word = Word::default();
        // The root's id differs from plant to plant, and with it whatever varies by organ.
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

    /// The next word, once `questions` have got their `readings`.
    pub fn next(
        &self,
        turtle: &Interpreter,
        questions: &[Question],
        readings: &[Reading],
    ) -> Result<Self> {
        self.next_in_parts(turtle, questions, readings, PART)
    }

    pub(super) fn next_in_parts(
        &self,
        turtle: &Interpreter,
        questions: &[Question],
        readings: &[Reading],
        part: usize,
    ) -> Result<Self> {
        let (grammar, main) = (&*self.grammar, &self.grammar.systems[0]);
        let (mut values, mut state) = self.answer_queries(turtle)?;
        for (question, reading) in questions.iter().zip(readings) {
            question.answer(reading, values.to_mut());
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
        let (word, mut machine) =
            rewrite(machine, moved.as_ref().map_or(answered, Word::all), self.has_ids, part)?;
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

    /// The word's values with `?P` and its kin filled in, and the state to go on from.
    fn answer_queries(&self, turtle: &Interpreter) -> Result<(Cow<'_, [f64]>, State)> {
        if !self.grammar.uses.queries && !self.grammar.uses.detaching {
            return Ok((Cow::Borrowed(&self.word.values), self.state.clone()));
        }
        let (mut values, mut pen) =
            (self.word.values.clone(), turtle.turtle(false, &self.state.detached));
        let after = self.interpret(self.step() as f64, |module, origin| {
            if let (Some(answer), Origin::Word(at)) = (pen.feed(module, origin)?, origin) {
                let round = |v: f64| {
                    if self.grammar.dialect.single_precision { f64::from(v as f32) } else { v }
                };
                values[at..][..module.values.len()]
                    .iter_mut()
                    .zip(answer)
                    .for_each(|(v, a)| *v = round(a));
            }
            Ok(())
        })?;
        // In cpfg this pass is part of the derivation, and what its homomorphism does remains.
        let mut state =
            if self.grammar.dialect.sequential_random { after } else { self.state.clone() };
        state.detached = pen.into_detached();
        Ok((Cow::Owned(values), state))
    }

    /// Fills in `?P` and its kin as they stand now.
    pub fn with_queries_answered(mut self, turtle: &Interpreter) -> Result<Self> {
        if let (Cow::Owned(values), _) = self.answer_queries(turtle)? {
            self.word.values = values;
        }
        Ok(self)
    }

    /// Hands `sink` each module of the word after the homomorphism, which works on a copy of the
    /// state. Gives that copy back.
    fn interpret(
        &self,
        age: f64,
        mut sink: impl FnMut(Modules, Origin) -> Result<()>,
    ) -> Result<State> {
        let (grammar, word) = (&*self.grammar, self.word.all());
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
            (Draws::Sequential(stream, _), Some(seed)) => {
                *stream = Rand48::for_functions(seed, self.state.plant)
            }
            (Draws::Keyed(_), Some(seed)) => {
                machine.state.to_mut().key = self.state.key.with(seed.to_bits())
            }
            (_, None) => {}
        }
        let mut pass = Pass::new(machine, &neighbours, self.has_ids, DRAWING_STAMP);
        let mut at = Mark::default();
        while at.module < word.symbols.len() {
            let (rest, set) = (word.part(at..word.end()), &pass.rules().homomorphism);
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

    /// The plant at `age`. Without `organs`, only its questions are gathered.
    pub fn draw(&self, interpreter: &Interpreter, age: f64, organs: bool) -> Result<Drawing> {
        let mut turtle = interpreter.turtle(organs, &self.state.detached);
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
            check_size(
                word.end(),
                if let Origin::Rule(rule) = origin { rule } else { &self.grammar.axiom },
            )
        })?;
        Ok(Self { grammar: self.grammar.clone(), word, state, has_ids: self.has_ids })
    }
}

/// Where a module that the turtle is given comes from.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    /// The word itself, where its values start at this index.
    Word(usize),
    Rule(&'a Rule),
}

impl fmt::Display for Derivation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.word.print(&self.grammar.alphabet, self.grammar.dialect.single_precision, out)
    }
}
