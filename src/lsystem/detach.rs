//! `%(x)` detaches the rest of its branch: the piece moves to the end of the word, and is drawn
//! from then on where the turtle stood when it came off.

use super::grammar::Grammar;
use super::word::{Alphabet, Modules, Offset, Symbol, Word};

/// A `%(x)` and the modules that it detaches.
struct DetachedPiece {
    /// How many brackets were open at the `%`. The piece ends with that branch.
    depth: usize,
    word: Word,
}

impl Grammar {
    fn detaches(&self, symbol: Symbol) -> bool {
        self.alphabet.letter(symbol) == self.dialect.cut && self.alphabet.arity(symbol) > 0
    }

    /// Moves every detached piece to the end of the word. Pieces moved in earlier steps stay first.
    pub(super) fn move_detached(&self, word: Modules) -> Word {
        let mut plant = Word::default();
        let mut pieces: Vec<DetachedPiece> = Vec::new();
        // The indices of the pieces that have not ended yet, with the innermost last.
        let mut open: Vec<usize> = Vec::new();
        let mut depth = 0usize;
        let mut at = Offset::default();
        for &symbol in word.symbols {
            if symbol == Alphabet::CLOSE || self.detaches(symbol) {
                open.pop_if(|piece| pieces[*piece].depth == depth);
            }
            if self.detaches(symbol) {
                open.push(pieces.len());
                pieces.push(DetachedPiece { depth, word: Word::default() });
            }
            match symbol {
                Alphabet::OPEN => depth += 1,
                Alphabet::CLOSE => depth = depth.saturating_sub(1),
                _ => {}
            }
            let next = at.past(self.alphabet.arity(symbol));
            match open.last() {
                Some(&piece) => pieces[piece].word.append(word.part(at..next)),
                None => plant.append(word.part(at..next)),
            }
            at = next;
        }
        pieces.sort_by_key(|piece| piece.depth > 0);
        for piece in &pieces {
            plant.append(piece.word.all());
        }
        plant
    }
}
