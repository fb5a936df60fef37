//! How a species' stems look.

use glam::Vec3;

use super::bark_look::BarkLook;
use crate::colour::Colour;
use crate::schema::{POSITIVE, defaults, record};

record! {
    /// How a species' stems look.
    #[derive(Clone, Debug)]
    pub struct StemLook {
        /// Their colour, unless the model sets one. By default it is olive.
        #[field(default = "\"#6b6a3a\"")]
        pub colour: Colour,
        /// The colour of a `Tree`'s thinnest wood and a `Climber`'s youngest, which turns to
        /// `colour` as it thickens.
        #[field(left_out = "`colour`")]
        pub twig_colour: Option<Colour>,
        /// A `Tree`'s colours as `(diameter, colour)`, from thin wood to thick. They take the place of
        /// `colour` and `twig_colour`.
        #[field(default = "[]", range = POSITIVE, unit = "m", max_items = 32)]
        pub colours: Vec<(f32, Colour)>,
        /// Bark with a normal map, of one scale in metres.
        #[field(left_out = "None, or that of `close_up`")]
        pub bark: Option<BarkLook>,
        /// The sides of the plant's thickest stem. Thinner ones have fewer, down to 3.
        #[field(default = "10", count = 3..=128)]
        pub sides: u32,
    }
    unread {
        /// Whether stems end nearly flat, so that a model keeps the size that its own program gives it.
        pub is_blunt: bool = false,
        /// How many segments a repeat of bark may span, in a model that never puts one in between others.
        pub steady_segments: u32 = 1,
    }
}

impl StemLook {
    /// For a stem of this diameter, in metres. Between two of `colours` it goes by the diameter's
    /// logarithm, since they span twigs and trunks.
    #[inline]
    pub fn colour_by_width(&self, diameter: f32) -> Vec3 {
        let after = self.colours.partition_point(|&(listed, _)| listed < diameter);
        match (self.colours[..after].last(), self.colours.get(after)) {
            (Some(&(thin, from)), Some(&(thick, to))) => {
                from.0.lerp(to.0, (diameter / thin).ln() / (thick / thin).ln())
            }
            (Some(&(_, end)), None) | (None, Some(&(_, end))) => end.0,
            (None, None) => self.colour.0,
        }
    }

    /// For a stem whose radius is so many widths of a twig.
    #[inline]
    pub fn colour_at(&self, thickness: f32) -> Vec3 {
        self.twig_colour
            .unwrap_or(self.colour)
            .0
            .lerp(self.colour.0, ((thickness - 1.5) / 3.0).clamp(0.0, 1.0))
    }
}

impl Default for StemLook {
    fn default() -> Self {
        defaults()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colours_blend_by_ratio_and_hold_past_their_ends() {
        let colours = vec![(0.01, Colour(Vec3::X)), (1.0, Colour(Vec3::Y))];
        let look = StemLook { colours, ..StemLook::default() };
        assert_eq!([0.0, 5.0].map(|it| look.colour_by_width(it)), [Vec3::X, Vec3::Y]);
        assert!(look.colour_by_width(0.1).abs_diff_eq(Vec3::new(0.5, 0.5, 0.0), 1e-5));
    }
}
