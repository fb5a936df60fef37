//! Colours: sRGB in the user's files and in pictures, linear everywhere between.

use std::fmt;

use glam::Vec3;
use serde::de::{self, Deserialize, Deserializer, SeqAccess, Visitor};

/// A linear colour, written in files as `"#rrggbb"` or as three sRGB numbers from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour(pub Vec3);

impl Colour {
    /// Decodes sRGB values from 0 to 1, by the standard's transfer function.
    pub fn from_srgb(srgb: Vec3) -> Self {
        let decode =
            |c: f32| if c <= 0.04045 { c / 12.92 } else { ((c + 0.055) / 1.055).powf(2.4) };
        Self(srgb.clamp(Vec3::ZERO, Vec3::ONE).map(decode))
    }

    /// Decodes the sRGB colour `0xrrggbb`.
    pub fn from_hex(hex: u32) -> Self {
        let [_, rgb @ ..] = hex.to_be_bytes().map(|byte| f32::from(byte) / 255.0);
        Self::from_srgb(rgb.into())
    }

    pub fn to_srgb(self) -> Vec3 {
        let encode =
            |c: f32| if c <= 0.003_130_8 { c * 12.92 } else { 1.055 * c.powf(1.0 / 2.4) - 0.055 };
        self.0.clamp(Vec3::ZERO, Vec3::ONE).map(encode)
    }
}

/// The colour at `tone`, from 0 to 1, along evenly spaced `colours`, of which there is at least one.
#[inline]
pub fn gradient(colours: &[Colour], tone: f32) -> Vec3 {
    let last = colours.len() - 1;
    let at = tone.clamp(0.0, 1.0) * last as f32;
    colours[at as usize].0.lerp(colours[(at as usize + 1).min(last)].0, at - (at as usize) as f32)
}

/// The relative luminance of a linear colour, by the weights of Rec. 709.
pub fn luminance(linear: Vec3) -> f32 {
    linear.dot(Vec3::new(0.2126, 0.7152, 0.0722))
}

impl<'de> Deserialize<'de> for Colour {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ColourVisitor)
    }
}

struct ColourVisitor;

impl<'de> Visitor<'de> for ColourVisitor {
    type Value = Colour;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a colour such as \"#5a7d2a\", or three numbers from 0 to 1")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Colour, E> {
        let digits =
            text.strip_prefix('#').filter(|digits| digits.len() == 6 && !digits.starts_with('+'));
        let hex = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
        hex.map(Colour::from_hex).ok_or_else(|| E::invalid_value(de::Unexpected::Str(text), &self))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Colour, A::Error> {
        let mut srgb = Vec3::ZERO;
        for k in 0..3 {
            srgb[k] = items.next_element()?.ok_or_else(|| de::Error::invalid_length(k, &self))?;
            if !(0.0..=1.0).contains(&srgb[k]) {
                return Err(de::Error::invalid_value(de::Unexpected::Float(srgb[k].into()), &self));
            }
        }
        Ok(Colour::from_srgb(srgb))
    }
}

/// Dims a linear colour until no part of it is above 1, which keeps its hue.
#[inline]
pub fn within_white(colour: Vec3) -> Vec3 {
    colour / colour.max_element().max(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn middle_grey_is_as_in_the_srgb_standard() {
        let grey: Colour = ron::from_str("\"#808080\"").unwrap();
        assert!((grey.0.x - 0.215_86).abs() < 1e-4);
        assert!((grey.to_srgb().x * 255.0 - 128.0).abs() < 1e-2);
        assert_eq!(ron::from_str::<Colour>("(1, 0, 0.0)").unwrap().0, Vec3::X);
        assert!(ron::from_str::<Colour>("(255, 0, 0)").is_err());
    }
}
