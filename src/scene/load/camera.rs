//! Loads a scene's `camera`.

use std::collections::BTreeMap;

use glam::Vec3;

use crate::curve::Curve;
use crate::pose::Instant;
use crate::scene::camera::{Aim, Follow, Keyed, SceneCamera};
use crate::scene::ron::FieldPath;
use crate::scene::schema::camera::{CameraField, KeyClock};
use crate::scene::schema::keyed::{Joining, KeyedNumber, KeyedPoint};

impl CameraField {
    fn joining(&self) -> Joining {
        if self.eases { Curve::eased } else { Curve::straight }
    }

    fn on_its_clock<T>(
        &self,
        fps: f64,
        value: impl Fn(f64) -> T + Send + Sync + 'static,
    ) -> Keyed<T> {
        match self.keys {
            KeyClock::Time => Box::new(move |instant| value(instant.growth_time)),
            KeyClock::Frames => Box::new(move |instant| value(1.0 + instant.film_time * fps)),
        }
    }

    pub fn point(&self, keys: &KeyedPoint, fps: f64) -> Keyed<Vec3> {
        self.on_its_clock(fps, keys.joined(self.joining()))
    }
}

/// `names` has those of the plants, by id.
pub fn load(
    field: &FieldPath,
    camera: &CameraField,
    fps: f64,
    names: &BTreeMap<usize, String>,
) -> Option<SceneCamera> {
    let number = |keys: &KeyedNumber| camera.on_its_clock(fps, keys.joined(camera.joining()));
    let aim = match (&camera.at, &camera.follow) {
        (_, Some(follow)) => {
            for replaced in ["at", "look_at"].into_iter().filter(|name| field.at(name).is_given()) {
                field.at(replaced).refuse(
                    format!("`follow` takes the place of `{replaced}`"),
                    "leave out one of the two",
                );
            }
            let plant = follow
                .plant
                .as_ref()
                .and_then(|name| named(&field.at("follow").at("plant"), name, names));
            let [azimuth, elevation, fill] =
                [&follow.azimuth, &follow.elevation, &follow.fill].map(number);
            Aim::Follow(Follow { plant, azimuth, elevation, fill })
        }
        (Some(at), None) => {
            let [at, look_at] = [at, &camera.look_at].map(|keys| camera.point(keys, fps));
            // Stand-ins for wrong numbers may have made the two points equal.
            if !field.document.has_errors() && at(Instant::default()) == look_at(Instant::default())
            {
                field.at("look_at").refuse(
                    "the camera looks at the place where it stands",
                    "move `at` or `look_at`",
                );
            }
            Aim::Keyed { at, look_at }
        }
        (None, None) => {
            field.refuse(
                "the camera has no `at`",
                "give it a place, such as `at: (0, 2, 10)`, or `follow: ()`",
            );
            return None;
        }
    };
    Some(SceneCamera { aim, fov: number(&camera.fov), aperture: number(&camera.aperture) })
}

/// The id of the plant of this name.
fn named(field: &FieldPath, name: &str, names: &BTreeMap<usize, String>) -> Option<u32> {
    let id = names.iter().find(|(_, own)| *own == name).map(|(&id, _)| id as u32);
    if id.is_none() {
        let known: Vec<&str> = names.values().map(String::as_str).collect();
        field.report(|place| {
            let error = place.error(format!("no plant is named `{name}`"));
            if known.is_empty() {
                error.help("give a `One` a `name`")
            } else {
                error.suggest(name, &known)
            }
        });
    }
    id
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
