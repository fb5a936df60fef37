//! What rewriting and drawing share: choosing a rule for a module, applying it, and expanding the
//! result recursively.

use std::ops::Range;

use super::context::{Neighbours, bind_values};
use super::grammar::{Grammar, Rule, Rules, System};
use super::machine::Machine;
use super::size_limit::check_size;
use super::word::{Modules, Offset, Word};
use crate::error::Result;
use crate::limits::{self, grouped};

/// One scan of a word, or of part of one.
pub struct Pass<'a> {
    pub machine: Machine<'a>,
    /// The index of the L-system in force.
    pub system: usize,
    /// The index of its table of productions in force.
    pub table: Option<usize>,
    /// The modules of the word that are being rewritten. Contexts are matched around them.
    pub subject: Range<usize>,
    /// Makes this pass's new ids and random numbers differ from any other's. The depth of recursion
    /// is added to it.
    salt: u64,
    /// The word's neighbours as each L-system sees them.
    neighbours: &'a [Neighbours<'a>],
    has_ids: bool,
    /// One entry for each sub-L-system that has been entered and not left.
    pub callers: Vec<Caller>,
    /// The rules that compete for the current module.
    candidates: Vec<Candidate<'a>>,
    /// The successors that are being expanded, laid end to end.
    pending: Word,
    /// For each level of recursion, the modules of `pending` that are still to be expanded.
    levels: Vec<Range<Offset>>,
    /// The number of recursive rules applied, which counts toward a limit.
    expanded: usize,
}

/// What to restore when a sub-L-system ends.
pub struct Caller {
    pub system: usize,
    pub table: Option<usize>,
    /// The id of the module that entered the sub-L-system. `None` if the L-system did not change.
    pub occurrence: Option<u64>,
    /// The values that the sub-L-system's global slots held before it was entered.
    pub displaced: Vec<f64>,
}

struct Candidate<'a> {
    rule: &'a Rule,
    weight: f64,
}

impl<'a> Pass<'a> {
    pub fn new(
        machine: Machine<'a>,
        neighbours: &'a [Neighbours<'a>],
        has_ids: bool,
        salt: u64,
    ) -> Self {
        Self {
            machine,
            system: 0,
            table: None,
            subject: 0..0,
            salt,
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

    /// The L-system in force.
    #[inline]
    pub fn current_system(&self) -> &'a System {
        &self.grammar().systems[self.system]
    }

    /// Tests a rule on the start of `modules`, and binds its parameters.
    #[inline(always)]
    fn passes(&mut self, rule: &Rule, modules: Modules, depth: usize) -> Result<bool> {
        let alphabet = &self.grammar().alphabet;
        let machine = &mut self.machine;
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
            if !self.neighbours[self.system].match_contexts(rule, start, end, &mut machine.locals) {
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

    /// Chooses the rule for the start of `modules`. The first that passes is taken, unless it has a
    /// weight or cpfg's random number `draw` is given. Then all that pass compete by weight.
    #[inline(always)]
    pub fn select(
        &mut self,
        set: &'a Rules,
        modules: Modules,
        depth: usize,
        draw: Option<f64>,
    ) -> Result<Option<&'a Rule>> {
        self.machine.restart_random(modules.first_id(), self.salt + depth as u64);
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
        self.candidates.push(Candidate { rule, weight });
        self.machine.check(&rule.place)
    }

    /// Picks one of the candidates, with a chance in proportion to its weight.
    fn draw_winner(&mut self, draw: Option<f64>) -> Option<&'a Rule> {
        let total: f64 = self.candidates.iter().map(|candidate| candidate.weight).sum();
        if total == 0.0 && draw.is_none() {
            return None;
        }
        let mut remaining = draw.unwrap_or_else(|| 1.0 - self.machine.draws.unit()) * total;
        for candidate in &self.candidates {
            remaining -= candidate.weight;
            if remaining <= 0.0 {
                return Some(candidate.rule);
            }
        }
        self.candidates.last().map(|candidate| candidate.rule)
    }

    /// Appends the successor of a rule that has just passed. `ids` start with its predecessor's.
    #[inline(always)]
    pub fn apply(&mut self, rule: &Rule, ids: &[u64], depth: usize, out: &mut Word) -> Result<()> {
        let machine = &mut self.machine;
        let successor = &rule.successor;
        machine.run(&rule.after);
        out.symbols.extend_from_slice(&successor.symbols);
        out.values.extend(successor.values.iter().map(|expr| machine.parameter(expr)));
        if self.has_ids {
            out.ids.extend(successor.ids(ids, self.salt + depth as u64));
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
        let mut pending = std::mem::take(&mut self.pending);
        let mut ids = Vec::new();
        self.subject.end = self.subject.start + rule.consumes.module;
        self.apply(rule, modules.ids, first_depth, &mut pending)?;
        self.levels.push(Offset::default()..pending.end());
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
        pending.truncate(Offset::default());
        self.pending = pending;
        Ok(())
    }

    /// As [`Self::select`] for a recursive `set`, of which `done` rules in turn have made the module.
    /// Chooses none once that reaches the set's maximum depth.
    #[inline(always)]
    pub fn select_within_depth(
        &mut self,
        set: &'a Rules,
        modules: Modules,
        done: usize,
        depth: usize,
    ) -> Result<Option<&'a Rule>> {
        if !set.has_rule_for(modules.symbols[0]) || set.max_depth.is_some_and(|max| done >= max) {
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
