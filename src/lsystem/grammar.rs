//! A compiled model: its L-systems, their rules, and its settings.

use std::collections::HashMap;
use std::ops::Range;

use super::dialect::Dialect;
use super::expr::{Block, Expr};
use super::style::Style;
use super::word::{Alphabet, Offset, Symbol};
use crate::curve::{Curve, Path};
use crate::error::{Diagnostic, Place};
use crate::random::Key;

#[derive(Debug)]
pub struct Grammar {
    pub(super) dialect: &'static Dialect,
    pub(super) alphabet: Alphabet,
    /// The main L-system, then its sub-L-systems.
    pub(super) systems: Vec<System>,
    /// A rule without a predecessor.
    pub(super) axiom: Rule,
    /// The derivation length, if the model gives one.
    pub length: Option<usize>,
    /// The line that says how far to derive, or else the axiom.
    pub length_place: Place,
    /// The age at which a plant that goes on changing after its last step is full grown.
    pub final_age: Option<f64>,
    /// The number of slots for global variables.
    pub(super) globals: usize,
    /// The number of slots for the parameters and variables of rules.
    pub(super) locals: usize,
    pub(super) curves: Vec<Curve>,
    pub(super) paths: Vec<Path>,
    pub(super) style: Style,
    pub uses: Uses,
    pub warnings: Vec<Diagnostic>,
}

/// The costly features that a model uses. A derivation skips the work for the others.
#[derive(Clone, Copy, Debug, Default)]
pub struct Uses {
    /// The homomorphism reads `age`, so the plant changes between steps.
    pub age_when_drawn: bool,
    /// It has the probes `I(?)`, `R(?, ?)` or `?S(?)`.
    pub probes: bool,
    /// It has query modules, such as `?P`.
    pub(super) queries: bool,
    /// It has `%(x)`.
    pub(super) detaching: bool,
    /// It draws random numbers, or has rules with weights.
    pub(super) random: bool,
    /// Some rule's result depends on the rules applied to its left.
    pub(super) order: bool,
}

/// The main L-system or a sub-L-system.
#[derive(Debug, Default)]
pub struct System {
    /// The number by which `?(label)` enters it.
    pub label: Option<f64>,
    pub seed: Option<f64>,
    pub productions: Rules,
    pub decomposition: Rules,
    pub homomorphism: Rules,
    /// For each symbol, whether contexts pass over it.
    pub ignored: Vec<bool>,
    /// Whether contexts wrap around from the word's end to its start.
    pub is_ring: bool,
    /// The conditions of its tables of productions. In each step the first that holds is in force.
    pub tables: Vec<(Expr, Place)>,
    pub hooks: Vec<HookBlock>,
    /// Its own global variables. Each occurrence of a sub-L-system has a copy.
    pub globals: Range<usize>,
    /// The slots of each global variable, by name.
    pub slots: HashMap<String, Range<usize>>,
    /// The variables that it shares with whichever L-system enters it.
    pub externals: Vec<String>,
}

/// A block of statements outside the rules, such as `Start: { ... }`.
#[derive(Debug)]
pub struct HookBlock {
    pub when: Hook,
    pub block: Block,
    pub place: Place,
}

/// When a block of statements runs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hook {
    Define,
    Start,
    StartEach,
    EndEach,
    End,
}

/// The rules of one section.
#[derive(Debug, Default)]
pub struct Rules {
    pub rules: Vec<Rule>,
    /// For each symbol, the rules that start with it, in the order in which they are tried.
    pub by_symbol: Vec<Vec<usize>>,
    /// A module that this many of the rules have produced in turn is not rewritten again.
    pub max_depth: Option<usize>,
    /// Whether `max_depth` is the dialect's default and not the model's own.
    pub has_default_depth: bool,
    pub seed: Option<f64>,
}

impl Rules {
    /// Whether some rule's predecessor starts with `symbol`.
    #[inline]
    pub fn has_rule_for(&self, symbol: Symbol) -> bool {
        !self.by_symbol[usize::from(symbol)].is_empty()
    }

    /// The rules whose predecessor starts with `symbol`, in the order in which they are tried.
    pub fn rules_for(&self, symbol: Symbol) -> impl Iterator<Item = &Rule> {
        self.by_symbol[usize::from(symbol)].iter().map(|&index| &self.rules[index])
    }
}

/// `left < predecessor > right : {before} condition {after} -> successor : weight`.
#[derive(Debug)]
pub struct Rule {
    pub place: Place,
    /// The table of productions that it belongs to. `None` makes it apply under every table.
    pub table: Option<usize>,
    pub left: Vec<Pattern>,
    pub predecessor: Vec<Pattern>,
    pub right: Vec<Pattern>,
    /// The size of the predecessor.
    pub consumes: Offset,
    /// The slots of its variables that are not parameters. They start at 0 each time it is tried.
    pub scratch: Range<usize>,
    /// The condition that numbers in its patterns imply: `A(1)` matches only where the value is 1.
    pub literals: Option<Expr>,
    pub before: Block,
    pub condition: Option<Expr>,
    pub after: Block,
    pub successor: Successor,
    pub weight: Option<Expr>,
}

impl Rule {
    pub fn empty(place: Place) -> Self {
        Self {
            place,
            table: None,
            left: Vec::new(),
            predecessor: Vec::new(),
            right: Vec::new(),
            consumes: Offset::default(),
            scratch: 0..0,
            literals: None,
            before: Vec::new(),
            condition: None,
            after: Vec::new(),
            successor: Successor::default(),
            weight: None,
        }
    }

    pub fn has_context(&self) -> bool {
        !self.left.is_empty() || !self.right.is_empty()
    }

    /// Whether it fires on every module that it is tried on.
    pub fn always_fires(&self) -> bool {
        let is_plain =
            !self.has_context() && self.predecessor.len() == 1 && self.literals.is_none();
        is_plain && self.condition.is_none() && self.weight.is_none() && self.table.is_none()
    }
}

/// One module to match, and the slot that its first value is bound to.
#[derive(Clone, Copy, Debug)]
pub struct Pattern {
    pub symbol: Symbol,
    pub slot: usize,
}

#[derive(Debug, Default)]
pub struct Successor {
    pub symbols: Vec<Symbol>,
    pub values: Vec<Expr>,
    /// Where each module gets its id.
    pub descent: Vec<Descent>,
}

impl Successor {
    /// The ids of its modules. `ids` start with the predecessor's, and `salt` is unique to the pass.
    #[inline]
    pub fn ids(&self, ids: &[u64], salt: u64) -> impl Iterator<Item = u64> {
        let parent = Key(ids[0]).with(salt);
        self.descent.iter().map(move |descent| match *descent {
            Descent::Inherited(index) => ids[index],
            Descent::New(index) => parent.with(index).0,
        })
    }
}

/// Where a successor's module gets its id.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Descent {
    /// From this module of the predecessor.
    Inherited(usize),
    /// From a hash of the predecessor's id and this number.
    New(u64),
}

impl Grammar {
    /// Whether a step can change its word.
    pub fn has_productions(&self) -> bool {
        !self.systems[0].productions.rules.is_empty()
    }

    pub(super) fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.systems.iter().flat_map(System::rules)
    }
}

impl System {
    /// For each value of an external variable, its slot in this L-system and its slot in `caller`.
    pub fn shared_with(&self, caller: &Self) -> impl Iterator<Item = (usize, usize)> {
        let pairs = |name| Some(self.slots.get(name)?.clone().zip(caller.slots.get(name)?.clone()));
        self.externals.iter().filter_map(pairs).flatten()
    }

    /// Builds the tables that find a symbol's rules.
    pub fn index(&mut self, alphabet: &Alphabet, dialect: &Dialect) {
        for set in [&mut self.productions, &mut self.decomposition, &mut self.homomorphism] {
            set.by_symbol = vec![Vec::new(); alphabet.kinds().len()];
            for (index, rule) in set.rules.iter().enumerate() {
                let tried = &mut set.by_symbol[usize::from(rule.predecessor[0].symbol)];
                let mut position = tried.len();
                // A rule with a context goes before the first rule that would always fire in its place.
                if dialect.book_contexts && rule.has_context() {
                    let always_fires = |&earlier: &usize| set.rules[earlier].always_fires();
                    position = tried.iter().position(always_fires).unwrap_or(position);
                }
                tried.insert(position, index);
            }
        }
    }

    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        [&self.productions, &self.decomposition, &self.homomorphism]
            .into_iter()
            .flat_map(|set| &set.rules)
    }
}
