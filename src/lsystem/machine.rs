//! Evaluates expressions and runs statements.

use std::borrow::Cow;

use super::expr::{Block, Element, Expr, Operator, Statement};
use super::functions::{Function, MAX_ARGUMENTS};
use super::grammar::{Grammar, Hook, System};
use super::printf::printf;
use super::state::State;
use super::streams::{Rand48, RandomSource};
use crate::curve::Keyframe;
use crate::error::{Place, Result};
use crate::limits::{self, grouped};
use crate::random::{Key, Seed};

/// The most text that `printf` keeps in one derivation.
const PRINTED_BYTES: usize = 1 << 16;

/// Unused slots after the local variables, which keep two threads' variables off one cache line.
const SPARE_LOCALS: usize = 16;

/// A run-time error that has not been given its place yet.
struct Fault {
    message: String,
    help: &'static str,
}

/// The evaluator of one thread.
pub struct Machine<'a> {
    pub grammar: &'a Grammar,
    /// Borrowed until something changes it, so that threads share it and a pose works on a copy.
    pub state: Cow<'a, State>,
    /// Working copies of the state's fields, which change too often to be borrowed.
    pub draws: RandomSource,
    turns: usize,
    /// The parameters and variables of the rule being applied.
    pub locals: Vec<f64>,
    /// The plant's age, as expressions read it.
    pub age: f64,
    /// The first error since the last [`Self::check`]. Evaluation goes on with zeros until then.
    fault: Option<Fault>,
    /// A warning that the next [`Self::check`] gives a place.
    pending_warning: Option<&'static str>,
}

impl<'a> Machine<'a> {
    pub fn new(grammar: &'a Grammar, state: Cow<'a, State>, age: f64) -> Self {
        Self {
            grammar,
            draws: state.draws,
            turns: state.turns,
            state,
            locals: vec![0.0; grammar.locals + SPARE_LOCALS],
            age,
            fault: None,
            pending_warning: None,
        }
    }

    /// A machine for a new plant, on which the model's `define` and `Start` blocks have run.
    pub fn start(grammar: &'a Grammar, seed: Seed, length: usize) -> Result<Self> {
        let main = &grammar.systems[0];
        let mut machine = Self::new(grammar, Cow::Owned(State::new(grammar, seed, length)), 0.0);
        machine.run_hook(main, Hook::Define, 0)?;
        machine.run_hook(main, Hook::Start, 0)?;
        Ok(machine)
    }

    pub fn into_state(self) -> State {
        State { draws: self.draws, turns: self.turns, ..self.state.into_owned() }
    }

    /// Restarts the keyed stream for the module `id` in the pass that has this `salt`.
    #[inline]
    pub fn restart_random(&mut self, id: u64, salt: u64) {
        if self.grammar.uses.random
            && let RandomSource::Keyed(key) = &mut self.draws
        {
            *key = self.state.key.with(id).with(salt);
        }
    }

    /// Records an error for the next [`Self::check`], and returns the 0 that evaluation goes on with.
    #[cold]
    pub fn fail(&mut self, message: String, help: &'static str) -> f64 {
        self.fault.get_or_insert(Fault { message, help });
        0.0
    }

    #[cold]
    pub fn warn(&mut self, warning: &'static str) {
        if !self.state.warnings.contains_key(warning) {
            self.pending_warning = Some(warning);
        }
    }

    /// Reports, at `place`, any error or warning since the last check.
    #[inline]
    pub fn check(&mut self, place: &Place) -> Result<()> {
        if self.fault.is_none() && self.pending_warning.is_none() {
            Ok(())
        } else {
            self.report(place)
        }
    }

    #[cold]
    fn report(&mut self, place: &Place) -> Result<()> {
        if let Some(warning) = self.pending_warning.take() {
            self.state.to_mut().warnings.insert(warning, place.clone());
        }
        match &self.fault {
            Some(fault) => Err(place.error(&fault.message).help(fault.help).into()),
            None => Ok(()),
        }
    }

    /// Runs the blocks of `system` for `when`. `occurrence` is the id of the module that entered the
    /// sub-L-system, or 0 for the main one.
    pub fn run_hook(&mut self, system: &System, when: Hook, occurrence: u64) -> Result<()> {
        for hook in system.hooks.iter().filter(|hook| hook.when == when) {
            self.restart_random(occurrence, Key(self.state.step as u64).with(when as u64).0);
            self.run(&hook.block);
            self.check(&hook.place)?;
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

    /// Evaluates a module's parameter, rounded as a word stores it.
    #[inline(always)]
    pub fn parameter(&mut self, expr: &Expr) -> f64 {
        let value = self.value(expr);
        let value = self.grammar.dialect.round_parameter(value);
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

    /// Kept apart from [`Self::compound`], so that arithmetic does not pay for its large stack frame.
    fn binary(&mut self, operator: Operator, operands: &[Expr; 2]) -> f64 {
        let a = self.value(&operands[0]);
        let b = self.value(&operands[1]);
        if operator == Operator::DivideOrKeep && b == 0.0 {
            self.warn("a number was divided by zero and left as it was, as in cpfg");
        }
        operator.apply(a, b)
    }

    #[inline(never)]
    fn compound(&mut self, expr: &Expr) -> f64 {
        match expr {
            Expr::Choice(parts) => {
                let [condition, then, otherwise] = &**parts;
                let holds = self.value(condition) != 0.0;
                self.value(if holds { then } else { otherwise })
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

    /// The global slot of an array's element.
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
            Function::Binomial if self.count_turns(a as usize) => {
                self.draws.binomial(a as usize, b)
            }
            Function::Binomial => 0.0,
            Function::Reseed => {
                if let RandomSource::Sequential(stream, _) = &mut self.draws {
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

    /// The curve or path with the number `id`, counting from 1.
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

    fn print(&mut self, format: &str, arguments: &[Expr]) -> f64 {
        let values: Vec<f64> = arguments.iter().map(|argument| self.value(argument)).collect();
        if self.state.printed.len() < PRINTED_BYTES {
            printf(&mut self.state.to_mut().printed, format, &values);
        }
        0.0
    }

    /// Counts turns of a loop toward their limit. Returns whether the loop may go on.
    fn count_turns(&mut self, turns: usize) -> bool {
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
        for statement in block {
            self.execute(statement);
        }
    }

    fn execute(&mut self, statement: &Statement) {
        match statement {
            Statement::Assign(target, expr) => {
                let value = self.value(expr);
                let slot = match target {
                    Expr::Local(slot) => {
                        self.locals[*slot] = value;
                        return;
                    }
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
                while self.value(condition) != 0.0 && self.count_turns(1) {
                    self.run(body);
                }
            }
        }
    }
}
