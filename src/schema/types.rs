//! The description of a value in a file: its type, and the fields within it.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::range::Range;

/// A Rust type that files are read into.
pub trait Schema {
    const TYPE: Type;
}

#[derive(Clone, Copy)]
pub enum Type {
    /// A name with nothing after it, as one variant of a choice.
    Unit,
    Bool,
    Number(Precision),
    Text,
    Colour,
    /// The value itself, `Some(value)` or `None`.
    Optional(&'static Type),
    Tuple(&'static [Type]),
    List(&'static Type),
    /// From names to values of this type.
    Map(&'static Type),
    /// One or more `(time, value)` pairs, which have this type, in order of time.
    Keys(&'static Type),
    /// The first of these types that has the form of what is written.
    Either(&'static [Type]),
    /// The numbers in this part of a field are not held to the field's range.
    Unranged(&'static Type),
    /// A type that many fields share, with a name and help of its own.
    Alias(&'static Field),
    Record(&'static Record),
    /// One of the record's fields, each of which stands for a variant.
    Choice(&'static Record),
}

/// How a number is stored. It is checked as it will be stored.
#[derive(Clone, Copy, PartialEq)]
pub enum Precision {
    Integer,
    Single,
    Double,
}

/// The fields of a struct, or the variants of an enum.
pub struct Record {
    /// The name that a file may write before the struct's parentheses.
    pub name: &'static str,
    #[cfg_attr(not(test), expect(dead_code, reason = "only the reference page shows it"))]
    pub help: &'static str,
    pub fields: &'static [Field],
}

/// All that is known of one field. Each method that returns `Self` is an option of `#[field(..)]`.
#[derive(Clone, Copy)]
pub struct Field {
    pub name: &'static str,
    /// Whole sentences of Markdown, with links that are relative to `docs/`.
    pub help: &'static str,
    pub ty: &'static Type,
    pub default: Option<&'static str>,
    pub left_out: Option<&'static str>,
    pub range: Option<Range>,
    pub unit: &'static str,
    pub min_items: usize,
    pub max_items: usize,
    pub rule: Option<Rule>,
    pub unused_if_zero: Option<&'static str>,
}

/// A condition on one field that a range cannot state.
#[derive(Clone, Copy, PartialEq)]
pub enum Rule {
    /// A pair is `(low, high)`.
    Ascending,
    /// A vector is not zero.
    Direction,
    Odd,
}

impl Type {
    /// The type of a variant that holds these values. A single struct shares its parentheses.
    pub const fn variant(values: &'static [Type]) -> Self {
        match values {
            [] => Self::Unit,
            [record @ Self::Record(_)] => *record,
            _ => Self::Tuple(values),
        }
    }
}

impl Record {
    pub fn find(&self, name: &str) -> Option<&'static Field> {
        self.fields.iter().find(|field| field.name == name)
    }

    /// A field that the program itself names.
    pub fn field(&self, name: &str) -> &'static Field {
        self.find(name).unwrap_or_else(|| panic!("`{}` declares no `{name}`", self.name))
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.fields.iter().map(|field| field.name)
    }

    /// Stops the build if a field has a default, which `serde` would not apply in a variant.
    pub const fn without_defaults(self) -> Self {
        let mut index = 0;
        while index < self.fields.len() {
            assert!(self.fields[index].default.is_none(), "put these fields in a `record!`");
            index += 1;
        }
        self
    }
}

impl Field {
    pub const fn new(name: &'static str, help: &'static str, ty: &'static Type) -> Self {
        Self {
            name,
            help: help.trim_ascii(),
            ty,
            default: None,
            left_out: None,
            range: None,
            unit: "",
            min_items: 0,
            max_items: usize::MAX,
            rule: None,
            unused_if_zero: None,
        }
    }

    /// The value of a field that is left out, as a file would write it.
    pub const fn default(self, text: &'static str) -> Self {
        Self { default: Some(text), ..self }
    }

    /// What it means to leave out a field that has no constant default, in words.
    pub const fn left_out(self, meaning: &'static str) -> Self {
        Self { left_out: Some(meaning), ..self }
    }

    /// The range of each number in the field.
    pub const fn range(self, range: RangeInclusive<f64>) -> Self {
        Self {
            range: Some(Range { min: *range.start(), max: *range.end(), is_whole: false }),
            ..self
        }
    }

    /// The range of a whole number. In a float field, `1e6` is a count too.
    pub const fn count(self, range: RangeInclusive<usize>) -> Self {
        let range = Range { min: *range.start() as f64, max: *range.end() as f64, is_whole: true };
        Self { range: Some(range), ..self }
    }

    pub const fn unit(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    /// The fewest items of a list or map.
    pub const fn min_items(self, min_items: usize) -> Self {
        Self { min_items, ..self }
    }

    /// The most items of a list or map.
    pub const fn max_items(self, max_items: usize) -> Self {
        Self { max_items, ..self }
    }

    pub const fn rule(self, rule: Rule) -> Self {
        Self { rule: Some(rule), ..self }
    }

    /// The field is neither used nor checked while the sibling of this name is 0.
    pub const fn unused_if_zero(self, sibling: &'static str) -> Self {
        Self { unused_if_zero: Some(sibling), ..self }
    }

    /// The range, rule and number of items, in words.
    pub fn constraints(&self) -> String {
        let mut parts = Vec::new();
        if let Some(range) = self.range.filter(|&range| range != Range::FINITE) {
            parts.push(range.to_string());
        }
        match self.rule {
            Some(Rule::Ascending) => parts.push("low then high".to_owned()),
            Some(Rule::Direction) => parts.push("not all 0".to_owned()),
            Some(Rule::Odd) => parts.push("odd".to_owned()),
            None => {}
        }
        match (self.min_items, self.max_items) {
            (0, usize::MAX) => {}
            (1, usize::MAX) => parts.push("not empty".to_owned()),
            (min, usize::MAX) => parts.push(format!("{min} items or more")),
            (0, max) => parts.push(format!("up to {max} items")),
            (min, max) => parts.push(format!("{min} to {max} items")),
        }
        parts.join(", ")
    }
}

macro_rules! plain_types {
    ($($rust:ty => $ty:expr,)*) => {
        $(impl Schema for $rust {
            const TYPE: Type = $ty;
        })*
    };
}

plain_types! {
    bool => Type::Bool,
    u32 => Type::Number(Precision::Integer),
    u64 => Type::Number(Precision::Integer),
    f32 => Type::Number(Precision::Single),
    f64 => Type::Number(Precision::Double),
    String => Type::Text,
    crate::colour::Colour => Type::Colour,
}

impl<T: Schema> Schema for Box<T> {
    const TYPE: Type = T::TYPE;
}

impl<T: Schema> Schema for Option<T> {
    const TYPE: Type = Type::Optional(&T::TYPE);
}

impl<T: Schema> Schema for Vec<T> {
    const TYPE: Type = Type::List(&T::TYPE);
}

impl<T: Schema> Schema for BTreeMap<String, T> {
    const TYPE: Type = Type::Map(&T::TYPE);
}

impl<T: Schema, const N: usize> Schema for [T; N] {
    const TYPE: Type = Type::Tuple(&[T::TYPE; N]);
}

impl<A: Schema, B: Schema> Schema for (A, B) {
    const TYPE: Type = Type::Tuple(&[A::TYPE, B::TYPE]);
}
