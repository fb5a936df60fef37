//! Loads a scene's `camera`.

use crate::render::Camera;
use crate::scene::ron::FieldPath;
use crate::scene::schema::scene::CameraField;

/// The camera at any time.
pub type KeyedCamera = Box<dyn Fn(f64) -> Camera + Send + Sync>;

pub fn load(field: &FieldPath, camera: &CameraField) -> KeyedCamera {
    let at = camera.at.over_time();
    let look_at = camera.look_at.over_time();
    let fov = camera.fov.over_time();
    let aperture = camera.aperture.over_time();
    // Stand-ins for wrong numbers may have made the two points equal.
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
