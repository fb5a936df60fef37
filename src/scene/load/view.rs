//! A scene's `camera` and `detail`.

use serde::Deserialize;

use super::keyed::{self, Keyed};
use crate::limits;
use crate::render::Camera;
use crate::scene::ron::document::Field;

/// The camera at any time.
pub type KeyedCamera = Box<dyn Fn(f64) -> Camera + Send + Sync>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CameraField {
    at: Keyed<(f64, f64, f64)>,
    look_at: Option<Keyed<(f64, f64, f64)>>,
    fov: Option<Keyed<f64>>,
    aperture: Option<Keyed<f64>>,
}

impl CameraField {
    pub fn camera(&self, field: &Field) -> KeyedCamera {
        let at = keyed::point(field.at("at"), &self.at);
        let look_at = keyed::point(
            field.at("look_at"),
            self.look_at.as_ref().unwrap_or(&Keyed::Constant((0.0, 0.0, 0.0))),
        );
        let fov =
            keyed::number(field.at("fov"), &self.fov, Camera::DEFAULT_FOV.into(), 0.1..=170.0);
        let aperture =
            keyed::number(field.at("aperture"), &self.aperture, 0.0, 0.0..=limits::EXTENT);
        // A point with faulty keys must not be asked for its value.
        if !field.document.has_errors() && at(0.0) == look_at(0.0) {
            field
                .at("look_at")
                .refuse("the camera looks at the place where it stands", "move `at` or `look_at`");
        }
        Box::new(move |time| Camera {
            at: at(time),
            look_at: look_at(time),
            fov: fov(time),
            aperture: aperture(time),
        })
    }
}

/// How much geometry the camera is given. Read from scene files as it stands.
#[derive(Clone, Copy, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LodSettings {
    pub triangles: f64,
    /// What is smaller than about so many pixels of the preview is simplified.
    pub pixels: f32,
    /// Whether to leave out the plants that are more than `margin` metres out of view.
    pub cull: bool,
    pub margin: f32,
}

impl Default for LodSettings {
    fn default() -> Self {
        Self { triangles: 1e7, pixels: 1.0, cull: false, margin: 20.0 }
    }
}

impl LodSettings {
    pub fn check(&self, field: &Field) {
        field.at("triangles").count(self.triangles, 1..=limits::TRIANGLES);
        field.at("pixels").number(self.pixels, 0.01..=100.0);
        field.at("margin").not_negative(self.margin);
    }
}

#[cfg(test)]
mod tests {
    use crate::Scene;

    #[test]
    fn a_camera_without_keys_is_refused() {
        for camera in ["(at: [])", "(at: (1, 1, 1), look_at: [])"] {
            let error = Scene::builder().set("camera", camera).build().err().unwrap();
            assert!(error.to_string().contains("there are no keys"), "{error}");
        }
    }
}
