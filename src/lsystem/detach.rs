//! `%(x)` detaches the rest of its branch: the piece moves to the end of the word, and is drawn
//! from then on where the turtle stood when it came off.

use std::ops::Range;

use super::grammar::Grammar;
use super::word::{Alphabet, Mark, Modules, Symbol, Word};

impl Grammar {
    pub(super) fn detaches(&self, symbol: Symbol) -> bool {
        self.alphabet.letter(symbol) == self.dialect.cut && self.alphabet.arity(symbol) > 0
    }

    /// The word with every piece moved behind the plant. Those that are there already stay first.
    pub(super) fn move_detached(&self, word: Modules) -> Word {
        let (mut plant, mut pieces) = (Word::default(), Vec::<(usize, Word)>::new());
        // The pieces being gathered, each with the depth of the branch that it ends with.
        let (mut open, mut depth, mut at) = (Vec::<usize>::new(), 0usize, Mark::default());
        for &symbol in word.symbols {
            let ends_piece = symbol == Alphabet::CLOSE || self.detaches(symbol);
            if ends_piece {
                open.pop_if(|piece| pieces[*piece].0 == depth);
            }
            if self.detaches(symbol) {
                open.push(pieces.len());
                pieces.push((depth, Word::default()));
            }
            depth = (depth + usize::from(symbol == Alphabet::OPEN))
                .saturating_sub((symbol == Alphabet::CLOSE).into());
            let module = Range { start: at, end: at.past(self.alphabet.arity(symbol)) };
            at = module.end;
            open.last().map_or(&mut plant, |&piece| &mut pieces[piece].1).append(word.part(module));
        }
        pieces.sort_by_key(|piece| piece.0 > 0);
        pieces.iter().for_each(|piece| plant.append(piece.1.all()));
        plant
    }
}
