//! The preview path tracer, and the pictures that it makes.

mod animation;
mod camera;
mod charts;
mod denoise;
mod drawing;
mod false_colour;
mod film;
mod lights;
mod panels;
mod picture;
mod sheet;
mod sky;
mod tracer;

pub use animation::Animation;
pub use camera::Camera;
pub use charts::{Dot, map_from_above, numbers_over_time, species_colour};
pub use false_colour::false_colour;
pub use lights::Lights;
pub use panels::{Mark, Panel, panels, round_steps};
pub use picture::Picture;
pub use sheet::ContactSheet;
pub use tracer::PathTracer;

/// How large and how clean a picture is.
#[derive(Clone, Copy, Debug)]
pub struct Quality {
    pub width: usize,
    pub height: usize,
    pub samples: usize,
    /// Photographic stops to add to the exposure that suits the lights.
    pub exposure: f32,
}

impl Quality {
    /// For a frame of the animation that goes with a still of this quality.
    pub fn thumbnail(self) -> Self {
        let shrink = |pixels: usize| (pixels * 3 / 8).max(1);
        Self {
            width: shrink(self.width),
            height: shrink(self.height),
            samples: self.samples.div_ceil(3),
            ..self
        }
    }

    pub fn aspect(self) -> f32 {
        self.width as f32 / self.height as f32
    }
}

#[cfg(test)]
mod tests;
