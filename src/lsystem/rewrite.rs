//! One derivation step: chooses how to rewrite a word, and shares the work among threads.

use std::borrow::Cow;
use std::ops::Range;

use rayon::prelude::*;

use super::fixed;
use super::machine::Machine;
use super::scan::SharedScan;
use super::word::{Alphabet, Modules, Offset, Symbol, Word};
use crate::error::{Place, Result};

/// How many parts each thread is given before their results are joined. More would hold more
/// memory, and fewer would leave threads waiting.
const PARTS_PER_THREAD: usize = 4;

/// The warnings of a word's parts, in the order of the word.
type PartWarnings = Vec<(&'static str, Place)>;

/// Rewrites `word`. Parts of `part` modules are done in parallel where order cannot matter.
pub fn rewrite<'a>(
    mut machine: Machine<'a>,
    word: Modules,
    has_ids: bool,
    part: usize,
) -> Result<(Word, Machine<'a>)> {
    let grammar = machine.grammar;
    let age = machine.age;
    let table = machine.choose_table(&grammar.systems[0])?;
    // The low half is left for the depth of recursion.
    let salt = (machine.state.step as u64) << 32;
    let is_long = word.symbols.len() > part;

    if is_long && let Some(plans) = fixed::plans(grammar) {
        let parts = split(&grammar.alphabet, word, part);
        let (out, machines) = fixed::rewrite(&machine, &plans, word, &parts, salt)?;
        let warnings = machines.iter().flat_map(|own| own.state.warnings.clone()).collect();
        keep_warnings(&mut machine, warnings);
        return Ok((out, machine));
    }
    let shared = SharedScan::new(grammar, word, has_ids, salt, table);
    if is_long && !grammar.uses.order && rayon::current_num_threads() > 1 {
        let parts = split(&grammar.alphabet, word, part);
        let (out, warnings) = scan_in_parallel(&machine, &shared, &parts)?;
        keep_warnings(&mut machine, warnings);
        return Ok((out, machine));
    }
    let mut out = Word::default();
    let scanner = Machine::new(grammar, Cow::Owned(machine.into_state()), age);
    let state = shared.run(scanner, Offset::default()..word.end(), &mut out)?.into_state();
    Ok((out, Machine::new(grammar, Cow::Owned(state), age)))
}

/// Scans a batch of parts at a time, each into its own buffer, and joins the buffers in order.
fn scan_in_parallel(
    machine: &Machine,
    shared: &SharedScan,
    parts: &[Range<Offset>],
) -> Result<(Word, PartWarnings)> {
    let scan_part = |(range, buffer): (&Range<Offset>, &mut Word)| {
        // The buffer moves to this thread's stack, because neighbouring buffers share a cache line.
        let mut own = std::mem::take(buffer);
        own.truncate(Offset::default());
        let scanner = Machine::new(machine.grammar, Cow::Borrowed(&*machine.state), machine.age);
        let scanned = shared.run(scanner, range.clone(), &mut own);
        *buffer = own;
        Ok(scanned?.state.warnings.clone())
    };
    let mut out = Word::default();
    let mut warnings = Vec::new();
    let mut buffers = vec![Word::default(); PARTS_PER_THREAD * rayon::current_num_threads()];
    for batch in parts.chunks(buffers.len()) {
        let results: Vec<Result<_>> =
            batch.par_iter().zip(&mut buffers).with_max_len(1).map(scan_part).collect();
        for (result, buffer) in results.into_iter().zip(&buffers) {
            warnings.extend(result?);
            out.append(buffer.all());
        }
    }
    Ok((out, warnings))
}

/// Adds the parts' warnings to the state, each with the first place in the word that caused it.
fn keep_warnings(machine: &mut Machine, warnings: PartWarnings) {
    for (warning, place) in warnings.into_iter().rev() {
        machine.state.to_mut().warnings.insert(warning, place);
    }
}

/// Cuts `word` into parts of `part` modules.
fn split(alphabet: &Alphabet, word: Modules, part: usize) -> Vec<Range<Offset>> {
    let size_of = |symbols: &[Symbol]| Offset {
        module: symbols.len(),
        value: if word.values.is_empty() { 0 } else { alphabet.count_values(symbols) },
    };
    let sizes: Vec<Offset> = word.symbols.par_chunks(part).map(size_of).collect();
    let mut parts = Vec::with_capacity(sizes.len());
    let mut start = Offset::default();
    for size in sizes {
        parts.push(start..start + size);
        start = start + size;
    }
    parts
}
