//! Map coordinates, and where they lie in a scene.

use glam::DVec2;

use crate::schema::choice;

/// The WGS 84 ellipsoid: its equatorial radius in metres, and the square of its eccentricity.
pub const EARTH_RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_14;
/// The international foot and the US survey foot, in metres.
pub const FOOT: f64 = 0.3048;
pub const US_FOOT: f64 = 1200.0 / 3937.0;
/// What lies more metres than this from the origin is in map coordinates. Meshes hold 32-bit floats,
/// which are a millimetre apart there.
pub const FAR_OUT: f64 = 10_000.0;

choice! {
    /// The unit of a file's map coordinates.
    #[derive(Clone, Copy)]
    pub enum UnitField {
        /// Metres east and north.
        Metres,
        /// International feet.
        Feet,
        /// US survey feet.
        UsFeet,
        /// Longitude and latitude, which are projected about the scene's origin.
        Degrees,
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum MapUnit {
    /// So many metres.
    Length(f64),
    Degrees,
}

impl From<UnitField> for MapUnit {
    fn from(field: UnitField) -> Self {
        match field {
            UnitField::Metres => Self::METRES,
            UnitField::Feet => Self::Length(FOOT),
            UnitField::UsFeet => Self::Length(US_FOOT),
            UnitField::Degrees => Self::Degrees,
        }
    }
}

impl MapUnit {
    pub const METRES: Self = Self::Length(1.0);

    /// The metres of one unit eastward and of one northward, at a place on the map.
    pub fn metres_at(self, place: DVec2) -> DVec2 {
        let Self::Length(metres) = self else {
            let (sin, cos) = place.y.to_radians().sin_cos();
            let flattening = 1.0 - ECCENTRICITY_SQUARED * sin * sin;
            let radii = DVec2::new(cos, (1.0 - ECCENTRICITY_SQUARED) / flattening);
            return radii * (EARTH_RADIUS / flattening.sqrt()).to_radians();
        };
        DVec2::splat(metres)
    }
}

/// Whether a place could be a longitude, from -180 or from 0, and a latitude.
pub fn is_on_globe(place: DVec2) -> bool {
    (-180.5..=360.5).contains(&place.x) && place.y.abs() <= 90.5
}

/// Ties a scene to a map. Degrees are projected with one scale for each axis, so that a grid stays a grid.
#[derive(Clone, Copy)]
pub struct MapFrame {
    /// The place on the map that lies at the scene's origin.
    pub origin: DVec2,
    pub unit: MapUnit,
}

impl MapFrame {
    /// The metres east and north of the origin.
    pub fn offset(&self, place: DVec2) -> DVec2 {
        let mut offset = place - self.origin;
        if self.unit == MapUnit::Degrees {
            offset.x -= 360.0 * (offset.x / 360.0).round();
        }
        offset * self.unit.metres_at(self.origin)
    }

    /// The same frame for coordinates in another unit. `None` if only one of the two is degrees.
    pub fn in_unit(self, unit: MapUnit) -> Option<Self> {
        match (self.unit, unit) {
            (MapUnit::Degrees, MapUnit::Degrees) => Some(self),
            (MapUnit::Length(own), MapUnit::Length(other)) => {
                Some(Self { origin: self.origin * (own / other), unit })
            }
            _ => None,
        }
    }
}

/// From east and north to x and z, or back. A map's y runs north, and the scene's z runs south.
pub fn mirrored(offset: DVec2) -> DVec2 {
    DVec2::new(offset.x, -offset.y)
}
