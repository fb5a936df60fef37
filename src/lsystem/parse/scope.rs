//! Which variable a name means, and what the code read so far makes use of.

use std::collections::HashMap;
use std::ops::Range;

use super::text::Parsed;
use crate::error::{Diagnostic, Place};
use crate::limits::{self, grouped};
use crate::lsystem::dialect::Dialect;
use crate::lsystem::expr::Expr;
use crate::lsystem::functions::Function;

#[derive(Clone, Debug)]
pub enum Variable {
    /// A `Local` or a `Global`.
    Scalar(Expr),
    Array {
        first: usize,
        sizes: Vec<usize>,
    },
}

/// The side effects and hidden inputs of a stretch of code.
#[derive(Clone, Copy, Default)]
pub struct Effects {
    pub reads_age: bool,
    /// It draws random numbers.
    pub draws: bool,
    /// It sets a global variable or the derivation length, or prints.
    pub changes_state: bool,
}

pub struct Scope {
    pub dialect: &'static Dialect,
    /// The variables of each L-system so far, the current one last.
    systems: Vec<HashMap<String, Variable>>,
    /// The parameters and variables of the rule being read, if one is.
    rule: Option<HashMap<String, Variable>>,
    /// Whether arithmetic is that of C's `#if`.
    pub is_in_c_directive: bool,
    /// The variables that the current L-system shares with its caller.
    pub externals: Vec<String>,
    /// The number of global slots given out so far.
    pub globals: usize,
    /// The number of local slots given out so far.
    pub locals: usize,
    pub effects: Effects,
    pub warnings: Vec<Diagnostic>,
}

impl Scope {
    pub fn new(dialect: &'static Dialect) -> Self {
        Self {
            dialect,
            systems: vec![HashMap::new()],
            rule: None,
            externals: Vec::new(),
            is_in_c_directive: false,
            globals: 0,
            locals: 0,
            effects: Effects::default(),
            warnings: vec![],
        }
    }

    pub fn for_directives(dialect: &'static Dialect) -> Self {
        Self { is_in_c_directive: dialect.c_lines, ..Self::new(dialect) }
    }

    pub fn begin_system(&mut self) {
        self.systems.push(HashMap::new());
    }

    pub fn begin_rule(&mut self) {
        self.rule = Some(HashMap::new());
    }

    pub fn end_rule(&mut self) {
        self.rule = None;
    }

    pub fn new_local(&mut self) -> Expr {
        self.locals += 1;
        Expr::Local(self.locals - 1)
    }

    fn new_global(&mut self) -> Expr {
        self.globals += 1;
        Expr::Global(self.globals - 1)
    }

    fn innermost(&mut self) -> &mut HashMap<String, Variable> {
        let last = self.systems.len() - 1;
        self.rule.as_mut().unwrap_or(&mut self.systems[last])
    }

    pub fn parameter(&mut self, name: String, place: &Place) -> Parsed<()> {
        let variable = Variable::Scalar(self.new_local());
        if self.innermost().insert(name.clone(), variable).is_some()
            && !self.dialect.loose_variables
        {
            let error = place.error(format!("this rule has two parameters called `{name}`"));
            return Err(
                error.help("rename one, and compare them in the condition if they must be equal")
            );
        }
        Ok(())
    }

    /// Declares a global array, and returns the slot of its first element.
    pub fn declare_array(
        &mut self,
        name: String,
        sizes: Vec<usize>,
        place: &Place,
    ) -> Parsed<usize> {
        let count = sizes.iter().fold(1usize, |count, &size| count.saturating_mul(size));
        let first = self.globals;
        if count > limits::VARIABLES.saturating_sub(first) {
            let message =
                format!("this array is past the limit of {} elements", grouped(limits::VARIABLES));
            return Err(place.error(message).help("make it smaller"));
        }
        self.globals += count;
        self.innermost().insert(name, Variable::Array { first, sizes });
        Ok(first)
    }

    /// Declares a variable that takes the value of the caller's on entry, and gives it back on leaving.
    /// Without `sizes` it has those of an earlier array of its name.
    pub fn declare_external(
        &mut self,
        name: String,
        sizes: Vec<usize>,
        place: &Place,
    ) -> Parsed<()> {
        let earlier = self.systems.iter().find_map(|system| match system.get(&name) {
            Some(Variable::Array { sizes, .. }) => Some(sizes.clone()),
            _ => None,
        });
        let sizes = if sizes.is_empty() { earlier.unwrap_or_default() } else { sizes };
        self.declare_array(name.clone(), sizes, place)?;
        self.externals.push(name);
        Ok(())
    }

    /// The slots of each variable of the current L-system.
    pub fn slots(&self) -> HashMap<String, Range<usize>> {
        let slots = |(name, variable): (&String, &Variable)| match variable {
            Variable::Array { first, sizes } => {
                Some((name.clone(), *first..first + sizes.iter().product::<usize>()))
            }
            Variable::Scalar(Expr::Global(slot)) => Some((name.clone(), *slot..slot + 1)),
            Variable::Scalar(_) => None,
        };
        self.systems.last().into_iter().flatten().filter_map(slots).collect()
    }

    fn visible(&self) -> impl Iterator<Item = &HashMap<String, Variable>> {
        self.rule.iter().chain(self.systems.last())
    }

    fn find(&self, name: &str) -> Option<Variable> {
        self.visible().find_map(|names| names.get(name)).cloned()
    }

    fn built_ins(&self) -> Vec<(&'static str, Expr)> {
        let call = |function| Expr::Call(function, Vec::new());
        if self.dialect.senses_environment {
            let pi = Expr::Number(std::f64::consts::PI);
            vec![("age", call(Function::Age)), ("step", call(Function::Step)), ("pi", pi)]
        } else {
            vec![("Q", call(Function::Step)), ("Z", call(Function::Length))]
        }
    }

    /// The variable or built-in value that `name` means in an expression.
    pub fn read(&mut self, name: &str, place: &Place) -> Parsed<Variable> {
        if let Some(variable) = self.find(name) {
            return Ok(variable);
        }
        if let Some((_, expr)) = self.built_ins().into_iter().find(|(known, _)| *known == name) {
            self.effects.reads_age |= name == "age";
            return Ok(Variable::Scalar(expr));
        }
        let mut known: Vec<&str> =
            self.visible().flat_map(HashMap::keys).map(String::as_str).collect();
        known.extend(self.built_ins().iter().map(|&(name, _)| name));
        known.sort_unstable();
        if !self.dialect.loose_variables {
            return Err(place.error(format!("unknown name `{name}`")).suggest(name, known));
        }
        if self.rule.is_some() {
            self.warnings.push(
                place.warning(format!("`{name}` has no value, so it is 0")).suggest(name, known),
            );
        }
        Ok(self.declare(name))
    }

    /// The variable that an assignment to `name` sets, made if there is none.
    pub fn write(&mut self, name: &str) -> Variable {
        let variable = self.find(name).unwrap_or_else(|| self.declare(name));
        self.effects.changes_state |= !matches!(variable, Variable::Scalar(Expr::Local(_)));
        variable
    }

    fn declare(&mut self, name: &str) -> Variable {
        let is_local = self.rule.is_some() && !self.dialect.loose_variables;
        let variable =
            Variable::Scalar(if is_local { self.new_local() } else { self.new_global() });
        self.innermost().insert(name.to_owned(), variable.clone());
        variable
    }
}
