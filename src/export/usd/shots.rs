//! The camera and the lights, with a time sample for each frame wherever they change.

use std::f32::consts::PI;

use glam::{Affine3A, Mat4};

use crate::export::shot::{LightKind, ShotLight};
use crate::export::{SKY_FILE, Shot, Space};

/// The width of a full-frame film, in metres.
const FILM_WIDTH: f32 = 0.036;
/// The radius of a point light, in metres.
const BULB_RADIUS: f32 = 0.02;

/// Each frame's number and shot.
pub struct ShotPrims<'a>(pub &'a [(usize, Shot)]);

impl ShotPrims<'_> {
    fn attribute<T: ToString>(&self, declaration: &str, value: impl Fn(&Shot) -> T) -> String {
        let values: Vec<String> = self.0.iter().map(|(_, shot)| value(shot).to_string()).collect();
        if values.iter().all(|value| *value == values[0]) {
            return format!("{declaration} = {}\n", values[0]);
        }
        let samples: String = self
            .0
            .iter()
            .zip(values)
            .map(|((frame, _), value)| format!("{frame}: {value},\n"))
            .collect();
        format!("{declaration}.timeSamples = {{\n{samples}}}\n")
    }

    fn placed(&self, frame: impl Fn(&Shot) -> Affine3A) -> String {
        self.attribute("matrix4d xformOp:transform", |shot| matrix(frame(shot))) + ORDER
    }

    pub fn camera(&self, space: Space) -> String {
        // Lenses are measured in tenths of a unit.
        let film = 10.0 * FILM_WIDTH * space.scale();
        let focal = |shot: &Shot| FILM_WIDTH * space.scale() / (2.0 * shot.slope());
        let nearest = self.0.iter().map(|(_, shot)| shot.focus).fold(f32::MAX, f32::min);
        [
            "def Camera \"Camera\" {\n".to_owned(),
            format!("float2 clippingRange = ({}, {})\n", nearest * 5e-3, nearest * 1e4),
            self.attribute("float horizontalAperture", |_| film),
            self.attribute("float verticalAperture", |shot| film / shot.aspect()),
            self.attribute("float focalLength", |shot| 10.0 * focal(shot)),
            self.attribute("float focusDistance", |shot| shot.focus),
            self.attribute("float fStop", |shot| {
                if shot.aperture > 0.0 { focal(shot) / shot.aperture } else { 0.0 }
            }),
            self.placed(|shot| shot.camera),
            "}\n".to_owned(),
        ]
        .concat()
    }

    pub fn lights(&self, space: Space) -> String {
        let light = |(index, first): (usize, &ShotLight)| {
            let radius = BULB_RADIUS * space.scale();
            let own = |shot: &Shot| shot.lights[index];
            let bulb = format!("float inputs:radius = {radius}\nbool treatAsPoint = 1\n");
            // USD's intensity is a radiance, and a normalised sun's an irradiance.
            let (kind, factor, lines) = match first.kind {
                LightKind::Sun => (
                    "DistantLight",
                    1.0,
                    "bool inputs:normalize = 1\nfloat inputs:angle = 1.5\n".to_owned(),
                ),
                LightKind::Sky => ("DomeLight", 1.0, String::new()),
                LightKind::Map(_) => {
                    ("DomeLight", 1.0, format!("asset inputs:texture:file = @./{SKY_FILE}@\n"))
                }
                LightKind::Point => ("SphereLight", 1.0 / (PI * radius * radius), bulb),
                LightKind::Spot(_) => {
                    let angle = |shot: &Shot| {
                        if let LightKind::Spot(angle) = own(shot).kind { angle } else { 180.0 }
                    };
                    (
                        "SphereLight",
                        1.0 / (PI * radius * radius),
                        bulb + &self.attribute("float inputs:shaping:cone:angle", angle),
                    )
                }
                LightKind::Rectangle([width, height]) => (
                    "RectLight",
                    1.0,
                    format!("float inputs:width = {width}\nfloat inputs:height = {height}\n"),
                ),
            };
            let shaped = if let LightKind::Spot(_) = first.kind {
                "(\nprepend apiSchemas = [\"ShapingAPI\"]\n) "
            } else {
                ""
            };
            format!(
                "def {kind} \"light_{}\" {shaped}{{\n{lines}color3f inputs:color = {:?}\n{}{}}}\n",
                index + 1,
                <(f32, f32, f32)>::from(first.colour),
                self.attribute("float inputs:intensity", |shot| own(shot).strength * factor),
                self.placed(|shot| own(shot).frame)
            )
        };
        format!(
            "def Scope \"Lights\" {{\n{}}}\n",
            self.0[0].1.lights.iter().enumerate().map(light).collect::<String>()
        )
    }
}

pub const ORDER: &str = "uniform token[] xformOpOrder = [\"xformOp:transform\"]\n";

pub fn matrix(frame: Affine3A) -> String {
    let rows =
        Mat4::from(frame).to_cols_array_2d().map(|[x, y, z, w]| format!("({x}, {y}, {z}, {w})"));
    format!("({})", rows.join(", "))
}
