//! One thread's scan of a word, or of part of one: the productions, the cut, and the decomposition
//! of what results.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::context::Neighbours;
use super::grammar::{Grammar, Rule};
use super::machine::Machine;
use super::pass::Pass;
use super::size_limit::check_size;
use super::subsystem::Switch;
use super::word::{Alphabet, Modules, Offset, Symbol, Word};
use crate::error::Result;

/// Long words are rewritten in parallel, in parts of this many modules.
pub const PART_MODULES: usize = 1 << 15;

/// What all the scans of one derivation step share.
pub struct SharedScan<'a> {
    word: Modules<'a>,
    has_ids: bool,
    salt: u64,
    /// The main L-system's table of productions for this step.
    table: Option<usize>,
    neighbours: Vec<Neighbours<'a>>,
    actions: Vec<ScanAction>,
    output_size: OutputSize,
}

impl<'a> SharedScan<'a> {
    pub fn new(
        grammar: &'a Grammar,
        word: Modules<'a>,
        has_ids: bool,
        salt: u64,
        table: Option<usize>,
    ) -> Self {
        let symbols = (0..=Symbol::MAX).take(grammar.alphabet.kinds().len());
        Self {
            word,
            has_ids,
            salt,
            table,
            neighbours: grammar.neighbours(word),
            actions: symbols.map(|symbol| ScanAction::of(grammar, symbol)).collect(),
            output_size: OutputSize::default(),
        }
    }

    /// Rewrites the modules in `range` and appends the result to `out`. Returns the machine.
    pub fn run<'m>(
        &'m self,
        machine: Machine<'m>,
        range: Range<Offset>,
        out: &mut Word,
    ) -> Result<Machine<'m>> {
        let mut pass = Pass::new(machine, &self.neighbours, self.has_ids, self.salt);
        pass.table = self.table;
        let mut scan = Scan {
            pass,
            word: self.word,
            actions: &self.actions,
            neighbours: &self.neighbours[0],
            out,
            output_size: &self.output_size,
            counted: Offset::default(),
        };
        scan.run(range)?;
        Ok(scan.pass.machine)
    }
}

/// What a scan does on meeting a symbol.
#[derive(Clone, Copy, PartialEq)]
enum ScanAction {
    /// No rule starts with the symbol.
    Copy,
    TryRules,
    /// Every rule needs this symbol as its left context. Such a signal is seldom there, so it is
    /// tested before any rule is tried.
    TryRulesAfter(Symbol),
    /// The symbol is a cut, or the start or end of a sub-L-system. Rules may rewrite it too.
    Control,
}

impl ScanAction {
    fn of(grammar: &Grammar, symbol: Symbol) -> Self {
        if grammar.alphabet.letter(symbol) == grammar.dialect.cut
            || grammar.switch(symbol).is_some()
        {
            return Self::Control;
        }
        let sets =
            grammar.systems.iter().flat_map(|system| [&system.productions, &system.decomposition]);
        let rules = sets.flat_map(|set| set.rules_for(symbol));
        let mut signals = rules.map(|rule| rule.left.last().map(|pattern| pattern.symbol));
        let Some(first) = signals.next() else { return Self::Copy };
        match first {
            Some(signal) if grammar.systems.len() == 1 && signals.all(|other| other == first) => {
                Self::TryRulesAfter(signal)
            }
            _ => Self::TryRules,
        }
    }
}

/// The size of the new word so far, over all threads.
#[derive(Default)]
struct OutputSize {
    modules: AtomicUsize,
    values: AtomicUsize,
}

impl OutputSize {
    /// Adds what `out` has gained since `counted`, and checks the total against the limits. A gain
    /// of fewer than `min_gain` modules is left for later, because atomic additions are slow.
    #[inline]
    fn count(&self, out: &Word, counted: &mut Offset, rule: &Rule, min_gain: usize) -> Result<()> {
        let end = out.end();
        if end.module < counted.module + min_gain {
            return Ok(());
        }
        let add =
            |total: &AtomicUsize, more: usize| total.fetch_add(more, Ordering::Relaxed) + more;
        let module = add(&self.modules, end.module - counted.module);
        let value = add(&self.values, end.value - counted.value);
        *counted = end;
        check_size(Offset { module, value }, rule)
    }
}

struct Scan<'a, 'b> {
    pass: Pass<'a>,
    word: Modules<'b>,
    actions: &'b [ScanAction],
    /// The word's neighbours as the main L-system sees them.
    neighbours: &'b Neighbours<'b>,
    out: &'b mut Word,
    output_size: &'b OutputSize,
    /// How much of `out` has been added to `output_size`.
    counted: Offset,
}

impl<'a> Scan<'a, '_> {
    fn run(&mut self, Range { start, end }: Range<Offset>) -> Result<()> {
        let grammar = self.pass.grammar();
        let alphabet = &grammar.alphabet;
        let symbols = &self.word.symbols[..end.module];
        let actions = self.actions;
        let neighbours = self.neighbours;
        let mut at = start;
        // Modules from `kept` up to `at` are unchanged, and are copied as one run.
        let mut kept = start;
        // cpfg's random numbers have been drawn for the modules before this index.
        let mut drawn = start.module;
        let mut latest = &grammar.axiom;
        while let Some(&symbol) = symbols.get(at.module) {
            let action = actions[usize::from(symbol)];
            let is_unchanged = match action {
                ScanAction::Copy => true,
                ScanAction::TryRulesAfter(signal) => {
                    neighbours.symbol_before(at.module) != Some(signal)
                }
                ScanAction::TryRules | ScanAction::Control => false,
            };
            if is_unchanged {
                at = at.past(alphabet.arity(symbol));
                continue;
            }
            let rest = self.word.part(at..self.word.end());
            let system = self.pass.current_system();
            let draw = self.draw_up_to(at.module + 1, &mut drawn);
            self.pass.subject = at.module..at.module + 1;
            let produced = self.pass.select(&system.productions, rest, 0, draw)?;
            let found = match produced {
                None if action == ScanAction::Control
                    && alphabet.letter(symbol) == grammar.dialect.cut =>
                {
                    if alphabet.arity(symbol) == 0 {
                        self.out.append(self.word.part(kept..at));
                        at = self.end_of_cut(at);
                        kept = at;
                        drawn = at.module;
                        continue;
                    }
                    None
                }
                None if action == ScanAction::Control => {
                    self.pass.switch(rest, true)?;
                    None
                }
                None => self.pass.select_within_depth(&system.decomposition, rest, 0, 1)?,
                some => some,
            };
            let Some(rule) = found else {
                at = at.past(alphabet.arity(symbol));
                continue;
            };
            if kept != at {
                self.out.append(self.word.part(kept..at));
            }
            self.replace(rule, rest, produced.is_some())?;
            at = at + rule.consumes;
            kept = at;
            drawn = at.module;
            latest = rule;
        }
        self.draw_up_to(end.module, &mut drawn);
        self.out.append(self.word.part(kept..end));
        self.pass.leave_all(true)?;
        self.output_size.count(self.out, &mut self.counted, latest, 0)
    }

    /// Draws a random number for each module from `drawn` to `end`, and returns the last. cpfg draws
    /// one at every position that it scans, whether a rule uses it or not.
    #[inline]
    fn draw_up_to(&mut self, end: usize, drawn: &mut usize) -> Option<f64> {
        if self.pass.current_system().seed.is_none()
            || !self.pass.grammar().dialect.sequential_random
        {
            *drawn = end;
            return None;
        }
        let choices = &mut self.pass.machine.state.to_mut().choices;
        let mut last = None;
        for _ in *drawn..end {
            last = Some(choices.unit());
        }
        *drawn = end;
        last
    }

    /// Appends the successor of `rule`, fully decomposed.
    #[inline]
    fn replace(&mut self, rule: &'a Rule, modules: Modules, is_production: bool) -> Result<()> {
        let Self { pass, out, output_size, counted, .. } = self;
        let decomposition = &pass.current_system().decomposition;
        if is_production && decomposition.rules.is_empty() {
            pass.apply(rule, modules.ids, 0, out)?;
            return output_size.count(out, counted, rule, PART_MODULES);
        }
        let first_depth = if is_production { 0 } else { 1 };
        pass.expand(rule, modules, decomposition, first_depth, |module, rule| {
            out.append(module);
            output_size.count(out, counted, rule, PART_MODULES)
        })
    }

    /// The end of the branch, or of the sub-L-system, that a `%` cuts off.
    fn end_of_cut(&self, cut: Offset) -> Offset {
        let grammar = self.pass.grammar();
        let mut at = cut;
        // The branches and sub-L-systems that have been opened since the cut.
        let mut branches = 0usize;
        let mut systems = 0usize;
        for &symbol in &self.word.symbols[cut.module..] {
            match symbol {
                Alphabet::OPEN => branches += 1,
                Alphabet::CLOSE if branches == 0 => break,
                Alphabet::CLOSE => branches -= 1,
                _ if self.actions[usize::from(symbol)] != ScanAction::Control => {}
                _ => match grammar.switch(symbol) {
                    Some(Switch::Enter) => systems += 1,
                    Some(Switch::Leave) if systems == 0 && self.pass.is_in_subsystem() => break,
                    Some(Switch::Leave) => systems = systems.saturating_sub(1),
                    // A `%(x)` starts a detached piece, which the cut leaves alone.
                    None if at != cut && branches == 0 && grammar.alphabet.arity(symbol) > 0 => {
                        break;
                    }
                    None => {}
                },
            }
            at = at.past(grammar.alphabet.arity(symbol));
        }
        at
    }
}
