//! What rewriting and drawing share: choosing a rule for a module, applying it, and expanding the
//! result recursively.

use std::ops::Range;

use super::context::{Neighbours, bind_values};
use super::grammar::{Grammar, Rule, Rules, System};
use super::machine::Machine;
use super::subsystem::Caller;
use super::word::{Mark, Modules, Word};
use crate::error::Result;
use crate::limits::{self, grouped};

/// One scan of a word, or of part of one.
pub struct Pass<'a> {
    pub machine: Machine<'a>,
    /// The L-system in force.
    pub system: usize,
    pub table: Option<usize>,
    /// The modules of the word whose neighbours contexts look at.
    pub subject: Range<usize>,
    /// What tells this pass's new ids and random numbers from any other's. Depth is added to it.
    stamp: u64,
    neighbours: &'a [Neighbours<'a>],
    has_ids: bool,
    pub callers: Vec<Caller>,
    candidates: Vec<(&'a Rule, f64)>,
    /// The successors that are being expanded, one after another, and how far each has got.
    pending: Word,
    levels: Vec<Range<Mark>>,
    expanded: usize,
}

impl<'a> Pass<'a> {
    pub fn new(
        machine: Machine<'a>,
        neighbours: &'a [Neighbours<'a>],
        has_ids: bool,
        stamp: u64,
    ) -> Self {
        Self {
            machine,
            system: 0,
            table: None,
            subject: 0..0,
            stamp,
            neighbours,
            has_ids,
            callers: Vec::new(),
            candidates: Vec::new(),
            pending: Word::default(),
            levels: Vec::new(),
            expanded: 0,
        }
    }

    #[inline]
    pub fn grammar(&self) -> &'a Grammar {
        self.machine.grammar
    }

    #[inline]
    pub fn rules(&self) -> &'a System {
        &self.grammar().systems[self.system]
    }

    /// Tests a rule on the start of `modules`, and binds its parameters.
    #[inline(always)]
    fn passes(&mut self, rule: &Rule, modules: Modules, depth: usize) -> Result<bool> {
        let (alphabet, machine) = (&self.grammar().alphabet, &mut self.machine);
        let mut values = modules.values;
        for (index, pattern) in rule.predecessor.iter().enumerate() {
            if index > 0 && modules.symbols.get(index) != Some(&pattern.symbol) {
                return Ok(false);
            }
            let (own, rest) = values.split_at(alphabet.arity(pattern.symbol));
            if !bind_values(own, pattern, &mut machine.locals) {
                return Ok(false);
            }
            values = rest;
        }
        if rule.table.is_some() && rule.table != self.table {
            return Ok(false);
        }
        if rule.has_context() {
            let Range { start, end } = self.subject;
            let end = if depth == 0 { start + rule.consumes.module } else { end };
            if !self.neighbours[self.system].surround(rule, start, end, &mut machine.locals) {
                return Ok(false);
            }
        }
        if rule.literals.as_ref().is_some_and(|literals| machine.value(literals) == 0.0) {
            return Ok(false);
        }
        if !rule.scratch.is_empty() {
            machine.locals[rule.scratch.clone()].fill(0.0);
        }
        machine.run(&rule.before);
        let holds = rule.condition.as_ref().is_none_or(|condition| machine.value(condition) != 0.0);
        machine.check(&rule.place)?;
        Ok(holds)
    }

    /// The rule for the start of `modules`: the first that passes, unless it has a weight or `draw`
    /// is given. Then all that pass compete.
    #[inline(always)]
    pub fn select(
        &mut self,
        set: &'a Rules,
        modules: Modules,
        depth: usize,
        draw: Option<f64>,
    ) -> Result<Option<&'a Rule>> {
        self.machine.key_draws(modules.first_id(), self.stamp + depth as u64);
        self.candidates.clear();
        for &index in &set.by_symbol[usize::from(modules.symbols[0])] {
            let rule = &set.rules[index];
            if !self.passes(rule, modules, depth)? {
                continue;
            }
            if rule.weight.is_none() && draw.is_none() && self.candidates.is_empty() {
                return Ok(Some(rule));
            }
            self.add_candidate(rule, draw.is_some())?;
        }
        Ok(if self.candidates.is_empty() { None } else { self.draw_winner(draw) })
    }

    fn add_candidate(&mut self, rule: &'a Rule, may_be_negative: bool) -> Result<()> {
        let weight = rule.weight.as_ref().map_or(1.0, |weight| self.machine.value(weight));
        if !weight.is_finite() || (weight < 0.0 && !may_be_negative) {
            self.machine.fail(format!("this rule's weight is {weight}"), "it must be 0 or more");
        }
        self.candidates.push((rule, weight));
        self.machine.check(&rule.place)
    }

    fn draw_winner(&mut self, draw: Option<f64>) -> Option<&'a Rule> {
        let total: f64 = self.candidates.iter().map(|candidate| candidate.1).sum();
        if total == 0.0 && draw.is_none() {
            return None;
        }
        let mut left = draw.unwrap_or_else(|| 1.0 - self.machine.draws.unit()) * total;
        let winner = self.candidates.iter().find(|candidate| {
            left -= candidate.1;
            left <= 0.0
        });
        winner.or(self.candidates.last()).map(|candidate| candidate.0)
    }

    /// Appends the successor of a rule that has just passed. `ids` start with its predecessor's.
    #[inline(always)]
    pub fn apply(&mut self, rule: &Rule, ids: &[u64], depth: usize, out: &mut Word) -> Result<()> {
        let (machine, successor) = (&mut self.machine, &rule.successor);
        machine.run(&rule.after);
        out.symbols.extend_from_slice(&successor.symbols);
        out.values.extend(successor.values.iter().map(|expr| machine.parameter(expr)));
        if self.has_ids {
            out.ids.extend(successor.ids(ids, self.stamp + depth as u64));
        }
        machine.check(&rule.place)
    }

    /// Applies `rule` to `modules`, then the rules of `set` to the result, depth first, and hands
    /// each module that no rule rewrites to `sink`. `first_depth` is 1 if `rule` is of `set`.
    pub fn expand(
        &mut self,
        rule: &'a Rule,
        modules: Modules,
        set: &'a Rules,
        first_depth: usize,
        mut sink: impl FnMut(Modules, &Rule) -> Result<()>,
    ) -> Result<()> {
        let alphabet = &self.grammar().alphabet;
        let (mut pending, mut ids) = (std::mem::take(&mut self.pending), Vec::new());
        self.subject.end = self.subject.start + rule.consumes.module;
        self.apply(rule, modules.ids, first_depth, &mut pending)?;
        self.levels.push(Mark::default()..pending.end());
        let mut latest = rule;
        while let Some(level) = self.levels.pop() {
            pending.truncate(level.end);
            if level.start == level.end {
                continue;
            }
            let rest = pending.all().part(level.clone());
            let depth = self.levels.len() + first_depth;
            let Some(rule) = self.select_within_depth(set, rest, depth, depth + 1)? else {
                let next = level.start.past(alphabet.arity(rest.symbols[0]));
                sink(pending.all().part(level.start..next), latest)?;
                self.levels.push(next..level.end);
                continue;
            };
            let next = level.start + rule.consumes;
            ids.clear();
            ids.extend(rest.ids.iter().take(rule.consumes.module));
            self.apply(rule, &ids, depth + 1, &mut pending)?;
            self.levels.extend([next..level.end, level.end..pending.end()]);
            self.expanded += 1;
            self.check_recursion(rule, &pending)?;
            latest = rule;
        }
        pending.truncate(Mark::default());
        self.pending = pending;
        Ok(())
    }

    /// Chooses among recursive rules for a module that has been through `done` of them.
    #[inline(always)]
    pub fn select_within_depth(
        &mut self,
        set: &'a Rules,
        modules: Modules,
        done: usize,
        depth: usize,
    ) -> Result<Option<&'a Rule>> {
        if !set.rewrite(modules.symbols[0]) || set.max_depth.is_some_and(|most| done >= most) {
            return Ok(None);
        }
        self.select(set, modules, depth, None)
    }

    fn check_recursion(&self, rule: &Rule, pending: &Word) -> Result<()> {
        let message = if self.levels.len() > limits::RECURSION {
            format!("this rule recurses past the depth limit of {}", grouped(limits::RECURSION))
        } else if self.expanded > limits::MODULES || pending.values.len() > limits::VALUES {
            format!("this rule expands past the limit of {} modules", grouped(limits::MODULES))
        } else {
            return check_size(pending.end(), rule);
        };
        let help = "decomposition and homomorphism go on until no rule matches: give it a condition \
                    that ends it, or set `maximum depth:`";
        Err(rule.place.error(message).help(help).into())
    }
}

/// Blames `rule` if a word of this size is past the limits.
#[inline]
pub fn check_size(size: Mark, rule: &Rule) -> Result<()> {
    if size.module <= limits::MODULES && size.value <= limits::VALUES {
        Ok(())
    } else {
        refuse_size(size, rule)
    }
}

#[cold]
fn refuse_size(size: Mark, rule: &Rule) -> Result<()> {
    let (limit, what) = if size.module > limits::MODULES {
        (limits::MODULES, "modules")
    } else {
        (limits::VALUES, "parameters")
    };
    let message = format!("this rule takes the word past the limit of {} {what}", grouped(limit));
    let help = "derive fewer steps, or give the rule a condition that ends it";
    Err(rule.place.error(message).help(help).into())
}
