//! Context matching. One pass over the word finds every module's neighbours, so that a match never
//! has to walk across a branch.

use super::grammar::{Grammar, Pattern, Rule, System};
use super::word::{Alphabet, Modules, Symbol};

/// Stands for a module index where there is no such neighbour.
const NONE: u32 = u32::MAX;

/// The neighbours of each module of a word, as one L-system sees them.
pub struct Neighbours<'a> {
    grammar: &'a Grammar,
    system: &'a System,
    word: Modules<'a>,
    /// The index of each module's first value. Empty when no context has parameters.
    offsets: Vec<u32>,
    /// For each module, the one before it on the path to the root. Empty without left contexts.
    before: Vec<u32>,
    /// For each position, the first module at or after it that is neither ignored nor in a side
    /// branch. Empty without right contexts.
    onward: Vec<u32>,
    /// For each position, the `]` that closes its branch. Empty when no context skips to one.
    branch_ends: Vec<u32>,
}

impl Grammar {
    /// The neighbours in `word` for each of the grammar's L-systems.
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

    /// Whether `pattern`, in a right context, skips the rest of its branch.
    fn skips_rest(&self, pattern: &Pattern) -> bool {
        pattern.symbol == Alphabet::REST
            || (pattern.symbol == Alphabet::CLOSE && self.grammar.dialect.book_contexts)
    }

    fn find_branch_ends(&self) -> Vec<u32> {
        let mut ends = vec![NONE; self.word.symbols.len() + 1];
        let mut open = Vec::new();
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
        // In a ring the first module follows the last, which the first sweep has found.
        if self.system.is_ring { sweep(last).0 } else { before }
    }

    fn find_onward(&self) -> Vec<u32> {
        let symbols = self.word.symbols;
        let sweep = |mut next: u32| {
            let mut onward = vec![next; symbols.len() + 1];
            let mut past_branches = Vec::new();
            for (index, &symbol) in symbols.iter().enumerate().rev() {
                match symbol {
                    _ if self.ignores(symbol) => {}
                    Alphabet::OPEN => next = past_branches.pop().unwrap_or(NONE),
                    Alphabet::CLOSE => {
                        past_branches.push(next);
                        next = index as u32;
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

    /// The symbol before `module` on the path to the root. Panics unless some rule has a left context.
    #[inline(always)]
    pub fn symbol_before(&self, module: usize) -> Option<Symbol> {
        self.word.symbols.get(self.before[module] as usize).copied()
    }

    /// Whether the rule's contexts match around the modules `start..end`. Binds the contexts'
    /// parameters in `locals`.
    #[inline(always)]
    pub fn match_contexts(
        &self,
        rule: &Rule,
        start: usize,
        end: usize,
        locals: &mut [f64],
    ) -> bool {
        if !rule.right.is_empty() && !self.match_right(&rule.right, end, locals) {
            return false;
        }
        let mut at = start;
        for pattern in rule.left.iter().rev() {
            at = self.before[at] as usize;
            if !self.bind(pattern, at, locals) {
                return false;
            }
        }
        true
    }

    fn match_right(&self, patterns: &[Pattern], mut at: usize, locals: &mut [f64]) -> bool {
        let symbols = self.word.symbols;
        for pattern in patterns {
            if pattern.symbol == Alphabet::OPEN {
                at += symbols[at..].iter().take_while(|&&symbol| self.ignores(symbol)).count();
            } else if self.skips_rest(pattern) {
                at = self.branch_ends[at] as usize;
            } else {
                at = self.onward[at] as usize;
            }
            if pattern.symbol == Alphabet::REST {
                at = at.min(symbols.len());
            } else if self.bind(pattern, at, locals) {
                at += 1;
            } else {
                return false;
            }
        }
        true
    }

    /// Whether the module at index `at` matches `pattern`. Binds the pattern's parameters.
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

/// Copies `values` into the pattern's parameters. Returns false if one is an unanswered `?`, because
/// such a module matches no pattern.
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
