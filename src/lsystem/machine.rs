//! Evaluates expressions and runs statements.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};

use super::expr::{Block, Element, Expr, Operator, Statement};
use super::functions::{Function, MAX_ARGUMENTS};
use super::grammar::{Grammar, Hook, System};
use super::streams::{Draws, Rand48};
use super::turtle::Detached;
use crate::curve::Keyframe;
use crate::error::{Diagnostic, Place, Result};
use crate::limits::{self, grouped};
use crate::random::{Key, Seed};

/// The most text that `printf` keeps in one derivation.
const PRINTED_BYTES: usize = 1 << 16;

/// Keeps one thread's variables off the cache lines of another's.
const SPARE_LOCALS: usize = 16;

/// All that a derivation remembers beside its word.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct State {
    /// The number of the step under way or last taken.
    pub step: usize,
    pub length: usize,
    /// The work done so far, which is limited.
    pub modules_scanned: u64,
    turns: usize,
    pub key: Key,
    /// What a plant of a scene mixes into sequential streams.
    pub plant: u64,
    pub globals: Vec<f64>,
    pub draws: Draws,
    pub choices: Rand48,
    /// The variables of each occurrence of a sub-L-system, by the id of the module that enters it.
    pub occurrences: HashMap<u64, Vec<f64>>,
    /// The turtle of each detached piece, by the id of its `%`.
    pub detached: Detached,
    pub printed: String,
    #[serde(skip)]
    pub warnings: BTreeMap<&'static str, Place>,
}

pub struct Machine<'a> {
    pub grammar: &'a Grammar,
    /// Borrowed until something changes it, so that threads share it and a pose works on a copy.
    pub state: Cow<'a, State>,
    pub draws: Draws,
    pub locals: Vec<f64>,
    pub age: f64,
    turns: usize,
    /// What went wrong, and a likely fix. Evaluation goes on with zeros until it is checked.
    fault: Option<(String, &'static str)>,
    /// A warning that waits for its place.
    notice: Option<&'static str>,
}

impl<'a> Machine<'a> {
    pub fn new(grammar: &'a Grammar, state: Cow<'a, State>, age: f64) -> Self {
        let (draws, locals) = (state.draws, vec![0.0; grammar.locals + SPARE_LOCALS]);
        Self { grammar, turns: state.turns, state, draws, locals, age, fault: None, notice: None }
    }

    /// A plant's first state, once the model's `define` and `Start` blocks have run.
    pub fn start(grammar: &'a Grammar, seed: Seed, length: usize) -> Result<Self> {
        let main = &grammar.systems[0];
        let plant = seed.key().0;
        let key = Key(plant).with(main.seed.unwrap_or(0.0).to_bits());
        let sequential = Draws::Sequential(Rand48::for_functions(0.0, plant), None);
        let state = State {
            step: 0,
            modules_scanned: 0,
            turns: 0,
            length,
            key,
            plant,
            globals: vec![0.0; grammar.globals],
            draws: if grammar.dialect.sequential_random { sequential } else { Draws::Keyed(key) },
            choices: Rand48::for_rules(main.seed.unwrap_or(0.0), plant),
            occurrences: Default::default(),
            detached: Default::default(),
            printed: String::new(),
            warnings: Default::default(),
        };
        let mut machine = Self::new(grammar, Cow::Owned(state), 0.0);
        machine.run_hook(main, Hook::Define, 0)?;
        machine.run_hook(main, Hook::Start, 0).map(|()| machine)
    }

    pub fn into_state(self) -> State {
        State { draws: self.draws, turns: self.turns, ..self.state.into_owned() }
    }

    /// Starts the keyed stream of one module in one rewriting.
    #[inline]
    pub fn key_draws(&mut self, id: u64, stamp: u64) {
        if let (Draws::Keyed(key), true) = (&mut self.draws, self.grammar.uses.random) {
            *key = self.state.key.with(id).with(stamp);
        }
    }

    #[cold]
    pub fn fail(&mut self, message: String, help: &'static str) -> f64 {
        self.fault.get_or_insert((message, help));
        0.0
    }

    #[cold]
    pub fn warn(&mut self, warning: &'static str) {
        if !self.state.warnings.contains_key(warning) {
            self.notice = Some(warning);
        }
    }

    /// Blames `place` for whatever went wrong since the last check.
    #[inline]
    pub fn check(&mut self, place: &Place) -> Result<()> {
        if self.fault.is_none() && self.notice.is_none() { Ok(()) } else { self.blame(place) }
    }

    #[cold]
    fn blame(&mut self, place: &Place) -> Result<()> {
        if let Some(warning) = self.notice.take() {
            self.state.to_mut().warnings.insert(warning, place.clone());
        }
        self.fault
            .as_ref()
            .map_or(Ok(()), |(message, help)| Err(place.error(message).help(*help).into()))
    }

    pub fn run_hook(&mut self, system: &System, when: Hook, occurrence: u64) -> Result<()> {
        for (_, block, place) in system.hooks.iter().filter(|hook| hook.0 == when) {
            self.key_draws(occurrence, Key(self.state.step as u64).with(when as u64).0);
            self.run(block);
            self.check(place)?;
        }
        Ok(())
    }

    /// The first of a system's tables whose condition holds.
    pub fn choose_table(&mut self, system: &System) -> Result<Option<usize>> {
        for (index, (condition, place)) in system.tables.iter().enumerate() {
            let holds = self.value(condition) != 0.0;
            self.check(place)?;
            if holds {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    #[inline(always)]
    pub fn value(&mut self, expr: &Expr) -> f64 {
        match *expr {
            Expr::Number(value) => value,
            Expr::Local(slot) => self.locals[slot],
            Expr::Binary(operator, ref operands) => self.binary(operator, operands),
            _ => self.compound(expr),
        }
    }

    /// A value as it is stored in a word.
    #[inline(always)]
    pub fn parameter(&mut self, expr: &Expr) -> f64 {
        let value = self.value(expr);
        let value =
            if self.grammar.dialect.single_precision { f64::from(value as f32) } else { value };
        if value.is_finite() || matches!(expr, Expr::Pending) {
            value
        } else {
            self.refuse_parameter(value)
        }
    }

    #[cold]
    fn refuse_parameter(&mut self, value: f64) -> f64 {
        if self.grammar.dialect.cpfg_arithmetic {
            self.warn("this rule makes a parameter that is not finite: an undefined one is taken as 0, and an infinite one as the largest number");
            return if value.is_nan() { 0.0 } else { f64::from(f32::MAX).copysign(value) };
        }
        let help = "look for a division by zero, the root or logarithm of a negative number, or a value that grows without end";
        self.fail(format!("this rule makes a parameter that is {value}"), help)
    }

    /// Apart from the rarer kinds, so that arithmetic does not pay for their stack frame.
    fn binary(&mut self, operator: Operator, operands: &[Expr; 2]) -> f64 {
        let (a, b) = (self.value(&operands[0]), self.value(&operands[1]));
        if operator == Operator::DivideOrKeep && b == 0.0 {
            self.warn("a number was divided by zero and left as it was, as in cpfg");
        }
        operator.apply(a, b)
    }

    #[inline(never)]
    fn compound(&mut self, expr: &Expr) -> f64 {
        match expr {
            Expr::Choice(parts) => {
                let holds = self.value(&parts[0]) != 0.0;
                self.value(&parts[if holds { 1 } else { 2 }])
            }
            Expr::Global(slot) => self.state.globals[*slot],
            Expr::Element(element) => {
                let slot = self.slot(element);
                self.state.globals[slot]
            }
            Expr::Call(function, arguments) => {
                let mut values = [0.0; MAX_ARGUMENTS];
                for (value, argument) in values.iter_mut().zip(arguments) {
                    *value = self.value(argument);
                }
                self.call(*function, values)
            }
            Expr::Print(format, arguments) => self.print(format, arguments),
            Expr::Pending => f64::NAN,
            Expr::Number(_) | Expr::Local(_) | Expr::Binary(..) => self.value(expr),
        }
    }

    fn slot(&mut self, element: &Element) -> usize {
        let mut offset = 0;
        for (subscript, size) in &element.subscripts {
            let index = self.value(subscript).trunc();
            if !(0.0..*size as f64).contains(&index) {
                if self.grammar.dialect.cpfg_arithmetic {
                    self.warn("a subscript was out of range and was clamped, as in cpfg");
                } else {
                    let message = format!("the subscript {index} is outside an array of {size}");
                    self.fail(message, "subscripts count from 0");
                }
            }
            offset = offset * size + (index as usize).min(size - 1);
        }
        element.first + offset
    }

    fn call(&mut self, function: Function, values: [f64; MAX_ARGUMENTS]) -> f64 {
        let [a, b, c, d, e] = values;
        match function {
            Function::Pure(function) => function(&values),
            Function::Uniform => a * self.draws.unit(),
            Function::Normal => a + b * self.draws.normal(),
            Function::Beta => self.draws.beta(a, b),
            Function::Binomial if self.spend(a as usize) => self.draws.binomial(a as usize, b),
            Function::Binomial => 0.0,
            Function::Reseed => {
                if let Draws::Sequential(stream, _) = &mut self.draws {
                    *stream = Rand48::for_functions(a, self.state.plant);
                }
                0.0
            }
            Function::Curve => {
                self.numbered(&self.grammar.curves, a).map_or(0.0, |curve| curve.at(b))
            }
            Function::Keyframe if e < 0.0 => {
                self.fail(format!("the growth time of `keyframe` is {e}"), "it must be 0 or more")
            }
            Function::Keyframe => {
                let keyframe = Keyframe { initial: b, last: c, start: d, duration: e };
                self.numbered(&self.grammar.curves, a)
                    .map_or(0.0, |rate| keyframe.at(self.age, rate))
            }
            Function::Path(axis) => {
                self.numbered(&self.grammar.paths, a).map_or(0.0, |path| path.at(b)[axis])
            }
            Function::PathLength => {
                self.numbered(&self.grammar.paths, a).map_or(0.0, |path| path.length)
            }
            Function::Age => self.age,
            Function::Step => self.state.step as f64,
            Function::Length => self.state.length as f64,
            Function::SetLength if a > limits::STEPS as f64 => {
                let message = format!("{a} steps are over the limit of {}", grouped(limits::STEPS));
                self.fail(message, "set a shorter derivation length")
            }
            Function::SetLength => {
                self.state.to_mut().length = a as usize;
                a
            }
        }
    }

    fn numbered<T>(&mut self, curves: &'a [T], id: f64) -> Option<&'a T> {
        let curve = (id as usize).checked_sub(1).and_then(|index| curves.get(index));
        if curve.is_none() && self.grammar.dialect.loose_variables {
            self.warn("a function or curve that the view file does not list was asked for, and gave 0, as in cpfg");
        } else if curve.is_none() {
            let message = format!("there is no curve {id}: the model declares {}", curves.len());
            self.fail(message, "each `function: FILE` line declares one, numbered from 1");
        }
        curve
    }

    /// C's `printf`, for numbers.
    fn print(&mut self, format: &str, arguments: &[Expr]) -> f64 {
        let values: Vec<f64> = arguments.iter().map(|argument| self.value(argument)).collect();
        if self.state.printed.len() >= PRINTED_BYTES {
            return 0.0;
        }
        let (mut values, mut rest) = (values.into_iter(), format);
        let printed = &mut self.state.to_mut().printed;
        while let Some((before, after)) = rest.split_once('%') {
            let Some(end) = after.find(['%', 'd', 'e', 'f', 'g', 'i']) else { break };
            printed.push_str(before);
            let digits =
                after[..end].split_once('.').and_then(|(_, digits)| digits.parse::<u8>().ok());
            printed.push_str(&match &after[end..=end] {
                "%" => "%".to_owned(),
                "f" => format!("{:.*}", digits.unwrap_or(6).into(), values.next().unwrap_or(0.0)),
                _ => values.next().unwrap_or(0.0).to_string(),
            });
            rest = &after[end + 1..];
        }
        printed.push_str(rest);
        0.0
    }

    /// Counts turns of loops, and says whether to go on.
    fn spend(&mut self, turns: usize) -> bool {
        self.turns = self.turns.saturating_add(turns);
        if self.turns > limits::LOOP_TURNS {
            let limit = grouped(limits::LOOP_TURNS);
            let message = format!("loops ran past the limit of {limit} turns");
            self.fail(message, "check that the loop's condition becomes false");
        }
        self.fault.is_none()
    }

    #[inline]
    pub fn run(&mut self, block: &Block) {
        block.iter().for_each(|statement| self.execute(statement));
    }

    fn execute(&mut self, statement: &Statement) {
        match statement {
            Statement::Assign(target, expr) => {
                let value = self.value(expr);
                let slot = match target {
                    Expr::Local(slot) => return self.locals[*slot] = value,
                    Expr::Global(slot) => *slot,
                    Expr::Element(element) => self.slot(element),
                    _ => return,
                };
                self.state.to_mut().globals[slot] = value;
            }
            Statement::Evaluate(expr) => _ = self.value(expr),
            Statement::If(condition, then, otherwise) => {
                let holds = self.value(condition) != 0.0;
                self.run(if holds { then } else { otherwise });
            }
            Statement::Loop { condition, body, tests_first } => {
                if !tests_first {
                    self.run(body);
                }
                while self.value(condition) != 0.0 && self.spend(1) {
                    self.run(body);
                }
            }
        }
    }
}

impl State {
    /// The warnings that came up while deriving.
    pub fn diagnostics(&self) -> impl Iterator<Item = Diagnostic> {
        self.warnings.iter().map(|(warning, place)| place.warning(*warning))
    }
}
