//! The fields of a scene file.

use std::collections::BTreeMap;

use super::camera::CameraField;
use super::climate::{SeasonField, WindField};
use super::events::Event;
use super::ground::{GroundField, MoistureField};
use super::guides::GuideField;
use super::keyed::FrameKeys;
use super::lights::{FullLightField, LightField};
use super::plants::Planting;
use super::props::PropField;
use crate::limits;
use crate::schema::{NOT_NEGATIVE, POSITIVE, record};
use crate::sim::{Competition, InstanceGrowth, PrototypeForms};
use crate::skeleton::CloseUp;

record! {
    /// A [scene](scenes.md#scene) puts plants, props and lights together, and runs for a time.
    pub struct SceneFile as "Scene" {
        /// The version of the format.
        #[field(default = "1")]
        #[expect(dead_code, reason = "it is checked before the file is parsed")]
        pub version: u32,
        /// The seed of everything random.
        #[field(default = "0")]
        pub seed: u64,
        /// How long the scene runs, and its steps and frames.
        #[field(default = "()")]
        pub time: TimeField,
        /// The ground that plants root on.
        #[field(left_out = "None")]
        pub ground: Option<GroundField>,
        /// Whether a `Flat` ground [repeats without end](forests.md#stands), for light, domination and seeds, so that a small plot has no edge.
        #[field(default = "false")]
        pub periodic: bool,
        /// How moist the ground is, for the species whose `habitat` minds that.
        #[field(default = "Flow")]
        pub moisture: MoistureField,
        /// Meshes that cast shade and stop plants, and that climbers climb.
        #[field(default = "[]")]
        pub props: Vec<PropField>,
        /// The lights that plants grow by.
        #[field(default = "[Sun(), Sky()]", max_items = 1000)]
        pub lights: Vec<LightField> | None,
        /// The photons that are traced in each step in which a plant probes the light.
        #[field(default = "500000", count = 1..=limits::PHOTONS)]
        pub photons: f64 | None,
        /// What `I(?)` reads as 1.
        #[field(default = "Open")]
        pub full_light: FullLightField,
        /// Names, each with a species file or a bare model.
        #[field(default = "{}")]
        pub species: BTreeMap<String, String>,
        /// The plants that are sown.
        #[field(default = "[]")]
        pub plants: Vec<Planting>,
        /// How plants dominate each other.
        #[field(default = "Off")]
        pub competition: Competition,
        /// Shapes that plants fill, keep clear of or are clipped to, and paths that they follow.
        #[field(default = "[]", max_items = 10_000)]
        pub guides: Vec<GuideField>,
        /// What happens to the plants on the way.
        #[field(default = "[]")]
        pub events: Vec<Event>,
        /// The wind, which bends plants in the frames and never changes how they grow.
        #[field(left_out = "A dead calm")]
        pub wind: Option<WindField>,
        /// The time of year in the frames, which never changes how plants grow.
        #[field(left_out = "It is always summer")]
        pub season: Option<SeasonField>,
        /// How instances change as they age.
        #[field(default = "Staged")]
        pub instances: InstanceGrowth,
        /// Where the prototypes of instances are grown.
        #[field(left_out = "`Suited` for life-size trees, else `Open`")]
        pub prototypes: Option<PrototypeForms>,
        /// The camera of pictures and exports.
        #[field(left_out = "It frames the grown plants")]
        pub camera: Option<CameraField>,
        /// Meshes each plant only as finely as the camera needs.
        #[field(left_out = "Everything in full")]
        pub detail: Option<LodSettings>,
        /// Subdivided stems with bark, for each species that has no `close_up` of its own.
        #[field(left_out = "None")]
        pub close_up: Option<CloseUp>,
        /// The size and quality of the previews.
        #[field(default = "()")]
        pub preview: PreviewField,
    }

    /// The scene runs from time 0, in a unit of its own.
    pub struct TimeField {
        /// The time at which it ends.
        #[field(left_out = "The last time in `remap`, else the age at which the last species is full grown, else 5", range = NOT_NEGATIVE, unit = "units of time")]
        pub end: Option<f64>,
        /// How often light and competition are worked out.
        #[field(default = "1", range = POSITIVE, unit = "units of time")]
        pub step: f64,
        /// The frames, which without `remap` are evenly spaced from 0 to `end`. Their number never changes the
        /// simulation.
        #[field(default = "48", count = 1..=limits::FRAMES)]
        pub frames: f64,
        /// The frame rate of the stage, the GLB file and `preview.gif`.
        #[field(default = "24", range = 0.01..=1000.0, unit = "frames a second")]
        pub fps: f64,
        /// Keys `(frame, time)` that [ease, hold and hurry](motion.md#the-films-clock) growth. Time passes through them
        /// smoothly, and holds outside them.
        #[field(left_out = "Growth runs evenly", range = NOT_NEGATIVE, unit = "units of time")]
        pub remap: Option<FrameKeys>,
    }

    /// [How much geometry](forests.md#detail) the camera is given.
    #[derive(Clone, Copy)]
    pub struct LodSettings as "Economy" {
        /// The budget for a frame's plants. Instances count only if PLY, OBJ or POV-Ray is written.
        #[field(default = "1e7", count = 1..=limits::FRAME_TRIANGLES, unit = "triangles")]
        pub triangles: f64,
        /// What is smaller than about this in a picture of `preview.size` is simplified.
        #[field(default = "1", range = 0.01..=100.0, unit = "pixels")]
        pub pixels: f32,
        /// Whether to leave out the plants that are more than `margin` out of view.
        #[field(default = "false")]
        pub cull: bool,
        /// Plants that are out of view by less than this stay, coarsely, for their shadows.
        #[field(default = "20", range = NOT_NEGATIVE, unit = "m")]
        pub margin: f32,
    }

    /// The settings of `final.png`. The animation has 3/8 of the size and a third of the samples.
    pub struct PreviewField {
        /// The width and the height.
        #[field(default = "(1280, 720)", count = 8..=4096, unit = "pixels")]
        pub size: [f64; 2],
        /// The samples of each pixel.
        #[field(default = "12", count = 1..=4096)]
        pub samples: f64,
        /// How much brighter the picture is made.
        #[field(default = "0", range = -20.0..=20.0, unit = "stops")]
        pub exposure: f32,
    }
}
