//! Warns of what is allowed in a scene's `time`, `camera`, `wind` and `season`, but is more likely a slip.

use crate::error::Diagnostic;
use crate::scene::ron::FieldPath;
use crate::scene::schema::camera::{CameraField, KeyClock};
use crate::scene::schema::climate::{SeasonField, WindField};
use crate::scene::schema::keyed::Keyed;
use crate::scene::schema::scene::SceneFile;
use crate::sim::Timeline;

/// With fewer frames to a year than this, a yearly scene only flickers.
const MIN_FRAMES_A_YEAR: f64 = 2.0;

pub fn doubts(root: &FieldPath, file: &SceneFile, timeline: &Timeline) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    let keys = file.time.remap.iter().flat_map(|keys| &keys.0);
    let film = 1.0..=timeline.frames as f64;
    if let Some((index, (frame, _))) = keys.enumerate().find(|(_, key)| !film.contains(&key.0)) {
        let message =
            format!("this key is at frame {frame}, and the frames are 1 to {}", timeline.frames);
        let place = root.at("time").at("remap").item(index).place();
        warnings.push(
            place
                .warning(message)
                .help("keys are `(frame, time)`, and `time.frames` sets the last frame"),
        );
    }
    if let Some(camera) = &file.camera {
        warnings.extend(of_camera(&root.at("camera"), camera, timeline));
    }
    if let Some(wind) = &file.wind {
        warnings.extend(of_period(&root.at("wind").at("period"), wind, timeline));
    }
    if let Some(SeasonField::Yearly) = file.season {
        let years = timeline.frame_time(timeline.frames) - timeline.frame_time(1);
        let warning = |message| root.at("season").place().warning(message);
        if years == 0.0 {
            warnings.push(
                warning("growth is held, so no year passes")
                    .help("key the days, as in `Day([(1, 90), (240, 330)])`"),
            );
        } else if (timeline.frames as f64 - 1.0) / years < MIN_FRAMES_A_YEAR {
            warnings.push(
                warning("a year has too few frames to show its seasons").help("give it about 24"),
            );
        }
    }
    warnings
}

/// Where its last key is, if it has several.
fn last_key<T>(keyed: &Keyed<T>) -> Option<f64> {
    match keyed {
        Keyed::Keys(keys) if keys.len() > 1 => keys.last().map(|key| key.0),
        _ => None,
    }
}

fn of_camera(field: &FieldPath, camera: &CameraField, timeline: &Timeline) -> Option<Diagnostic> {
    let KeyClock::Time = camera.keys else { return None };
    let points = camera.at.iter().chain([&camera.look_at]).filter_map(last_key);
    let of_follow = camera.follow.iter().flat_map(|it| [&it.azimuth, &it.elevation, &it.fill]);
    let numbers = of_follow.chain([&camera.fov, &camera.aperture]).filter_map(last_key);
    let last = points.chain(numbers).reduce(f64::max)?;
    let looks_like_frames = last == timeline.frames as f64 || timeline.is_held();
    (last > timeline.end && looks_like_frames).then(|| {
        let message =
            format!("the camera has a key at time {last}, and the scene ends at {}", timeline.end);
        field.place().warning(message).help("if its keys are frames, add `keys: Frames`")
    })
}

fn of_period(field: &FieldPath, wind: &WindField, timeline: &Timeline) -> Option<Diagnostic> {
    let period = wind.period?;
    if last_key(&wind.speed).or(last_key(&wind.from)).is_some() {
        let warning = field.place().warning("the gusts repeat, but a keyed wind does not");
        return Some(warning.help("for a loop, give one `speed` and one `from`"));
    }
    (period == timeline.frames as f64 && timeline.fps > 1.0).then(|| {
        let help = format!("for a loop of {period} frames, write {}", period / timeline.fps);
        field.place().warning("`period` is in seconds, so this is longer than the film").help(help)
    })
}
