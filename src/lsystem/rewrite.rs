//! One derivation step: the productions, the cut, and the decomposition of what results.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::context::Neighbours;
use super::fixed;
use super::grammar::{Grammar, Rule};
use super::machine::Machine;
use super::pass::{Pass, check_size};
use super::subsystem::Switch;
use super::word::{Alphabet, Mark, Modules, Symbol, Word};
use crate::error::Result;

/// Long words are rewritten in parts of this many modules, side by side.
pub const PART: usize = 1 << 15;

/// Rewrites `word`. Parts of `part` modules are done in parallel where order cannot matter.
pub fn rewrite<'a>(
    machine: Machine<'a>,
    word: Modules,
    has_ids: bool,
    part: usize,
) -> Result<(Word, Machine<'a>)> {
    let (grammar, mut machine) = (machine.grammar, machine);
    let table = machine.choose_table(&grammar.systems[0])?;
    let (age, stamp) = (machine.age, (machine.state.step as u64) << 32);
    let (neighbours, roles, tally) = (grammar.neighbours(word), roles(grammar), Tally::default());
    let scan = |machine, range, out: &mut Word| {
        let mut pass = Pass::new(machine, &neighbours, has_ids, stamp);
        pass.table = table;
        let mut scan = Scan {
            pass,
            word,
            roles: &roles,
            neighbours: &neighbours[0],
            out,
            tally: &tally,
            counted: Mark::default(),
        };
        scan.run(range).map(|()| scan.pass.machine)
    };

    let (mut out, mut warnings) = (Word::default(), Vec::new());
    if let Some(plans) = fixed::plans(grammar).filter(|_| word.symbols.len() > part) {
        let made =
            fixed::rewrite(&machine, &plans, word, &split(&grammar.alphabet, word, part), stamp)?;
        warnings.extend(made.1.iter().flat_map(|machine| machine.state.warnings.clone()));
        out = made.0;
    } else if grammar.uses.order || word.symbols.len() <= part || rayon::current_num_threads() == 1
    {
        let owned = Machine::new(grammar, Cow::Owned(machine.into_state()), age);
        let state = scan(owned, Mark::default()..word.end(), &mut out)?.into_state();
        machine = Machine::new(grammar, Cow::Owned(state), age);
    } else {
        let mut buffers = vec![Word::default(); 4 * rayon::current_num_threads()];
        for wave in split(&grammar.alphabet, word, part).chunks(buffers.len()) {
            let one = |(range, buffer): (&Range<Mark>, &mut Word)| {
                // On this thread's own stack, since neighbouring buffers share a cache line.
                let mut own = std::mem::take(buffer);
                own.truncate(Mark::default());
                let done = scan(
                    Machine::new(grammar, Cow::Borrowed(&*machine.state), age),
                    range.clone(),
                    &mut own,
                );
                *buffer = own;
                Ok(done?.state.warnings.clone())
            };
            let results: Vec<Result<_>> =
                wave.par_iter().zip(&mut buffers).with_max_len(1).map(one).collect();
            for (result, buffer) in results.into_iter().zip(&buffers) {
                warnings.extend(result?);
                out.append(buffer.all());
            }
        }
    }
    if !warnings.is_empty() {
        // The first place in the word is the one that is reported.
        machine.state.to_mut().warnings.extend(warnings.into_iter().rev());
    }
    Ok((out, machine))
}

fn split(alphabet: &Alphabet, word: Modules, part: usize) -> Vec<Range<Mark>> {
    let count = |part| if word.values.is_empty() { 0 } else { alphabet.count_values(part) };
    let sizes: Vec<(usize, usize)> =
        word.symbols.par_chunks(part).map(|part| (part.len(), count(part))).collect();
    let mut end = Mark::default();
    let range = |(modules, values)| {
        let start = end;
        end = Mark { module: start.module + modules, value: start.value + values };
        start..end
    };
    sizes.into_iter().map(range).collect()
}

/// What a scan does on meeting a symbol.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Copied,
    Rewritten,
    /// All its rules wait for this symbol on their left, as for a signal, which is seldom there.
    RewrittenAfter(Symbol),
    /// A cut, or the start or end of a sub-L-system. Rules may rewrite it too.
    Special,
}

fn roles(grammar: &Grammar) -> Vec<Role> {
    let role = |symbol: Symbol| {
        let sets =
            grammar.systems.iter().flat_map(|system| [&system.productions, &system.decomposition]);
        let rules = sets.flat_map(|set| {
            set.by_symbol[usize::from(symbol)].iter().map(|&index| &set.rules[index])
        });
        let mut signals = rules.map(|rule| rule.left.last().map(|pattern| pattern.symbol));
        match signals.next() {
            _ if grammar.alphabet.letter(symbol) == grammar.dialect.cut
                || grammar.switch(symbol).is_some() =>
            {
                Role::Special
            }
            None => Role::Copied,
            Some(Some(signal))
                if grammar.systems.len() == 1 && signals.all(|other| other == Some(signal)) =>
            {
                Role::RewrittenAfter(signal)
            }
            Some(_) => Role::Rewritten,
        }
    };
    (0..grammar.alphabet.entries().len()).map(|symbol| role(symbol as Symbol)).collect()
}

/// The size of the new word so far, over all threads.
#[derive(Default)]
struct Tally {
    modules: AtomicUsize,
    values: AtomicUsize,
}

struct Scan<'a, 'b> {
    pass: Pass<'a>,
    word: Modules<'b>,
    roles: &'b [Role],
    /// As the main L-system sees them.
    neighbours: &'b Neighbours<'b>,
    out: &'b mut Word,
    tally: &'b Tally,
    /// How much of `out` is in the tally.
    counted: Mark,
}

impl Tally {
    /// Adds what `out` has gained, once that is worth the synchronising.
    #[inline]
    fn count(&self, out: &Word, counted: &mut Mark, rule: &Rule, at_least: usize) -> Result<()> {
        let end = out.end();
        if end.module < counted.module + at_least {
            return Ok(());
        }
        let add =
            |total: &AtomicUsize, more: usize| total.fetch_add(more, Ordering::Relaxed) + more;
        let module = add(&self.modules, end.module - counted.module);
        let value = add(&self.values, end.value - counted.value);
        *counted = end;
        check_size(Mark { module, value }, rule)
    }
}

impl<'a> Scan<'a, '_> {
    fn run(&mut self, Range { start, end }: Range<Mark>) -> Result<()> {
        let grammar = self.pass.grammar();
        let (alphabet, symbols) = (&grammar.alphabet, &self.word.symbols[..end.module]);
        // Modules from `kept` up to `at` are unchanged, and are copied as one run.
        let (mut kept, mut at, mut drawn) = (start, start, start.module);
        let mut latest = &grammar.axiom;
        let (roles, neighbours) = (self.roles, self.neighbours);
        while let Some(&symbol) = symbols.get(at.module) {
            let role = roles[usize::from(symbol)];
            if role == Role::Copied
                || matches!(role, Role::RewrittenAfter(signal) if neighbours.symbol_before(at.module) != Some(signal))
            {
                at = at.past(alphabet.arity(symbol));
                continue;
            }
            let (rest, system) = (self.word.part(at..self.word.end()), self.pass.rules());
            let draw = self.draw_up_to(at.module + 1, &mut drawn);
            self.pass.subject = at.module..at.module + 1;
            let produced = self.pass.select(&system.productions, rest, 0, draw)?;
            let found = match produced {
                None if role == Role::Special && alphabet.letter(symbol) == grammar.dialect.cut => {
                    if alphabet.arity(symbol) == 0 {
                        self.out.append(self.word.part(kept..at));
                        at = self.end_of_cut(at);
                        (kept, drawn) = (at, at.module);
                        continue;
                    }
                    None
                }
                None if role == Role::Special => {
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
            (kept, drawn, latest) = (at, at.module, rule);
        }
        self.draw_up_to(end.module, &mut drawn);
        self.out.append(self.word.part(kept..end));
        self.pass.leave_all(true)?;
        self.tally.count(self.out, &mut self.counted, latest, 0)
    }

    /// cpfg draws a number at every position that it scans, used or not. Gives the last of them.
    #[inline]
    fn draw_up_to(&mut self, end: usize, drawn: &mut usize) -> Option<f64> {
        if self.pass.rules().seed.is_none() || !self.pass.grammar().dialect.sequential_random {
            *drawn = end;
            return None;
        }
        let choices = &mut self.pass.machine.state.to_mut().choices;
        (std::mem::replace(drawn, end)..end).fold(None, |_, _| Some(choices.unit()))
    }

    #[inline]
    fn replace(&mut self, rule: &'a Rule, modules: Modules, is_production: bool) -> Result<()> {
        let Self { pass, out, tally, counted, .. } = self;
        let decomposition = &pass.rules().decomposition;
        if is_production && decomposition.rules.is_empty() {
            pass.apply(rule, modules.ids, 0, out)?;
            return tally.count(out, counted, rule, PART);
        }
        pass.expand(rule, modules, decomposition, usize::from(!is_production), |module, rule| {
            out.append(module);
            tally.count(out, counted, rule, PART)
        })
    }

    /// The end of the branch, or of the sub-L-system, that a `%` cuts off.
    fn end_of_cut(&self, cut: Mark) -> Mark {
        let grammar = self.pass.grammar();
        let (mut at, mut branches, mut systems) = (cut, 0usize, 0usize);
        for &symbol in &self.word.symbols[cut.module..] {
            let is_special = self.roles[usize::from(symbol)] == Role::Special;
            match (symbol, is_special.then(|| grammar.switch(symbol))) {
                (Alphabet::OPEN, _) => branches += 1,
                (Alphabet::CLOSE, _) if branches == 0 => break,
                (Alphabet::CLOSE, _) => branches -= 1,
                (_, Some(Some(Switch::Enter))) => systems += 1,
                (_, Some(Some(Switch::Leave))) if systems == 0 && self.pass.is_in_subsystem() => {
                    break;
                }
                (_, Some(Some(Switch::Leave))) => systems = systems.saturating_sub(1),
                (_, Some(None))
                    if at != cut && branches == 0 && grammar.alphabet.arity(symbol) > 0 =>
                {
                    break;
                }
                _ => {}
            }
            at = at.past(grammar.alphabet.arity(symbol));
        }
        at
    }
}
