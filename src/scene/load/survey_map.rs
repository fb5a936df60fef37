//! Works out where a survey's coordinates lie in the scene: their unit, their origin, and which of them are strays.

use glam::{DVec2, Vec2};

use crate::error::{Diagnostic, Result};
use crate::import::map::{FAR_OUT, MapFrame, MapUnit, is_on_globe, mirrored};
use crate::import::{Axes, Row};
use crate::limits::grouped;
use crate::scene::ron::FieldPath;
use crate::scene::schema::plants::Stems;

/// At most one point in so many, and at least one, may be a stray.
const POINTS_PER_STRAY: usize = 20;
/// A stray is this many times as far from the median as any of the rest, and at least so many metres.
const STRAY_FACTOR: f64 = 10.0;
const MIN_STRAY_DISTANCE: f64 = 100.0;
/// Points that are within the first distance of their median are in degrees, and within the second they may be.
const DEGREE_RADII: [f64; 2] = [0.05, 0.5];
/// They must also be this far from (0, 0), where a small plot in metres would lie.
const MIN_DEGREES: f64 = 3.0;

/// A stem's coordinates, and the row that has them.
pub type SurveyedPlace<'a> = (DVec2, &'a Row<'a>);

pub struct SurveyMap {
    frame: MapFrame,
    is_map: bool,
    /// The middle of the box around the stems, without the strays.
    pub middle: DVec2,
    core: Core,
    /// Whether it takes its origin from the ground.
    pub follows_ground: bool,
}

/// The circle about the median that holds all the points but those that may be strays.
struct Core {
    median: DVec2,
    radius: f64,
    /// The length of the coordinates' units, in that of the radius.
    scale: DVec2,
}

impl Core {
    fn new(places: &[SurveyedPlace], unit: MapUnit) -> Self {
        let ranked = |mut values: Vec<f64>, rank: usize| {
            *values.select_nth_unstable_by(rank, f64::total_cmp).1
        };
        let count = places.len();
        let median = DVec2::from(
            [0, 1].map(|axis| ranked(places.iter().map(|it| it.0[axis]).collect(), count / 2)),
        );
        let mut core = Self { median, radius: 0.0, scale: unit.metres_at(median) };
        let strays = if count < 3 { 0 } else { (count / POINTS_PER_STRAY).max(1) };
        core.radius =
            ranked(places.iter().map(|it| core.distance(it.0)).collect(), count - 1 - strays);
        core
    }

    fn distance(&self, place: DVec2) -> f64 {
        ((place - self.median) * self.scale).length()
    }

    fn is_stray(&self, place: DVec2) -> bool {
        self.distance(place) > (STRAY_FACTOR * self.radius).max(MIN_STRAY_DISTANCE)
    }
}

impl SurveyMap {
    /// `frames` are those of the ground and of the scene, which may have its own from an earlier survey.
    pub fn new(
        field: &FieldPath,
        given: &Stems,
        axes: Axes,
        places: &[SurveyedPlace],
        frames: [Option<MapFrame>; 2],
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        let [of_ground, of_scene] = frames.map(|frame| frame.filter(|_| axes.is_map));
        let stated = given.unit.map(MapUnit::from).or(axes.unit);
        let unit = match stated {
            Some(unit) => unit,
            None if axes.is_map => guessed_unit(field, places, of_ground, warnings),
            None => MapUnit::METRES,
        };
        let core = Core::new(places, unit);
        if unit == MapUnit::Degrees && !is_on_globe(core.median) {
            let message =
                format!("({}, {}) is no longitude and latitude", core.median.x, core.median.y);
            let help = "if the two are swapped, say so in `columns`; if they are not degrees, give `unit: Metres`";
            return Err(field.at("file").place().error(message).help(help).into());
        }
        let kept = || places.iter().map(|it| it.0).filter(|&place| !core.is_stray(place));
        let middle =
            kept().fold(core.median, DVec2::min).midpoint(kept().fold(core.median, DVec2::max));

        let is_near = |frame: &MapFrame| frame.offset(middle).length() < FAR_OUT;
        let is_far_out = !is_near(&MapFrame { origin: DVec2::ZERO, unit });
        let origin = match (given.origin, of_ground, of_scene.and_then(|it| it.in_unit(unit))) {
            (Some(given), ..) => DVec2::from(given),
            (None, Some(ground), _) => {
                ground.in_unit(unit).ok_or_else(|| other_unit(field, unit))?.origin
            }
            (None, None, Some(shared)) if is_far_out && is_near(&shared) => shared.origin,
            _ if unit == MapUnit::Degrees => middle,
            _ if is_far_out => middle.round(),
            _ => DVec2::ZERO,
        };
        let follows_ground = given.origin.is_none() && of_ground.is_some();
        let map = Self {
            frame: MapFrame { origin, unit },
            is_map: axes.is_map,
            middle,
            core,
            follows_ground,
        };
        warnings.extend(map.stray_warning(places));
        Ok(map)
    }

    fn stray_warning(&self, places: &[SurveyedPlace]) -> Option<Diagnostic> {
        let strays: Vec<_> = places.iter().filter(|it| self.core.is_stray(it.0)).collect();
        let &&(place, row) = strays.first()?;
        let mut message = format!(
            "this stem lies {} m from the rest",
            grouped(self.core.distance(place) as usize)
        );
        if strays.len() > 1 {
            message += &format!(", and {} more lie far off too", grouped(strays.len() - 1));
        }
        let help = "check its coordinates. Strays do not move the plot, and are left out if they are over 10 km away";
        Some(row.place().warning(message).help(help))
    }

    /// Whether a stem is a stray, and too far away to be sown.
    pub fn is_lost(&self, place: DVec2) -> bool {
        self.core.is_stray(place) && self.core.distance(place) > FAR_OUT
    }

    /// The x and z of a place.
    pub fn in_scene(&self, place: DVec2) -> Vec2 {
        let offset = self.frame.offset(place);
        if self.is_map { mirrored(offset) } else { offset }.as_vec2()
    }

    /// Its frame, if it has been moved to the origin, so that other files in its coordinates have to follow.
    pub fn shared_frame(&self) -> Option<MapFrame> {
        let origin = if self.is_map { self.frame.origin } else { mirrored(self.frame.origin) };
        (origin != DVec2::ZERO).then_some(MapFrame { origin, ..self.frame })
    }
}

/// The unit of coordinates whose headings do not tell it.
fn guessed_unit(
    field: &FieldPath,
    places: &[SurveyedPlace],
    of_ground: Option<MapFrame>,
    warnings: &mut Vec<Diagnostic>,
) -> MapUnit {
    let Core { median, radius, .. } = Core::new(places, MapUnit::METRES);
    let could_be_degrees = is_on_globe(median) && median.length() > MIN_DEGREES && radius > 0.0;
    let unit = match of_ground {
        Some(MapFrame { unit: MapUnit::Degrees, origin })
            if median.distance(origin) < MIN_DEGREES =>
        {
            return MapUnit::Degrees;
        }
        _ if could_be_degrees && radius < DEGREE_RADII[0] => MapUnit::Degrees,
        Some(MapFrame { unit: unit @ MapUnit::Length(_), .. })
            if !field.at("origin").is_given() =>
        {
            return unit;
        }
        _ => MapUnit::METRES,
    };
    if could_be_degrees && radius < DEGREE_RADII[1] {
        let taken = if unit == MapUnit::Degrees { "longitude and latitude" } else { "metres" };
        let message = format!(
            "these coordinates lie within {radius:.5} of their middle, and are taken for {taken}"
        );
        warnings.push(
            field
                .at("file")
                .place()
                .warning(message)
                .help("give `unit: Degrees` or `unit: Metres`"),
        );
    }
    unit
}

fn other_unit(field: &FieldPath, unit: MapUnit) -> Diagnostic {
    let message = match unit {
        MapUnit::Degrees => "the stems are in degrees, and the ground's map is not",
        MapUnit::Length(_) => "the ground's map is in degrees, and the stems are not",
    };
    let help =
        "give `origin`: the place, in the stems' own coordinates, of the middle of the ground";
    field.at("file").place().error(message).help(help)
}
