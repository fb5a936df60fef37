//! Measuring the light in a frame.

use glam::Vec3;

use super::Frame;
use crate::error::{Diagnostic, Result};
use crate::geometry::Bounds;
use crate::light::{Estimator, PhotonMap, Probe, Reading};
use crate::limits::{self, grouped};
use crate::mesh::Detail;
use crate::raytrace::Blas;
use crate::skeleton::OrganKind;

/// What [`Frame::light`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measurement {
    /// One for each point.
    pub readings: Vec<Reading>,
    /// Says so if the readings rest on too few rays.
    pub warnings: Vec<Diagnostic>,
}

impl Estimator {
    fn check(self) -> Result<()> {
        let (message, help) = match self {
            Self::Sphere(radius) if !(radius > 0.0 && f64::from(radius) <= limits::EXTENT) => (
                format!("a probe's radius cannot be {radius}"),
                "give a finite radius above 0".to_owned(),
            ),
            Self::Nearest(rays) if !(2..=limits::NEAREST_RAYS).contains(&rays) => (
                format!("a probe cannot take {rays} rays"),
                format!("give 2 or more, up to the limit of {}", grouped(limits::NEAREST_RAYS)),
            ),
            _ => return Ok(()),
        };
        Err(Diagnostic::error(message).help(help).into())
    }
}

impl Frame {
    /// Traces the scene's photons through this frame, and reads the light at each point.
    pub fn light(&self, points: &[[f32; 3]], estimator: Estimator) -> Result<Measurement> {
        estimator.check()?;
        if let Some(point) =
            points.iter().find(|point| !point.iter().all(|&x| f64::from(x.abs()) <= limits::EXTENT))
        {
            return Err(Diagnostic::error(format!("there is no point {point:?}"))
                .help("give three finite numbers")
                .into());
        }
        let probes: Vec<Probe> =
            points.iter().map(|&at| Probe { at: Vec3::from(at), estimator }).collect();
        let (setup, (plants, bounds)) = (&self.setup, self.in_full()?);
        let content = probes.iter().map(Probe::bounds).chain([bounds]).collect();
        let map = setup.trace(plants, setup.emission(self.time(), content, Bounds::EMPTY), None);
        let readings = setup.read(&map, &probes);
        Ok(Measurement {
            warnings: setup
                .doubt(&probes, &readings, map.emission.photon_power)
                .into_iter()
                .collect(),
            readings,
        })
    }

    /// The watts that each organ of each plant absorbs. Stems are not measured, and have `None`.
    pub fn absorbed_light(&self) -> Result<Vec<Vec<Option<f32>>>> {
        let unlit = |plant: &super::Plant| {
            plant
                .organs()
                .iter()
                .map(|organ| (organ.kind() != OrganKind::Stem).then_some(0.0))
                .collect()
        };
        let mut watts: Vec<Vec<Option<f32>>> = self.plants().iter().map(unlit).collect();
        if watts.iter().flatten().any(Option::is_some) {
            let (plants, bounds) = self.in_full()?;
            let emission = self.setup.emission(self.time(), bounds, Bounds::EMPTY);
            for (plant, organ, absorbed) in
                PhotonMap::absorbed(&self.setup.static_geometry.body, &plants, &emission)
            {
                watts[plant][organ] = Some(absorbed);
            }
        }
        Ok(watts)
    }

    /// Its plants in full detail, ready for rays, and a box around them.
    fn in_full(&self) -> Result<(Blas, Bounds)> {
        let body = self.scenery(|_| Some(Detail::FULL))?.into_body(&self.setup, self.setup.photons);
        let bounds = self
            .plants()
            .iter()
            .filter(|plant| plant.is_instanced())
            .map(|plant| plant.bounds)
            .chain([body.bounds])
            .collect();
        Ok((body, bounds))
    }

    /// A box around its plants and the props, or if there are none, the ground or the origin.
    pub(crate) fn extent(&self) -> Bounds {
        let static_geometry = &self.setup.static_geometry;
        let content: Bounds =
            self.plants().iter().map(|plant| plant.bounds).chain([static_geometry.props]).collect();
        let bare =
            static_geometry.floor.map_or(Bounds::around(Vec3::ZERO, 2.0), |floor| floor.bounds);
        if content.is_empty() { bare } else { content }
    }
}
