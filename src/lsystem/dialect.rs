//! Every way in which the dialects differ. Other code tests these flags, never which dialect it has.

/// The rules of one dialect.
#[derive(Debug)]
pub struct Dialect {
    /// The arrows that a rule may use, longest first.
    pub arrows: &'static [&'static str],
    /// As in C, `//` starts a comment anywhere, a backslash joins any line to the next, and `#if` works
    /// on whole numbers.
    pub c_lines: bool,
    /// Only a tab, not a space, makes a line continue the one above.
    pub tab_continues: bool,
    /// Printed notation is read: `≤`, `ω`, rule labels, `=` and `&` in conditions. A `#define`d
    /// sum is one value.
    pub printed_notation: bool,
    /// A module may have a long name, and `@O`, `?P` and `~l` are single modules.
    pub named_modules: bool,
    /// `^` is left associative and weaker than a sign, `%` and `trunc` work on rounded numbers,
    /// `x / 0` is `x`, and a subscript out of range is clamped.
    pub cpfg_arithmetic: bool,
    /// Parameters are rounded to 32 bits when stored in a word.
    pub single_precision: bool,
    /// An unknown name is 0 with a warning, and a rule's variables keep their values.
    pub loose_variables: bool,
    /// Random numbers come from two sequential streams. `seed:` makes all matching rules compete.
    pub sequential_random: bool,
    /// How deep decomposition and homomorphism go unless the model says; `None` is to the end.
    pub default_depth: Option<usize>,
    /// As in "The Algorithmic Beauty of Plants": `]` in a context skips the rest of its branch, `consider` sees brackets, and
    /// a rule with a context goes before one that would always fire in its place.
    pub book_contexts: bool,
    /// `I(?)` and `R(?, ?)` probe the light, and `age` is the plant's.
    pub senses_environment: bool,
    /// The turtle's settings and the functions come from a view file.
    pub has_view_file: bool,
    /// Characters that are part of a rule's syntax, and so cannot be modules.
    pub reserved: &'static str,
    /// The module that cuts a branch off.
    pub cut: &'static str,
    /// Only `F(l, w, t)`, brackets and the six turns of `.sys` files mean anything to the turtle.
    pub sys_turtle: bool,
    /// The module that ends a sub-L-system.
    pub subsystem_end: &'static str,
    /// Tropisms discard rolls, widths change by increments, and colours come from a table.
    pub cpfg_turtle: bool,
}

pub const NATIVE: Dialect = Dialect {
    arrows: &["-->", "->", "→"],
    c_lines: false,
    tab_continues: false,
    printed_notation: true,
    named_modules: true,
    cpfg_arithmetic: false,
    single_precision: false,
    loose_variables: false,
    sequential_random: false,
    default_depth: None,
    book_contexts: true,
    senses_environment: true,
    has_view_file: false,
    reserved: "<>:*()→",
    cut: "%",
    sys_turtle: false,
    subsystem_end: "?$",
    cpfg_turtle: false,
};

pub const CPFG: Dialect = Dialect {
    arrows: &["-->", "-o>"],
    c_lines: true,
    tab_continues: true,
    printed_notation: false,
    named_modules: false,
    cpfg_arithmetic: true,
    single_precision: true,
    loose_variables: true,
    sequential_random: true,
    default_depth: Some(1),
    book_contexts: false,
    senses_environment: false,
    has_view_file: true,
    reserved: "<>:*()",
    cut: "%",
    sys_turtle: false,
    subsystem_end: "$",
    cpfg_turtle: true,
};

pub const SYS: Dialect = Dialect {
    printed_notation: false,
    named_modules: false,
    senses_environment: false,
    reserved: "()",
    cut: "",
    sys_turtle: true,
    subsystem_end: "",
    cpfg_turtle: true,
    ..NATIVE
};

impl Dialect {
    /// Rounds `value` to the precision with which a word stores parameters.
    #[inline(always)]
    pub fn round_parameter(&self, value: f64) -> f64 {
        if self.single_precision { f64::from(value as f32) } else { value }
    }

    /// The dialect of a model. A model with an `lsystem:` line outside its comments is cpfg's.
    pub fn of(text: &str) -> &'static Self {
        let mut pieces = text.split("/*");
        let before_comments = pieces.next().unwrap_or("");
        let after_comments =
            pieces.map(|piece| piece.split_once("*/").map_or("", |(_, after)| after));
        let code = std::iter::once(before_comments).chain(after_comments);
        let declares = |line: &str| {
            line.split_once(':')
                .is_some_and(|(word, _)| word.trim().eq_ignore_ascii_case("lsystem"))
        };
        // A `/*` inside a `//` comment would hide the `lsystem:` line above. So that line also counts
        // anywhere in a text that has an `endlsystem`.
        let closes = |line: &str| line.trim().eq_ignore_ascii_case("endlsystem");
        let is_cpfg = code.flat_map(str::lines).any(declares)
            || (text.lines().any(declares) && text.lines().any(closes));
        if is_cpfg { &CPFG } else { &NATIVE }
    }
}
