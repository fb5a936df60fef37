//! Words of modules, as flat arrays.

use std::collections::HashMap;
use std::fmt::{self, Write};
use std::ops::{Add, Range};

use serde::{Deserialize, Serialize};

/// The index of a [`ModuleKind`] in the alphabet. Rules match modules by their symbol.
pub type Symbol = u16;

/// How many significant digits a printed value has. Twelve hide the rounding of sums such as
/// 0.1 + 0.2.
const PRINTED_DIGITS: usize = 12;
/// Whole numbers below this size are printed without an exponent.
const MAX_PRINTED_INTEGER: f64 = 1e16;

/// A letter together with its number of parameters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ModuleKind {
    pub letter: String,
    pub arity: usize,
    /// A quoted first parameter, as in `@L("text")`.
    pub label: Option<String>,
}

/// The symbols of one grammar.
#[derive(Clone, Debug)]
pub struct Alphabet {
    kinds: Vec<ModuleKind>,
    /// The arity of each symbol again, packed for the inner loops.
    arities: Vec<u8>,
    index: HashMap<ModuleKind, Symbol>,
}

impl Alphabet {
    pub const OPEN: Symbol = 0;
    pub const CLOSE: Symbol = 1;
    /// In a right context, `=` stands for the rest of a branch.
    pub const REST: Symbol = 2;

    pub fn new() -> Self {
        let mut alphabet = Self { kinds: Vec::new(), arities: Vec::new(), index: HashMap::new() };
        for letter in ["[", "]", "="] {
            alphabet.intern(ModuleKind { letter: letter.to_owned(), arity: 0, label: None });
        }
        alphabet
    }

    /// The symbol for `kind`, which is added if it is new. Returns `None` when the alphabet is full.
    pub fn intern(&mut self, kind: ModuleKind) -> Option<Symbol> {
        if let Some(&symbol) = self.index.get(&kind) {
            return Some(symbol);
        }
        let symbol = Symbol::try_from(self.kinds.len()).ok()?;
        self.arities.push(u8::try_from(kind.arity).ok()?);
        self.kinds.push(kind.clone());
        self.index.insert(kind, symbol);
        Some(symbol)
    }

    pub fn kinds(&self) -> &[ModuleKind] {
        &self.kinds
    }

    pub fn letter(&self, symbol: Symbol) -> &str {
        &self.kinds[usize::from(symbol)].letter
    }

    #[inline]
    pub fn arity(&self, symbol: Symbol) -> usize {
        self.arities[usize::from(symbol)].into()
    }

    pub fn count_values(&self, symbols: &[Symbol]) -> usize {
        symbols.iter().map(|&symbol| self.arity(symbol)).sum()
    }
}

/// A sequence of modules. A value is NaN only while it is a `?` that waits for its answer.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Word {
    pub symbols: Vec<Symbol>,
    pub values: Vec<f64>,
    /// The id of each module. Empty when nothing needs ids.
    pub ids: Vec<u64>,
}

/// A borrowed run of modules: a word, or a part of one.
#[derive(Clone, Copy)]
pub struct Modules<'a> {
    pub symbols: &'a [Symbol],
    pub values: &'a [f64],
    pub ids: &'a [u64],
}

/// A position in a word, as the number of modules and of values before it. It also serves as a size.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Offset {
    pub module: usize,
    pub value: usize,
}

impl Word {
    pub fn all(&self) -> Modules<'_> {
        Modules { symbols: &self.symbols, values: &self.values, ids: &self.ids }
    }

    pub fn end(&self) -> Offset {
        self.all().end()
    }

    #[inline]
    pub fn append(&mut self, modules: Modules) {
        extend(&mut self.symbols, modules.symbols);
        extend(&mut self.values, modules.values);
        extend(&mut self.ids, modules.ids);
    }

    pub fn truncate(&mut self, end: Offset) {
        self.symbols.truncate(end.module);
        self.values.truncate(end.value);
        self.ids.truncate(end.module);
    }

    /// Writes the word on one line, without spaces.
    pub fn print(
        &self,
        alphabet: &Alphabet,
        single_precision: bool,
        out: &mut impl Write,
    ) -> fmt::Result {
        let mut values = self.values.iter();
        for &symbol in &self.symbols {
            let ModuleKind { letter, arity, label } = &alphabet.kinds[usize::from(symbol)];
            out.write_str(letter)?;
            let mut separator = '(';
            if let Some(label) = label {
                write!(out, "(\"{label}\"")?;
                separator = ',';
            }
            for &value in values.by_ref().take(*arity) {
                out.write_char(separator)?;
                separator = ',';
                print_value(value, single_precision, out)?;
            }
            if separator == ',' {
                out.write_char(')')?;
            }
        }
        Ok(())
    }
}

impl Modules<'_> {
    pub fn end(&self) -> Offset {
        Offset { module: self.symbols.len(), value: self.values.len() }
    }

    #[inline]
    pub fn part(&self, Range { start, end }: Range<Offset>) -> Self {
        Self {
            symbols: &self.symbols[start.module..end.module],
            values: &self.values[start.value..end.value],
            ids: self.ids.get(start.module..end.module).unwrap_or(&[]),
        }
    }

    #[inline]
    pub fn first_id(&self) -> u64 {
        self.ids.first().copied().unwrap_or(0)
    }
}

impl Add for Offset {
    type Output = Self;

    #[inline]
    fn add(self, more: Self) -> Self {
        Self { module: self.module + more.module, value: self.value + more.value }
    }
}

impl Offset {
    /// The position after one more module.
    #[inline]
    pub fn past(self, arity: usize) -> Self {
        Self { module: self.module + 1, value: self.value + arity }
    }
}

/// Appends `run`. Most runs are empty or of one item, for which calling `memcpy` costs more than the copy.
#[inline]
fn extend<T: Copy>(list: &mut Vec<T>, run: &[T]) {
    match *run {
        [] => {}
        [one] => list.push(one),
        _ => list.extend_from_slice(run),
    }
}

fn print_value(value: f64, single_precision: bool, out: &mut impl Write) -> fmt::Result {
    let mut buffer = zmij::Buffer::new();
    if value.is_nan() {
        out.write_char('?')
    } else if value.fract() == 0.0 && value.abs() < MAX_PRINTED_INTEGER {
        out.write_str(itoa::Buffer::new().format(value as i64))
    } else if single_precision {
        print_number(buffer.format(value as f32), out)
    } else {
        let text = buffer.format(value);
        // One of the characters is the decimal point.
        if text.len() <= PRINTED_DIGITS + 1 {
            return print_number(text, out);
        }
        let rounded: f64 = format!("{value:.*e}", PRINTED_DIGITS - 1).parse().unwrap_or(value);
        let text = buffer.format(rounded);
        print_number(text.strip_suffix(".0").unwrap_or(text), out)
    }
}

/// A word's exponents have no plus sign: `1e20`.
fn print_number(text: &str, out: &mut impl Write) -> fmt::Result {
    for part in text.split('+') {
        out.write_str(part)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::print_value;

    #[test]
    fn numbers_print_in_their_shortest_form() {
        for (value, single_precision, wanted) in [
            (0.1 + 0.2, false, "0.3"),
            (1e20, false, "1e20"),
            (-1.5e20, true, "-1.5e20"),
            (1.234_567_89e20, false, "1.23456789e20"),
            (1.234_567_890_123_4e20, false, "1.23456789012e20"),
            (2.5e-7, false, "2.5e-7"),
            (0.000_025, true, "0.000025"),
        ] {
            let mut text = String::new();
            print_value(value, single_precision, &mut text).unwrap();
            assert_eq!(text, wanted);
        }
    }
}
