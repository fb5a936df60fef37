//! The keys of a view file that affect geometry.

use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::data::numbers;
use super::{contour, function, surface};
use crate::curve::{Curve, Path};
use crate::error::{Diagnostic, Place, Source};
use crate::lsystem::dialect::Dialect;
use crate::lsystem::files::Files;
use crate::lsystem::style::{MAX_TROPISMS, Style, Tropism, stem_sides};

/// Keys that set cpfg's camera, lights or manner of drawing. They do not affect geometry.
const DISPLAY_KEYS: &[&str] = &[
    "viewpoint",
    "view reference point",
    "twist",
    "projection",
    "front distance",
    "back distance",
    "scale factor",
    "box",
    "shade mode",
    "render mode",
    "z buffer",
    "cue range",
    "font",
    "xfont",
    "winfont",
    "light",
    "light direction",
    "diffuse reflection",
    "ambient light",
    "background",
    "surface ambient",
    "surface diffuse",
    "stationary lights",
    "wireframe line width",
    "min zoom",
    "max zoom",
    "backface culling",
    "gouraud two sided",
    "generate normals",
    "rayshade objects",
    "rayshade scale",
    "interpretation step",
    "antialiasing",
    "concave polygons",
    "environment display",
];

/// Keys that are not supported, each with what happens instead.
const NOT_SUPPORTED: &[(&str, &str)] = &[
    ("line", "segments are drawn as tubes"),
    ("tsurface", "its triangles are not drawn; bind an OBJ mesh in a species instead"),
    ("texture", "organs keep their plain colours"),
    ("blob", "`inblob` gives 0"),
    ("background scene", "it is not drawn; use a scene's props instead"),
];

/// The turtle holds a contour's number in one byte.
const MAX_CONTOURS: usize = 250;

/// All that a model takes from outside its own text.
pub struct View {
    pub style: Style,
    pub functions: Vec<Curve>,
    /// The names of a function set's functions, with their numbers.
    pub names: Vec<(String, usize)>,
    pub paths: Vec<Path>,
    pub warnings: Vec<Diagnostic>,
}

impl View {
    pub fn new(dialect: &Dialect, palette: Vec<Option<Vec3>>) -> Self {
        let style = Style { palette, ..Style::new(dialect) };
        Self {
            style,
            functions: Vec::new(),
            names: Vec::new(),
            paths: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Reads one line of the view file. A function that cannot be read is an error, because the word
    /// depends on it. Any other mistake is a warning.
    pub fn read(
        &mut self,
        line: &str,
        place: &Place,
        files: &mut dyn Files,
    ) -> Result<(), Diagnostic> {
        let (key, text) = line.split_once(':').unwrap_or((line, ""));
        let key = key.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
        let value = ViewValue { text: text.trim(), place };
        if key == "function" || key == "function set" {
            let found =
                function::parse(&value.file(0, files)?, value.numbers_from(1).first().copied())?;
            if found.is_empty() && key == "function" {
                return Err(function::missing(place));
            }
            for (name, curve) in found {
                self.functions.push(curve);
                if key == "function set" {
                    self.names.push((name, self.functions.len()));
                }
            }
        } else if let Err(mistake) = self.read_geometry(&key, &value, files) {
            self.warnings.push(mistake.into_warning());
        }
        Ok(())
    }

    fn read_geometry(
        &mut self,
        key: &str,
        value: &ViewValue,
        files: &mut dyn Files,
    ) -> Result<(), Diagnostic> {
        let style = &mut self.style;
        let word = value.text.to_lowercase();
        let is_on = !word.starts_with("off");
        match key {
            "angle increment" => style.angle = value.number()?,
            "angle factor" => {
                let angle = 360.0 / value.number()?;
                style.angle = if angle.is_finite() { angle } else { 0.0 };
            }
            "initial line width" => {
                style.width = Some(value.number()?);
                style.widths_in_pixels = word.contains('p');
            }
            "line width increment" => style.width_increment = value.number()?,
            "line style" => style.widths_in_pixels = word.starts_with("pixel"),
            "tapered lines" => style.tapers = is_on,
            "contour sides" => style.sides = stem_sides(value.number()?),
            "polygonization level" => style.sides = stem_sides((value.number()? + 1.0).exp2()),
            "twist of cylinders" => style.twists = is_on,
            "initial scale" => style.scale = value.number()?,
            "scale multiplier" => style.scale_multiplier = value.number()?,
            "initial color" => style.colour = value.number()?,
            "color increment" => style.colour_increment = value.number()?,
            "interpretation past %" => style.draws_past_cut = is_on,
            "tropism direction" => style.old_tropism.direction = value.direction(value.text)?,
            "initial elasticity" => style.old_tropism.elasticity = value.number()?,
            "elasticity increment" => style.old_tropism.increment = value.number()?,
            "tropism" | "torque" if style.tropisms.len() == MAX_TROPISMS => {
                return Err(value.place.error(format!(
                    "this is past the limit of {MAX_TROPISMS} tropisms and torques"
                )));
            }
            "tropism" | "torque" => style.tropisms.push(value.tropism(key == "torque")?),
            "surface" => {
                let letter = value.text.chars().next().unwrap_or(' ');
                let surface = surface::parse(
                    &value.file(1, files)?,
                    letter,
                    &value.numbers_from(2),
                    &style.palette,
                )?;
                style.surfaces.retain(|earlier| earlier.letter != letter);
                style.surfaces.push(surface);
            }
            "contour" if style.contours.len() == MAX_CONTOURS => {
                return Err(value
                    .place
                    .error(format!("this is past the limit of {MAX_CONTOURS} contours")));
            }
            "contour" => {
                let (path, is_closed) = contour::parse(&value.file(1, files)?)?;
                style.contours.push((value.number()?, contour::cross_section(&path, is_closed)));
            }
            "curve" => match value.file(0, files).and_then(|source| contour::parse(&source)) {
                Ok((path, _)) => self.paths.push(path),
                Err(mistake) => {
                    // A curve that cannot be read still takes its number, so later ones keep theirs.
                    self.paths.push(Path::b_spline(&[DVec3::ZERO; 4]));
                    return Err(mistake);
                }
            },
            _ if DISPLAY_KEYS.contains(&key) => {}
            _ => {
                let message = match NOT_SUPPORTED.iter().find(|&&(name, _)| name == key) {
                    Some((_, effect)) => format!("`{key}:` is not supported: {effect}"),
                    None => format!("unknown view key `{key}`, skipped"),
                };
                return Err(value.place.error(message));
            }
        }
        Ok(())
    }
}

/// The text after a key's colon.
struct ViewValue<'a> {
    text: &'a str,
    place: &'a Place,
}

impl ViewValue<'_> {
    /// The number that the text starts with. As in C, whatever follows the number is ignored.
    fn number(&self) -> Result<f64, Diagnostic> {
        let end = self
            .text
            .find(|c: char| !c.is_ascii_digit() && !"+-.eE( ".contains(c))
            .unwrap_or(self.text.len());
        if self.text[end..].starts_with(['*', '/']) {
            return Err(self
                .place
                .error("a view file takes plain numbers, so this line is skipped"));
        }
        numbers(&self.text[..end])
            .first()
            .copied()
            .ok_or_else(|| self.place.error("this line needs a number, so it is skipped"))
    }

    /// The numbers from the word with this index onward.
    fn numbers_from(&self, word: usize) -> Vec<f64> {
        self.text.split_whitespace().skip(word).flat_map(numbers).collect()
    }

    /// Reads the file that the word with this index names.
    fn file(&self, word: usize, files: &mut dyn Files) -> Result<Arc<Source>, Diagnostic> {
        let name = self
            .text
            .split_whitespace()
            .nth(word)
            .ok_or_else(|| self.place.error("this line names no file"))?;
        files.text(&self.place.source.sibling(name), self.place)
    }

    fn direction(&self, text: &str) -> Result<DVec3, Diagnostic> {
        let vector = numbers(text).first_chunk().map(|&xyz| DVec3::from(xyz).normalize_or_zero());
        vector.ok_or_else(|| {
            self.place.error("this line needs a direction of three numbers, so it is skipped")
        })
    }

    /// `T: x y z A: angle I: intensity E: elasticity S: step`, in any order.
    fn tropism(&self, is_torque: bool) -> Result<Tropism, Diagnostic> {
        let text = self.text.to_uppercase();
        let after = |label: &str| text.split_once(label).map_or("", |(_, rest)| rest);
        let number =
            |label: &str, default: f64| numbers(after(label)).first().copied().unwrap_or(default);
        Ok(Tropism {
            direction: self.direction(after("T:"))?,
            angle: number("A:", 0.0),
            intensity: number("I:", 1.0),
            elasticity: number("E:", 0.0),
            increment: number("S:", 0.0),
            is_torque,
        })
    }
}
