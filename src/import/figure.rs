//! The sizes of a plant that can be measured, and the headings and units under which tables give them.

use std::f64::consts::PI;
use std::fmt;

const FOOT: f64 = 0.3048;
const INCH: f64 = 0.0254;

/// The spellings of each unit, and its size in metres.
const LENGTHS: [(&[&str], f64); 5] = [
    (&["m", "metres", "meters"], 1.0),
    (&["cm", "centimetres", "centimeters"], 0.01),
    (&["mm", "millimetres", "millimeters"], 0.001),
    (&["ft", "feet"], FOOT),
    (&["in", "inch", "inches"], INCH),
];
/// The same in square metres.
const AREAS: [(&[&str], f64); 3] =
    [(&["m2", "sqm"], 1.0), (&["cm2", "sqcm"], 1e-4), (&["ft2", "sqft"], FOOT * FOOT)];

/// Each heading, with the figure that it gives and the factor that turns it into that.
const HEADINGS: [(&str, Figure, f64); 8] = [
    ("height", Figure::Height, 1.0),
    ("dbh", Figure::Dbh, 1.0),
    ("girth", Figure::Dbh, 1.0 / PI),
    ("crown_radius", Figure::CrownRadius, 1.0),
    ("crown_diameter", Figure::CrownRadius, 0.5),
    ("crown_width", Figure::CrownRadius, 0.5),
    ("crown_base", Figure::CrownBase, 1.0),
    ("leaf_area", Figure::LeafArea, 1.0),
];

/// A size of a plant, in the unit that foresters use for it. It prints with that unit, as `dbh_cm`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Figure {
    /// [`Plant::height`](crate::Plant::height), in metres.
    Height,
    /// [`Plant::dbh`](crate::Plant::dbh) in centimetres, or 0 for a plant that is too short to have one.
    Dbh,
    /// [`Plant::crown_radius`](crate::Plant::crown_radius), in metres.
    CrownRadius,
    /// [`Plant::crown_base`](crate::Plant::crown_base), in metres.
    CrownBase,
    /// [`Plant::leaf_area`](crate::Plant::leaf_area), in square metres.
    LeafArea,
}

impl Figure {
    pub(crate) const ALL: [Self; 5] =
        [Self::Height, Self::Dbh, Self::CrownRadius, Self::CrownBase, Self::LeafArea];

    /// Its unit, in metres or square metres.
    pub(crate) fn unit(self) -> f64 {
        if self == Self::Dbh { 0.01 } else { 1.0 }
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Height => "height_m",
            Self::Dbh => "dbh_cm",
            Self::CrownRadius => "crown_radius_m",
            Self::CrownBase => "crown_base_m",
            Self::LeafArea => "leaf_area_m2",
        })
    }
}

/// What a heading such as `Crown width (ft)` says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Heading {
    /// `factor` turns the numbers under it into the figure's own unit.
    Figure {
        figure: Figure,
        factor: f64,
        has_unit: bool,
    },
    Age,
    /// It starts as a known heading does, and goes on with something other than a unit of that.
    UnknownUnit,
    Other,
}

impl Heading {
    pub fn of(text: &str) -> Self {
        let words = words(text);
        if let Some(unit) = unit_after("age", &words) {
            let is_years = ["", "y", "yr", "yrs", "year", "years"].contains(&unit.as_str());
            return if is_years { Self::Age } else { Self::UnknownUnit };
        }
        for (name, figure, factor) in HEADINGS {
            let Some(unit) = unit_after(name, &words) else { continue };
            if unit.is_empty() {
                return Self::Figure { figure, factor, has_unit: false };
            }
            let units = if figure == Figure::LeafArea { &AREAS[..] } else { &LENGTHS[..] };
            return match units.iter().find(|(names, _)| names.contains(&unit.as_str())) {
                Some((_, size)) => {
                    Self::Figure { figure, factor: factor * size / figure.unit(), has_unit: true }
                }
                None => Self::UnknownUnit,
            };
        }
        Self::Other
    }
}

/// The words of a heading in lower case, without the marks between them.
fn words(text: &str) -> Vec<String> {
    let text = text.to_lowercase().replace('²', "2").replace('%', " percent");
    let words = text.split(|letter: char| !letter.is_alphanumeric());
    words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// If the first words spell `name`, the rest of them run together, as in `height in m`.
fn unit_after(name: &str, words: &[String]) -> Option<String> {
    let name = name.replace('_', "");
    let count = (1..=words.len()).find(|&count| words[..count].concat() == name)?;
    match &words[count..] {
        [first, unit @ ..] if first == "in" && !unit.is_empty() => Some(unit.concat()),
        unit => Some(unit.concat()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headings_give_their_units() {
        let cases = [
            ("Height (ft)", Figure::Height, 0.3048),
            ("height in cm", Figure::Height, 0.01),
            ("DBH [in]", Figure::Dbh, 2.54),
            ("dbh_m", Figure::Dbh, 100.0),
            ("Girth, mm", Figure::Dbh, 0.031831),
            ("CrownWidth", Figure::CrownRadius, 0.5),
            ("Leaf area (cm²)", Figure::LeafArea, 0.0001),
            ("leaf-area / m^2", Figure::LeafArea, 1.0),
        ];
        for (text, wanted, size) in cases {
            let Heading::Figure { figure, factor, .. } = Heading::of(text) else {
                panic!("{text}")
            };
            assert!(figure == wanted && (factor - size).abs() < 1e-6, "{text}: {factor}");
        }
        for text in ["leaf_area_m", "leaf area index", "height (yd)", "height %", "age_months"] {
            assert_eq!(Heading::of(text), Heading::UnknownUnit, "{text}");
        }
        assert_eq!(Heading::of("Age (years)"), Heading::Age);
        assert_eq!(Heading::of("agency"), Heading::Other);
    }
}
