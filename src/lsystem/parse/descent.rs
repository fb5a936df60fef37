//! Decides which module of a successor inherits each predecessor module's id, so that an organ is
//! followed from step to step.

use std::collections::HashMap;

use crate::lsystem::grammar::{Descent, Pattern};
use crate::lsystem::word::{Alphabet, Symbol};
use crate::random::Key;

/// Chooses each predecessor module's heir. It is the one most likely to be the same organ: the
/// first with its letter outside brackets, else the first letter outside them, else the first with
/// its letter. The others are told apart by their letter and how often it has come before.
pub fn descent(alphabet: &Alphabet, predecessor: &[Pattern], symbols: &[Symbol]) -> Vec<Descent> {
    let mut descent = Vec::new();
    let mut is_outside = Vec::new();
    let mut seen = HashMap::new();
    let mut depth = 0;
    for &symbol in symbols {
        match symbol {
            Alphabet::OPEN => depth += 1,
            Alphabet::CLOSE => depth -= 1,
            _ => {}
        }
        is_outside.push(depth <= 0);
        let count: &mut u64 = seen.entry(alphabet.letter(symbol)).or_default();
        descent.push(Descent::New(Key(*count).named(alphabet.letter(symbol)).0));
        *count += 1;
    }
    let mut heirless: Vec<usize> = (0..predecessor.len()).collect();
    for (by_letter, only_outside) in [(true, true), (false, true), (true, false)] {
        let group = |symbol: Symbol| by_letter.then(|| alphabet.letter(symbol));
        // The modules of each group that may inherit, in reverse, so that `pop` takes the first.
        let mut free = HashMap::<_, Vec<usize>>::new();
        for (at, &symbol) in symbols.iter().enumerate().rev() {
            let suits = (is_outside[at] || !only_outside)
                && (by_letter || alphabet.letter(symbol).starts_with(char::is_alphabetic));
            if suits && matches!(descent[at], Descent::New(_)) {
                free.entry(group(symbol)).or_default().push(at);
            }
        }
        heirless.retain(|&index| {
            let heir = free.get_mut(&group(predecessor[index].symbol)).and_then(Vec::pop);
            if let Some(heir) = heir {
                descent[heir] = Descent::Inherited(index);
            }
            heir.is_none()
        });
    }
    descent
}
