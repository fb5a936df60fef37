//! The fields of a scene's `lights` and `full_light`.

use super::keyed::{KeyedNumber, KeyedPoint};
use crate::schema::{NOT_NEGATIVE, POSITIVE, choice, record};

choice! {
    /// A [light](light.md#lights) that plants grow by, and that pictures are lit by.
    pub enum LightField {
        /// The sun at one place in the sky.
        Sun(Sun),
        /// The sun by latitude and date.
        SunPath(SunPath),
        /// A uniform sky.
        Sky(Sky),
        /// A sky that is three times as bright overhead as at the horizon.
        Overcast(Sky),
        /// A sky from a picture.
        Environment(Environment),
        /// A lamp that shines every way.
        Point(PointLamp),
        /// A lamp that shines evenly within a cone.
        Spot(SpotLamp),
        /// A Lambertian lamp that shines from one side.
        Rectangle(RectangleLamp),
    }

    /// What an [intensity](light.md#full-light) of 1 is.
    pub enum FullLightField {
        /// What the lights give with nothing in the way, at the best lit root and the brightest
        /// time. A lamp counts as facing the root from 1 m or more.
        Open,
        /// This fluence rate.
        #[field(range = POSITIVE, unit = "W/m²")]
        Fluence(f32),
        /// What a probe reads in the same step.
        Measured {
            /// Where the probe is.
            #[field(unit = "m")]
            at: [f32; 3],
            /// The radius of the probe.
            #[field(left_out = "It takes the nearest 2,000 rays", range = POSITIVE, unit = "m")]
            radius: Option<f32>,
        },
    }
}

record! {
    /// Below the horizon the sun is off.
    pub struct Sun {
        /// Its angle above the horizon.
        #[field(default = "50", range = -90.0..=90.0, unit = "degrees")]
        pub elevation: KeyedNumber | None,
        /// Its bearing, clockwise from north.
        #[field(default = "140", unit = "degrees")]
        pub azimuth: KeyedNumber | None,
        /// The irradiance across its beam.
        #[field(default = "400", range = NOT_NEGATIVE, unit = "W/m²")]
        pub irradiance: KeyedNumber | None,
    }

    /// The sun's path through one day.
    pub struct SunPath {
        /// The latitude of the scene.
        #[field(default = "45", range = -90.0..=90.0, unit = "degrees")]
        pub latitude: KeyedNumber | None,
        /// The month of the year.
        #[field(default = "6", count = 1..=12)]
        pub month: f64 | None,
        /// The day of the month. It may run past the month's end.
        #[field(default = "21")]
        pub day: KeyedNumber | None,
        /// The solar time at which the sun stands.
        #[field(left_out = "The mean over the hours that the sun is up", unit = "hours")]
        pub hour: Option<KeyedNumber>,
        /// The irradiance across its beam.
        #[field(default = "400", range = NOT_NEGATIVE, unit = "W/m²")]
        pub irradiance: KeyedNumber | None,
    }

    /// A sky without a sun.
    pub struct Sky {
        /// The irradiance on a level surface.
        #[field(default = "100", range = NOT_NEGATIVE, unit = "W/m²")]
        pub irradiance: KeyedNumber | None,
    }

    /// An environment map.
    pub struct Environment {
        /// A latitude-longitude EXR with north in the middle.
        pub file: String,
        /// The irradiance that the map is scaled to.
        #[field(left_out = "Its luminance is in W/m²/sr", range = NOT_NEGATIVE, unit = "W/m²")]
        pub irradiance: Option<KeyedNumber>,
        /// How far the map is turned clockwise.
        #[field(default = "0", unit = "degrees")]
        pub turn: KeyedNumber | None,
    }

    /// A point lamp.
    pub struct PointLamp {
        /// Where it is.
        #[field(unit = "m")]
        pub at: KeyedPoint,
        /// The power that it radiates.
        #[field(default = "100", range = NOT_NEGATIVE, unit = "W")]
        pub power: KeyedNumber | None,
    }

    /// A spot lamp.
    pub struct SpotLamp {
        /// Where it is.
        #[field(unit = "m")]
        pub at: KeyedPoint,
        /// The point that it shines at.
        #[field(left_out = "It shines down", unit = "m")]
        pub look_at: Option<KeyedPoint>,
        /// The full angle of its cone.
        #[field(default = "60", range = 0.5..=360.0, unit = "degrees")]
        pub angle: KeyedNumber | None,
        /// The power that it radiates.
        #[field(default = "100", range = NOT_NEGATIVE, unit = "W")]
        pub power: KeyedNumber | None,
    }

    /// An area lamp.
    pub struct RectangleLamp {
        /// Where its middle is.
        #[field(unit = "m")]
        pub at: KeyedPoint,
        /// The point that it faces.
        #[field(left_out = "It shines down", unit = "m")]
        pub look_at: Option<KeyedPoint>,
        /// The lengths of its sides.
        #[field(default = "(1, 1)", range = POSITIVE, unit = "m")]
        pub size: [f32; 2] | None,
        /// The power that it radiates.
        #[field(default = "100", range = NOT_NEGATIVE, unit = "W")]
        pub power: KeyedNumber | None,
    }
}
