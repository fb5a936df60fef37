//! The functions that expressions can call.

use super::dialect::Dialect;

#[derive(Clone, Copy, Debug)]
pub enum Function {
    /// A function that depends on its arguments alone.
    Pure(fn(&[f64]) -> f64),
    Uniform,
    Normal,
    Beta,
    Binomial,
    /// cpfg's `srand`.
    Reseed,
    /// `func(id, x)`: the value of one of the model's curves.
    Curve,
    Keyframe,
    /// This coordinate of a point on a path.
    Path(usize),
    PathLength,
    /// The plant's age.
    Age,
    /// The number of the current derivation step.
    Step,
    /// The derivation length.
    Length,
    SetLength,
}

/// The most arguments that any function takes.
pub const MAX_ARGUMENTS: usize = 5;

/// A function's name, its number of arguments, and what it does.
type BuiltIn = (&'static str, usize, Function);

use Function::Pure;

const COMMON: &[BuiltIn] = &[
    ("sin", 1, Pure(|x| x[0].to_radians().sin())),
    ("cos", 1, Pure(|x| x[0].to_radians().cos())),
    ("tan", 1, Pure(|x| x[0].to_radians().tan())),
    ("asin", 1, Pure(|x| x[0].asin().to_degrees())),
    ("acos", 1, Pure(|x| x[0].acos().to_degrees())),
    ("atan", 1, Pure(|x| x[0].atan().to_degrees())),
    ("exp", 1, Pure(|x| x[0].exp())),
    ("log", 1, Pure(|x| x[0].ln())),
    ("sqrt", 1, Pure(|x| x[0].sqrt())),
    ("fabs", 1, Pure(|x| x[0].abs())),
    ("floor", 1, Pure(|x| x[0].floor())),
    ("ceil", 1, Pure(|x| x[0].ceil())),
    ("sign", 1, Pure(|x| if x[0] == 0.0 { 0.0 } else { x[0].signum() })),
    ("ran", 1, Function::Uniform),
    ("nran", 2, Function::Normal),
    ("bran", 2, Function::Beta),
    ("biran", 2, Function::Binomial),
    ("func", 2, Function::Curve),
];

const NATIVE: &[BuiltIn] = &[
    ("abs", 1, Pure(|x| x[0].abs())),
    ("trunc", 1, Pure(|x| x[0].trunc())),
    ("round", 1, Pure(|x| x[0].round())),
    ("atan2", 2, Pure(|x| x[0].atan2(x[1]).to_degrees())),
    ("pow", 2, Pure(|x| x[0].powf(x[1]))),
    ("min", 2, Pure(|x| x[0].min(x[1]))),
    ("max", 2, Pure(|x| x[0].max(x[1]))),
    ("clamp", 3, Pure(|x| x[0].max(x[1]).min(x[2]))),
    ("mix", 3, Pure(|x| x[0] + (x[1] - x[0]) * x[2])),
    ("keyframe", 5, Function::Keyframe),
];

const CPFG: &[BuiltIn] = &[
    ("trunc", 1, Pure(|x| (x[0] + 0.5).floor())),
    ("atan", 2, Pure(|x| x[1].atan().to_degrees())),
    ("curveX", 2, Function::Path(0)),
    ("curveY", 2, Function::Path(1)),
    ("curveZ", 2, Function::Path(2)),
    ("curveGAL", 1, Function::PathLength),
    ("srand", 1, Function::Reseed),
    ("GetDerivationLength", 0, Function::Length),
    ("GetDerivationLength", 1, Function::Length),
    ("SetDerivationLength", 1, Function::SetLength),
];

/// The functions that `dialect` has.
pub fn of(dialect: &Dialect) -> impl Iterator<Item = &'static BuiltIn> + Clone {
    COMMON.iter().chain(if dialect.cpfg_arithmetic { CPFG } else { NATIVE })
}

/// Functions that are refused, because they would let a model read or write files.
pub const REFUSED: &[&str] = &["fopen", "fclose", "fflush", "fprintf", "fscanf"];

/// Functions that drive cpfg's own window. Here they return 0, with a warning.
pub const INERT: &[&str] = &[
    "stop", "Display", "display", "play", "inblob", "vvXmin", "vvXmax", "vvYmin", "vvYmax",
    "vvZmin", "vvZmax", "vvScale",
];
