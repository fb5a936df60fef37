//! A quicker step for grammars in which a module's symbol alone decides its rule. The size of each
//! part of the new word is then known beforehand, so threads write straight into their places.

use std::borrow::Cow;
use std::ops::Range;

use rayon::prelude::*;

use super::context::bind_values;
use super::grammar::{Grammar, Rule};
use super::machine::Machine;
use super::size_limit::check_size;
use super::word::{Modules, Offset, Symbol, Word};
use crate::error::Result;
use crate::memory::zeroed;

/// For every module, this many symbols and `BLOCK_VALUES` values are copied whatever its successor's
/// size, because a copy of fixed size needs no jump. The next module overwrites the excess.
const BLOCK_SYMBOLS: usize = 8;
const BLOCK_VALUES: usize = 2;
/// The most parts that one thread takes at a time, so that the threads finish together.
const MAX_PARTS_PER_TASK: usize = 4;

/// How one symbol is rewritten.
pub struct SymbolPlan<'a> {
    /// `None` if the module is copied unchanged.
    rule: Option<&'a Rule>,
    arity: usize,
    /// The size of the successor.
    size: Offset,
    /// The successor's first symbols, or the symbol itself.
    block: [Symbol; BLOCK_SYMBOLS],
    /// Whether the two copies of fixed size write the whole successor.
    is_only_block: bool,
}

/// A plan for each symbol, or `None` if some rule depends on more than its module's symbol.
pub fn plans(grammar: &Grammar) -> Option<Vec<SymbolPlan<'_>>> {
    let main = &grammar.systems[0];
    let uses = grammar.uses;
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
        let rule = tried.first().map(|&index| &main.productions.rules[index]);
        let arity = grammar.alphabet.arity(symbol);
        let own = [symbol];
        let symbols = rule.map_or(&own[..], |rule| &rule.successor.symbols);
        let size = Offset { module: symbols.len(), value: grammar.alphabet.count_values(symbols) };
        let block = std::array::from_fn(|index| symbols.get(index).copied().unwrap_or(0));
        // A rule's values are computed, so only those of an unchanged module can be copied.
        let copied_values = if rule.is_some() { 0 } else { BLOCK_VALUES };
        let is_only_block = size.module <= BLOCK_SYMBOLS && size.value <= copied_values;
        SymbolPlan { rule, arity, size, block, is_only_block }
    };
    Some((0..=Symbol::MAX).zip(&main.productions.by_symbol).map(plan).collect())
}

/// The stretch of the new word that one part's successors fill.
struct PartOutput<'a> {
    symbols: &'a mut [Symbol],
    values: &'a mut [f64],
    ids: &'a mut [u64],
}

/// Rewrites the `parts` of `word` in parallel. Returns the new word, and the machine of each part,
/// which holds that part's warnings.
pub fn rewrite<'a>(
    machine: &'a Machine,
    plans: &[SymbolPlan],
    word: Modules,
    parts: &[Range<Offset>],
    salt: u64,
) -> Result<(Word, Vec<Machine<'a>>)> {
    let size_of = |part: &Range<Offset>| {
        let symbols = &word.symbols[part.start.module..part.end.module];
        symbols.iter().fold(Offset::default(), |sum, &symbol| sum + plans[usize::from(symbol)].size)
    };
    let sizes: Vec<Offset> = parts.par_iter().map(size_of).collect();
    let size = sizes.iter().fold(Offset::default(), |sum, &size| sum + size);
    if check_size(size, &machine.grammar.axiom).is_err() {
        check_size(size, most_prolific(plans, word).unwrap_or(&machine.grammar.axiom))?;
    }

    let id_count = if word.ids.is_empty() { 0 } else { size.module };
    let mut out =
        Word { symbols: zeroed(size.module), values: zeroed(size.value), ids: zeroed(id_count) };
    let mut symbols = &mut out.symbols[..];
    let mut values = &mut out.values[..];
    let mut ids = &mut out.ids[..];
    let target = |size: &Offset| PartOutput {
        symbols: symbols.split_off_mut(..size.module).unwrap_or_default(),
        values: values.split_off_mut(..size.value).unwrap_or_default(),
        ids: ids.split_off_mut(..size.module).unwrap_or_default(),
    };
    let targets: Vec<PartOutput> = sizes.iter().map(target).collect();
    let rewrite_part = |(part, target): (&Range<Offset>, PartOutput)| {
        let mut own = Machine::new(machine.grammar, Cow::Borrowed(&*machine.state), machine.age);
        fill(&mut own, plans, word.part(part.clone()), target, salt)?;
        Ok(own)
    };
    let machines: Vec<Result<Machine>> =
        parts.par_iter().zip(targets).with_max_len(MAX_PARTS_PER_TASK).map(rewrite_part).collect();
    let machines = machines.into_iter().collect::<Result<_>>()?;
    Ok((out, machines))
}

/// Rewrites a part that has neither values nor ids, before or after.
fn fill_symbols(plans: &[SymbolPlan], symbols: &[Symbol], out: &mut [Symbol]) {
    let mut at = 0;
    for &symbol in symbols {
        let plan = &plans[usize::from(symbol)];
        let size = plan.size.module;
        match (out[at..].first_chunk_mut().filter(|_| size <= BLOCK_SYMBOLS), plan.rule) {
            (Some(block), _) => *block = plan.block,
            (None, Some(rule)) => out[at..at + size].copy_from_slice(&rule.successor.symbols),
            (None, None) => out[at] = symbol,
        }
        at += size;
    }
}

/// Rewrites one part by block copies, and calls [`write`] for the modules that need more.
fn fill(
    machine: &mut Machine,
    plans: &[SymbolPlan],
    part: Modules,
    mut out: PartOutput,
    salt: u64,
) -> Result<()> {
    if part.values.is_empty() && part.ids.is_empty() && out.values.is_empty() {
        fill_symbols(plans, part.symbols, out.symbols);
        return Ok(());
    }
    let mut from = Offset::default();
    let mut to = Offset::default();
    for &symbol in part.symbols {
        let plan = &plans[usize::from(symbol)];
        let mut is_done = plan.is_only_block && part.ids.is_empty();
        match out.symbols[to.module..].first_chunk_mut() {
            Some(block) => *block = plan.block,
            None => is_done = false,
        }
        match (
            out.values[to.value..].first_chunk_mut::<BLOCK_VALUES>(),
            part.values[from.value..].first_chunk(),
        ) {
            (Some(block), Some(values)) => *block = *values,
            _ => is_done &= plan.size.value == 0,
        }
        let next = from.past(plan.arity);
        if !is_done {
            write(machine, plan, part.part(from..next), &mut out, to, salt)?;
        }
        from = next;
        to = to + plan.size;
    }
    Ok(())
}

/// Writes the whole successor of `module` at `at`. It is not inlined, to keep [`fill`]'s loop small.
#[inline(never)]
fn write(
    machine: &mut Machine,
    plan: &SymbolPlan,
    module: Modules,
    out: &mut PartOutput,
    at: Offset,
    salt: u64,
) -> Result<()> {
    let end = at + plan.size;
    let symbols = &mut out.symbols[at.module..end.module];
    let values = &mut out.values[at.value..end.value];
    let ids = out.ids.get_mut(at.module..end.module).unwrap_or_default();
    let Some(rule) = plan.rule else {
        symbols.copy_from_slice(module.symbols);
        values.copy_from_slice(module.values);
        ids.copy_from_slice(module.ids);
        return Ok(());
    };
    symbols.copy_from_slice(&rule.successor.symbols);
    bind_values(module.values, &rule.predecessor[0], &mut machine.locals);
    for (value, expr) in values.iter_mut().zip(&rule.successor.values) {
        *value = machine.parameter(expr);
    }
    if !ids.is_empty() {
        for (slot, id) in ids.iter_mut().zip(rule.successor.ids(module.ids, salt)) {
            *slot = id;
        }
    }
    machine.check(&rule.place)
}

/// The rule that adds most to the word, which is the one to blame when the word grows too large.
fn most_prolific<'a>(plans: &[SymbolPlan<'a>], word: Modules) -> Option<&'a Rule> {
    let mut counts = vec![0; plans.len()];
    for &symbol in word.symbols {
        counts[usize::from(symbol)] += 1;
    }
    let growths = plans.iter().zip(counts).filter_map(|(plan, count)| {
        let added = (plan.size.module + plan.size.value).saturating_sub(1 + plan.arity);
        Some((plan.rule?, count * added))
    });
    growths.max_by_key(|&(_, growth)| growth).map(|(rule, _)| rule)
}
