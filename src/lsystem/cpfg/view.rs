//! The keys of a view file that affect geometry.

use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::data::numbers;
use super::{contour, function, surface};
use crate::curve::{Curve, Path};
use crate::error::{Diagnostic, Place, Source};
use crate::lsystem::Files;
use crate::lsystem::dialect::Dialect;
use crate::lsystem::turtle::{MAX_TROPISMS, Style, Tropism};

/// These set the camera, the lights or the manner of drawing.
const OF_THE_PICTURE: &[&str] = &[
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

const NOT_SUPPORTED: &[(&str, &str)] = &[
    ("line", "segments are drawn as tubes"),
    ("tsurface", "its triangles are not drawn; bind an OBJ mesh in a species instead"),
    ("texture", "organs keep their plain colours"),
    ("blob", "`inblob` gives 0"),
    ("background scene", "it is not drawn; use a scene's props instead"),
];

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

    /// Takes in one line. Only a function that cannot be read is an error, as the word depends on it.
    pub fn read(
        &mut self,
        line: &str,
        place: &Place,
        files: &mut dyn Files,
    ) -> Result<(), Diagnostic> {
        let (key, text) = line.split_once(':').unwrap_or((line, ""));
        let key = key.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
        let entry = Entry { text: text.trim(), place };
        if key == "function" || key == "function set" {
            let found =
                function::parse(&entry.file(0, files)?, entry.numbers_from(1).first().copied())?;
            if found.is_empty() && key == "function" {
                return Err(function::missing(place));
            }
            for (name, curve) in found {
                self.functions.push(curve);
                self.names.extend((key == "function set").then_some((name, self.functions.len())));
            }
        } else if let Err(mistake) = self.geometry(&key, &entry, files) {
            self.warnings.push(mistake.into_warning());
        }
        Ok(())
    }

    fn geometry(
        &mut self,
        key: &str,
        entry: &Entry,
        files: &mut dyn Files,
    ) -> Result<(), Diagnostic> {
        let (style, word) = (&mut self.style, entry.text.to_lowercase());
        let is_on = !word.starts_with("off");
        match key {
            "angle increment" => style.angle = entry.number()?,
            "angle factor" => {
                style.angle =
                    Some(360.0 / entry.number()?).filter(|angle| angle.is_finite()).unwrap_or(0.0)
            }
            "initial line width" => {
                (style.width, style.widths_in_pixels) = (Some(entry.number()?), word.contains('p'))
            }
            "line width increment" => style.width_increment = entry.number()?,
            "line style" => style.widths_in_pixels = word.starts_with("pixel"),
            "tapered lines" => style.tapers = is_on,
            "contour sides" => style.sides = entry.number()?.clamp(3.0, 128.0) as u8,
            "polygonization level" => {
                style.sides = (entry.number()? + 1.0).exp2().clamp(3.0, 128.0) as u8
            }
            "twist of cylinders" => style.twists = is_on,
            "initial scale" => style.scale = entry.number()?,
            "scale multiplier" => style.scale_multiplier = entry.number()?,
            "initial color" => style.colour = entry.number()?,
            "color increment" => style.colour_increment = entry.number()?,
            "interpretation past %" => style.draws_past_cut = is_on,
            "tropism direction" => style.old_tropism.direction = entry.direction(entry.text)?,
            "initial elasticity" => style.old_tropism.elasticity = entry.number()?,
            "elasticity increment" => style.old_tropism.increment = entry.number()?,
            "tropism" | "torque" if style.tropisms.len() == MAX_TROPISMS => {
                return Err(entry.place.error(format!(
                    "this is past the limit of {MAX_TROPISMS} tropisms and torques"
                )));
            }
            "tropism" | "torque" => style.tropisms.push(entry.tropism(key == "torque")?),
            "surface" => {
                let letter = entry.text.chars().next().unwrap_or(' ');
                let surface = surface::parse(
                    &entry.file(1, files)?,
                    letter,
                    &entry.numbers_from(2),
                    &style.palette,
                )?;
                style.surfaces.retain(|earlier| earlier.letter != letter);
                style.surfaces.push(surface);
            }
            "contour" if style.contours.len() == MAX_CONTOURS => {
                return Err(entry
                    .place
                    .error(format!("this is past the limit of {MAX_CONTOURS} contours")));
            }
            "contour" => {
                let (path, is_closed) = contour::parse(&entry.file(1, files)?)?;
                style.contours.push((entry.number()?, contour::cross_section(&path, is_closed)));
            }
            "curve" => {
                // One that cannot be read still takes its number.
                let path = entry.file(0, files).and_then(|source| contour::parse(&source));
                self.paths.push(
                    path.as_ref()
                        .map_or_else(|_| Path::b_spline(&[DVec3::ZERO; 4]), |read| read.0.clone()),
                );
                path?;
            }
            _ if OF_THE_PICTURE.contains(&key) => {}
            _ => {
                let effect = NOT_SUPPORTED
                    .iter()
                    .find(|unsupported| unsupported.0 == key)
                    .map(|unsupported| unsupported.1);
                let message = effect
                    .map_or(format!("unknown view key `{key}`, skipped"), |effect| {
                        format!("`{key}:` is not supported: {effect}")
                    });
                return Err(entry.place.error(message));
            }
        }
        Ok(())
    }
}

/// What follows a key.
struct Entry<'a> {
    text: &'a str,
    place: &'a Place,
}

impl Entry<'_> {
    /// As C reads it: the longest start of the text that is a number.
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

    fn numbers_from(&self, word: usize) -> Vec<f64> {
        self.text.split_whitespace().skip(word).flat_map(numbers).collect()
    }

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
        let (angle, intensity, elasticity, increment) =
            (number("A:", 0.0), number("I:", 1.0), number("E:", 0.0), number("S:", 0.0));
        Ok(Tropism {
            direction: self.direction(after("T:"))?,
            angle,
            intensity,
            elasticity,
            increment,
            is_torque,
        })
    }
}
