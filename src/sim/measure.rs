//! Measuring the light in a frame.

use glam::Vec3;

use super::frame::Frame;
use super::plant::Plant;
use crate::error::{Diagnostic, Result};
use crate::geometry::{Bounds, FrameGeometry};
use crate::light::{Estimator, PhotonMap, Probe, Reading};
use crate::limits::{self, grouped};
use crate::mesh::{Detail, SprayDetail};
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
        let setup = &self.setup;
        let plants = self.plan_in_full()?.mesh()?;
        let (plants, bounds) = self.ready_for_photons(plants);
        let content = probes.iter().map(Probe::bounds).chain([bounds]).collect();
        let emission = setup.emission(self.time(), content, Bounds::EMPTY);
        let map = PhotonMap::new(&setup.static_geometry.blas, plants, emission, None);
        let readings = setup.read(&map, &probes);
        Ok(Measurement {
            warnings: setup
                .undersampling_warning(&probes, &readings, map.emission.photon_power)
                .into_iter()
                .collect(),
            readings,
        })
    }

    /// The watts that each organ of each plant absorbs. Stems are not measured, and have `None`.
    pub fn absorbed_light(&self) -> Result<Vec<Vec<Option<f32>>>> {
        let organs: usize = self.plants().iter().map(Plant::count_organs).sum();
        if organs > limits::ORGANS {
            let message = format!(
                "with their sprays, the plants have {} organs, past the limit of {}",
                grouped(organs),
                grouped(limits::ORGANS)
            );
            return Err(Diagnostic::error(message)
                .help("list the organs of fewer or younger trees")
                .into());
        }
        let unlit = |plant: &Plant| {
            plant
                .organs()
                .iter()
                .map(|organ| {
                    (!matches!(organ.kind(), OrganKind::Stem | OrganKind::Root)).then_some(0.0)
                })
                .collect()
        };
        let mut watts: Vec<Vec<Option<f32>>> = self.plants().iter().map(unlit).collect();
        if watts.iter().flatten().any(Option::is_some) {
            let detail = Detail { sprays: SprayDetail::Plain, ..Detail::FULL };
            self.check_triangles(detail, |plant| !plant.is_instanced())?;
            let geometry = self.plan(|_| Some(detail)).mesh()?;
            let owners: Vec<usize> =
                geometry.meshes.iter().map(|plant| self.index_of(plant.id)).collect();
            let (plants, bounds) = self.ready_for_photons(geometry);
            let emission = self.setup.emission(self.time(), bounds, Bounds::EMPTY);
            for (mesh, organ, absorbed) in
                PhotonMap::absorbed(&self.setup.static_geometry.blas, &plants, &emission)
            {
                watts[owners[mesh]][organ] = Some(absorbed);
            }
        }
        Ok(watts)
    }

    /// Its geometry under a hierarchy, and the box that has to be lit for it.
    fn ready_for_photons(&self, geometry: FrameGeometry) -> (Blas, Bounds) {
        let meshes = geometry.meshes.iter().map(|plant| plant.mesh.bounds());
        let instances = self.plants().iter().filter(|plant| plant.has_copies()).map(Plant::bounds);
        let bounds = meshes.chain(instances).collect();
        (self.setup.prototypes().blas(geometry, self.setup.photons), bounds)
    }

    /// A box around its plants and the props, or if there are none, the ground or the origin.
    pub(crate) fn extent(&self) -> Bounds {
        let static_geometry = &self.setup.static_geometry;
        let content = self.bounds().union(static_geometry.props);
        let bare =
            static_geometry.floor.map_or(Bounds::around(Vec3::ZERO, 2.0), |floor| floor.bounds);
        if content.is_empty() { bare } else { content }
    }
}
