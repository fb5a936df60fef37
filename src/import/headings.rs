//! The names that surveys and lists of points give their columns.

use super::map::{FOOT, MapUnit};

/// The metres in each unit that a heading may end with.
const UNITS: [(&str, f64); 12] = [
    ("m", 1.0),
    ("metres", 1.0),
    ("meters", 1.0),
    ("dm", 0.1),
    ("cm", 0.01),
    ("mm", 0.001),
    ("km", 1000.0),
    ("ft", FOOT),
    ("feet", FOOT),
    ("in", 0.0254),
    ("inch", 0.0254),
    ("inches", 0.0254),
];
/// A pair of coordinates has headings that differ only in one of these ways.
const AXES: [(&str, &str); 4] =
    [("x", "y"), ("east", "north"), ("utme", "utmn"), ("rechts", "hoch")];
/// What may stand beside `x` and `y` in such a heading, apart from one letter.
const QUALIFIERS: [&str; 12] =
    ["coord", "utm", "pos", "point", "plot", "loc", "map", "tree", "stem", "global", "proj", "gps"];
/// These eastings are preferred to others, in this order. ForestGEO's `qx` and `lx` are within a quadrat.
const USUAL_EASTINGS: [&str; 3] = ["x", "gx", "px"];
const LONGITUDES: [&str; 6] = ["longitude", "lon", "long", "lng", "decimallongitude", "londd"];
const LATITUDES: [&str; 4] = ["latitude", "lat", "decimallatitude", "latdd"];

/// A heading in lower case, without its punctuation and its unit.
pub struct Heading {
    pub name: String,
    /// The metres in its unit, if it names one, as `dbh (mm)` and `height_ft` do.
    pub unit: Option<f64>,
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let text = text.to_lowercase();
        let words = text.split(|letter: char| !letter.is_alphanumeric());
        let mut words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
        let mut unit = None;
        if let [_, .., last] = words[..] {
            unit = UNITS.iter().find(|unit| unit.0 == last).map(|unit| unit.1);
            if unit.is_some() || ["deg", "degrees"].contains(&last) {
                words.pop();
            }
        }
        Self { name: words.concat(), unit }
    }
}

/// The column that has the first of these names that any has. A heading without a unit comes first.
pub fn find(headings: &[Heading], names: &[&str]) -> Option<usize> {
    names.iter().find_map(|name| {
        let named = (0..headings.len()).filter(|&column| headings[column].name == *name);
        named.min_by_key(|&column| headings[column].unit.is_some())
    })
}

/// Two columns that run east and north.
#[derive(Clone, Copy)]
pub struct Coordinates {
    pub columns: [usize; 2],
    /// Their unit, if their headings tell it.
    pub unit: Option<MapUnit>,
}

impl Coordinates {
    pub fn new(headings: &[Heading], columns: [usize; 2]) -> Self {
        let [east, north] = columns.map(|column| &headings[column]);
        let are_degrees = LONGITUDES.contains(&&*east.name) && LATITUDES.contains(&&*north.name);
        let unit =
            if are_degrees { Some(MapUnit::Degrees) } else { east.unit.map(MapUnit::Length) };
        Self { columns, unit }
    }

    pub fn in_degrees(headings: &[Heading]) -> Option<Self> {
        Some(Self::new(headings, [find(headings, &LONGITUDES)?, find(headings, &LATITUDES)?]))
    }

    /// The pairs that are not degrees. There are several only if none of them is the usual one.
    pub fn planar(headings: &[Heading]) -> Vec<Self> {
        let mut pairs = Vec::new();
        for (column, Heading { name, .. }) in headings.iter().enumerate() {
            if let Some(north) = northings(name).iter().find_map(|it| find(headings, &[it])) {
                pairs.push(Self::new(headings, [column, north]));
            }
        }
        let named = |name: &&str| pairs.iter().find(|it| headings[it.columns[0]].name == *name);
        match USUAL_EASTINGS.iter().find_map(named) {
            Some(&usual) => vec![usual],
            None => pairs,
        }
    }
}

/// The headings that would make a pair with this one, were it an easting.
fn northings(name: &str) -> Vec<String> {
    let mut northings = Vec::new();
    for (east, north) in AXES {
        for (start, _) in name.match_indices(east) {
            let (before, after) = (&name[..start], &name[start + east.len()..]);
            let rest = [before, after].concat();
            if east != "x" || rest.len() <= 1 || QUALIFIERS.iter().any(|it| rest.contains(it)) {
                northings.push([before, north, after].concat());
            }
        }
    }
    northings
}
