//! A quicker step for grammars in which a module's symbol alone decides its rule. The size of each
//! part of the new word is then known beforehand, so threads write straight into their places.

use std::borrow::Cow;
use std::ops::Range;

use rayon::prelude::*;

use super::context::bind_values;
use super::grammar::{Grammar, Rule};
use super::machine::Machine;
use super::pass::check_size;
use super::word::{Mark, Modules, Symbol, Word};
use crate::error::Result;
use crate::memory::zeroed;

/// So many symbols, and so many copied values, are written for every module without a branch. The
/// next module overwrites what was too much.
const BLOCK: usize = 8;
const VALUES: usize = 2;

/// What becomes of one symbol.
pub struct Plan<'a> {
    rule: Option<&'a Rule>,
    arity: usize,
    size: Mark,
    /// The successor's first symbols, or the symbol itself.
    block: [Symbol; BLOCK],
    /// Whether those blocks are all there is to do.
    is_only_block: bool,
}

/// A plan for each symbol, if the grammar allows it.
pub fn plans(grammar: &Grammar) -> Option<Vec<Plan<'_>>> {
    let (main, uses) = (&grammar.systems[0], grammar.uses);
    let is_fixed =
        |rule: &Rule| rule.always_fires() && rule.before.is_empty() && rule.after.is_empty();
    if uses.order
        || uses.random
        || uses.probes
        || !main.decomposition.rules.is_empty()
        || !main.productions.rules.iter().all(is_fixed)
    {
        return None;
    }
    let plan = |(symbol, tried): (Symbol, &Vec<usize>)| {
        let (rule, arity, own) = (
            tried.first().map(|&index| &main.productions.rules[index]),
            grammar.alphabet.arity(symbol),
            [symbol],
        );
        let symbols = rule.map_or(&own[..], |rule| &rule.successor.symbols);
        let size = Mark { module: symbols.len(), value: grammar.alphabet.count_values(symbols) };
        let block = std::array::from_fn(|index| symbols.get(index).copied().unwrap_or(0));
        Plan {
            rule,
            arity,
            size,
            block,
            is_only_block: size.module <= BLOCK
                && size.value <= if rule.is_some() { 0 } else { VALUES },
        }
    };
    Some((0..=Symbol::MAX).zip(&main.productions.by_symbol).map(plan).collect())
}

/// Where one part's successors go.
struct Target<'a> {
    symbols: &'a mut [Symbol],
    values: &'a mut [f64],
    ids: &'a mut [u64],
}

/// Gives the new word, and the machines that made its parts.
pub fn rewrite<'a>(
    machine: &'a Machine,
    plans: &[Plan],
    word: Modules,
    parts: &[Range<Mark>],
    stamp: u64,
) -> Result<(Word, Vec<Machine<'a>>)> {
    let size_of = |part: &Range<Mark>| {
        let symbols = &word.symbols[part.start.module..part.end.module];
        symbols.iter().fold(Mark::default(), |sum, &symbol| sum + plans[usize::from(symbol)].size)
    };
    let sizes: Vec<Mark> = parts.par_iter().map(size_of).collect();
    let size = sizes.iter().fold(Mark::default(), |sum, &size| sum + size);
    if check_size(size, &machine.grammar.axiom).is_err() {
        check_size(size, most_prolific(plans, word).unwrap_or(&machine.grammar.axiom))?;
    }

    let ids = if word.ids.is_empty() { 0 } else { size.module };
    let mut out =
        Word { symbols: zeroed(size.module), values: zeroed(size.value), ids: zeroed(ids) };
    let (mut symbols, mut values, mut ids) =
        (&mut out.symbols[..], &mut out.values[..], &mut out.ids[..]);
    let target = |size: &Mark| Target {
        symbols: symbols.split_off_mut(..size.module).unwrap_or_default(),
        values: values.split_off_mut(..size.value).unwrap_or_default(),
        ids: ids.split_off_mut(..size.module).unwrap_or_default(),
    };
    let targets: Vec<Target> = sizes.iter().map(target).collect();
    let one = |(part, target): (&Range<Mark>, Target)| {
        let mut own = Machine::new(machine.grammar, Cow::Borrowed(&*machine.state), machine.age);
        fill(&mut own, plans, word.part(part.clone()), target, stamp).map(|()| own)
    };
    let machines: Vec<Result<Machine>> =
        parts.par_iter().zip(targets).with_max_len(4).map(one).collect();
    let machines = machines.into_iter().collect::<Result<_>>()?;
    Ok((out, machines))
}

/// For a word of nothing but symbols.
fn fill_symbols(plans: &[Plan], symbols: &[Symbol], out: &mut [Symbol]) {
    let mut at = 0;
    for &symbol in symbols {
        let plan = &plans[usize::from(symbol)];
        let size = plan.size.module;
        match (out[at..].first_chunk_mut().filter(|_| size <= BLOCK), plan.rule) {
            (Some(block), _) => *block = plan.block,
            (None, Some(rule)) => out[at..at + size].copy_from_slice(&rule.successor.symbols),
            (None, None) => out[at] = symbol,
        }
        at += size;
    }
}

fn fill(
    machine: &mut Machine,
    plans: &[Plan],
    part: Modules,
    mut out: Target,
    stamp: u64,
) -> Result<()> {
    if part.values.is_empty() && part.ids.is_empty() && out.values.is_empty() {
        fill_symbols(plans, part.symbols, out.symbols);
        return Ok(());
    }
    let (mut from, mut to) = (Mark::default(), Mark::default());
    for &symbol in part.symbols {
        let plan = &plans[usize::from(symbol)];
        let mut is_done = plan.is_only_block && part.ids.is_empty();
        match out.symbols[to.module..].first_chunk_mut() {
            Some(block) => *block = plan.block,
            None => is_done = false,
        }
        match (
            out.values[to.value..].first_chunk_mut::<VALUES>(),
            part.values[from.value..].first_chunk(),
        ) {
            (Some(block), Some(values)) => *block = *values,
            _ => is_done &= plan.size.value == 0,
        }
        let next = from.past(plan.arity);
        if !is_done {
            write(machine, plan, part.part(from..next), &mut out, to, stamp)?;
        }
        (from, to) = (next, to + plan.size);
    }
    Ok(())
}

#[inline(never)]
fn write(
    machine: &mut Machine,
    plan: &Plan,
    module: Modules,
    out: &mut Target,
    at: Mark,
    stamp: u64,
) -> Result<()> {
    let end = at + plan.size;
    let (symbols, values) =
        (&mut out.symbols[at.module..end.module], &mut out.values[at.value..end.value]);
    let ids = out.ids.get_mut(at.module..end.module).unwrap_or_default();
    let Some(rule) = plan.rule else {
        symbols.copy_from_slice(module.symbols);
        values.copy_from_slice(module.values);
        ids.copy_from_slice(module.ids);
        return Ok(());
    };
    symbols.copy_from_slice(&rule.successor.symbols);
    bind_values(module.values, &rule.predecessor[0], &mut machine.locals);
    values
        .iter_mut()
        .zip(&rule.successor.values)
        .for_each(|(value, expr)| *value = machine.parameter(expr));
    if !ids.is_empty() {
        ids.iter_mut().zip(rule.successor.ids(module.ids, stamp)).for_each(|(out, id)| *out = id);
    }
    machine.check(&rule.place)
}

/// The rule that adds most to the word.
fn most_prolific<'a>(plans: &[Plan<'a>], word: Modules) -> Option<&'a Rule> {
    let mut counts = vec![0; plans.len()];
    word.symbols.iter().for_each(|&symbol| counts[usize::from(symbol)] += 1);
    let made = plans.iter().zip(counts).filter_map(|(plan, count)| {
        Some((
            plan.rule?,
            count * (plan.size.module + plan.size.value).saturating_sub(1 + plan.arity),
        ))
    });
    made.max_by_key(|made| made.1).map(|made| made.0)
}
