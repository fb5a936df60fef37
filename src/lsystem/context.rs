//! Context matching. One pass over the word finds every module's neighbours, so that a match never
//! has to walk across a branch.

use super::grammar::{Grammar, Pattern, Rule, System};
use super::word::{Alphabet, Modules, Symbol};

const NONE: u32 = u32::MAX;

/// The neighbours of each module of a word, as one L-system sees them.
pub struct Neighbours<'a> {
    grammar: &'a Grammar,
    system: &'a System,
    word: Modules<'a>,
    /// Where each module's values start. Empty when no context has parameters.
    offsets: Vec<u32>,
    /// The module before each on the way to the root.
    before: Vec<u32>,
    /// The first module at or after each position that is neither ignored nor in a side branch.
    onward: Vec<u32>,
    /// The `]` that closes the branch that each position is in.
    branch_ends: Vec<u32>,
}

impl Grammar {
    pub(super) fn neighbours<'a>(&'a self, word: Modules<'a>) -> Vec<Neighbours<'a>> {
        self.systems.iter().map(|system| Neighbours::new(self, system, word)).collect()
    }
}

impl<'a> Neighbours<'a> {
    pub fn new(grammar: &'a Grammar, system: &'a System, word: Modules<'a>) -> Self {
        let alphabet = &grammar.alphabet;
        let mut found = Self {
            grammar,
            system,
            word,
            offsets: vec![],
            before: vec![],
            onward: vec![],
            branch_ends: vec![],
        };
        let mut contexts = system.rules().flat_map(|rule| rule.left.iter().chain(&rule.right));
        if contexts.any(|pattern| alphabet.arity(pattern.symbol) > 0) {
            found.offsets = value_offsets(alphabet, word.symbols);
        }
        if system.rules().any(|rule| !rule.left.is_empty()) {
            found.before = found.find_before();
        }
        if system.rules().any(|rule| !rule.right.is_empty()) {
            found.onward = found.find_onward();
        }
        if system.rules().flat_map(|rule| &rule.right).any(|pattern| found.skips_rest(pattern)) {
            found.branch_ends = found.find_branch_ends();
        }
        found
    }

    fn skips_rest(&self, pattern: &Pattern) -> bool {
        pattern.symbol == Alphabet::REST
            || (pattern.symbol == Alphabet::CLOSE && self.grammar.dialect.book_contexts)
    }

    fn find_branch_ends(&self) -> Vec<u32> {
        let (mut ends, mut open) = (vec![NONE; self.word.symbols.len() + 1], Vec::new());
        for (index, &symbol) in self.word.symbols.iter().enumerate().rev() {
            match symbol {
                Alphabet::CLOSE => open.push(index as u32),
                Alphabet::OPEN => _ = open.pop(),
                _ => {}
            }
            ends[index] = open.last().copied().unwrap_or(NONE);
        }
        ends
    }

    fn ignores(&self, symbol: Symbol) -> bool {
        self.system.ignored[usize::from(symbol)]
    }

    fn find_before(&self) -> Vec<u32> {
        let sweep = |mut last: u32| {
            let mut forks = Vec::new();
            let step = |(index, &symbol): (usize, &Symbol)| {
                let before = last;
                match symbol {
                    Alphabet::OPEN => forks.push(last),
                    Alphabet::CLOSE => last = forks.pop().unwrap_or(last),
                    _ => last = if self.ignores(symbol) { last } else { index as u32 },
                }
                before
            };
            (self.word.symbols.iter().enumerate().map(step).collect(), last)
        };
        let (before, last) = sweep(NONE);
        if self.system.is_ring { sweep(last).0 } else { before }
    }

    fn find_onward(&self) -> Vec<u32> {
        let symbols = self.word.symbols;
        let sweep = |mut next: u32| {
            let (mut onward, mut past_branches) = (vec![next; symbols.len() + 1], Vec::new());
            for (index, &symbol) in symbols.iter().enumerate().rev() {
                match symbol {
                    _ if self.ignores(symbol) => {}
                    Alphabet::OPEN => next = past_branches.pop().unwrap_or(NONE),
                    Alphabet::CLOSE => {
                        past_branches.push(std::mem::replace(&mut next, index as u32))
                    }
                    _ => next = index as u32,
                }
                onward[index] = next;
            }
            onward
        };
        let onward = sweep(NONE);
        if self.system.is_ring { sweep(onward[0]) } else { onward }
    }

    /// The symbol before a module on the way to the root. There must be a rule with a left context.
    #[inline(always)]
    pub fn symbol_before(&self, module: usize) -> Option<Symbol> {
        self.word.symbols.get(self.before[module] as usize).copied()
    }

    /// Whether the rule's contexts surround the modules from `start` to `end`. Binds their values.
    #[inline(always)]
    pub fn surround(&self, rule: &Rule, start: usize, end: usize, locals: &mut [f64]) -> bool {
        let mut at = start;
        (rule.right.is_empty() || self.follow(&rule.right, end, locals))
            && rule.left.iter().rev().all(|pattern| {
                at = self.before[at] as usize;
                self.bind(pattern, at, locals)
            })
    }

    fn follow(&self, patterns: &[Pattern], mut at: usize, locals: &mut [f64]) -> bool {
        let symbols = self.word.symbols;
        patterns.iter().all(|pattern| {
            if pattern.symbol == Alphabet::OPEN {
                at += symbols[at..].iter().take_while(|&&symbol| self.ignores(symbol)).count();
            } else {
                at = if self.skips_rest(pattern) { self.branch_ends[at] } else { self.onward[at] }
                    as usize;
            }
            if pattern.symbol == Alphabet::REST {
                at = at.min(symbols.len());
                return true;
            }
            let matches = self.bind(pattern, at, locals);
            at = at.saturating_add(1);
            matches
        })
    }

    #[inline]
    fn bind(&self, pattern: &Pattern, at: usize, locals: &mut [f64]) -> bool {
        if self.word.symbols.get(at) != Some(&pattern.symbol) {
            return false;
        }
        let arity = self.grammar.alphabet.arity(pattern.symbol);
        arity == 0
            || bind_values(&self.word.values[self.offsets[at] as usize..][..arity], pattern, locals)
    }
}

/// Gives a pattern's parameters their values. A module that still waits for an answer matches nothing.
#[inline]
pub fn bind_values(values: &[f64], pattern: &Pattern, locals: &mut [f64]) -> bool {
    values.iter().zip(&mut locals[pattern.slot..]).all(|(value, local)| {
        *local = *value;
        !value.is_nan()
    })
}

fn value_offsets(alphabet: &Alphabet, symbols: &[Symbol]) -> Vec<u32> {
    let mut end = 0;
    let start = |&symbol: &Symbol| {
        let start = end;
        end += alphabet.arity(symbol) as u32;
        start
    };
    symbols.iter().map(start).collect()
}
