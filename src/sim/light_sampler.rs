//! Answers all the probes of a round in one batch, and keeps the photons from round to round.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::plants::Plants;
use super::probes::{ProbeKind, ProbeRequests, Readings};
use super::setup::Setup;
use super::shade::Shade;
use crate::error::{Diagnostic, Result};
use crate::geometry::Bounds;
use crate::light::{PhotonMap, Probe, Reading};
use crate::raytrace::Blas;
use crate::saved::{self, Records};

/// No more readings than about this many are recorded.
const MAX_RECORDED: usize = 1 << 24;
/// A plant is given the benefit of so many rays, since a seedling may by chance meet none.
const DOUBTFUL_RAYS: f32 = 3.0;

#[derive(Default)]
pub struct LightSampler {
    photons: Option<PhotonMap>,
    /// The box around each plant's shade, for as long as the photons are those of the plants as they are.
    boxes: Option<Vec<(u32, Bounds)>>,
    /// The id of the plant of each mesh that the photons meet.
    owners: Vec<u32>,
    pub progress: SamplerProgress,
    /// The readings of the first rounds, each with the lit region after it. Growth is repeatable, so
    /// a simulation that starts again need not trace again.
    recorded: Vec<(Arc<Readings>, Option<Bounds>)>,
    /// Set if the steps will be taken only once, so that recording would waste memory.
    pub never_records: bool,
    is_recording: bool,
    /// For measuring what repair saves.
    pub never_repairs: bool,
    /// If it is asked for: for each plant, where its buds last read the light, and what they read.
    pub watched: Option<BTreeMap<u32, Vec<(Vec3, Reading)>>>,
    pub work: LightWork,
    pub undersampling_warning: Option<Diagnostic>,
}

/// How far the sampler has got. With the plants, it decides all later readings.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct SamplerProgress {
    rounds: usize,
    lit_region: Option<Bounds>,
}

#[derive(Clone, Copy, Default)]
pub struct LightWork {
    pub probes: usize,
    /// Photons that were traced, in whole or in part.
    pub photons: usize,
    pub time: Duration,
}

impl LightSampler {
    pub fn go_to(&mut self, progress: SamplerProgress) {
        self.progress = progress;
        self.free_photons();
        if let Some(watched) = &mut self.watched {
            watched.clear();
        }
    }

    /// Says that the next round has to look at the plants afresh. The photons' paths are kept, to be repaired.
    pub fn plants_changed(&mut self) {
        self.boxes = None;
        self.photons =
            self.photons.take().filter(|_| !self.never_repairs).map(PhotonMap::without_plants);
        // The rounds from here to the next change share their shade, so they are recorded all or none.
        self.is_recording = !self.never_records && self.work.probes <= MAX_RECORDED;
    }

    pub fn free_photons(&mut self) {
        self.photons = None;
        self.plants_changed();
    }

    /// The light at the start of the step that begins at `time`.
    pub fn read(
        &mut self,
        kind: ProbeKind,
        plants: &mut Plants,
        setup: &Setup,
        time: f64,
    ) -> Result<Arc<Readings>> {
        let round = self.progress.rounds;
        self.progress.rounds += 1;
        let readings = if let Some((readings, region)) = self.recorded.get(round) {
            self.progress.lit_region = *region;
            readings.clone()
        } else {
            let started = Instant::now();
            let readings = Arc::new(self.trace(
                ProbeRequests::gather(kind, plants, setup, time),
                plants,
                setup,
                time,
            )?);
            self.work.time += started.elapsed();
            if self.is_recording && self.recorded.len() == round {
                self.recorded.push((readings.clone(), self.progress.lit_region));
            }
            readings
        };
        if let (Some(watched), ProbeKind::Buds) = (&mut self.watched, kind) {
            for (id, buds) in ProbeRequests::gather(kind, plants, setup, time).by_plant() {
                watched.insert(
                    id,
                    buds.iter()
                        .map(|bud| bud.position)
                        .zip(readings.of(id).iter().copied())
                        .collect(),
                );
            }
        }
        Ok(readings)
    }

    fn trace(
        &mut self,
        mut requests: ProbeRequests,
        plants: &mut Plants,
        setup: &Setup,
        time: f64,
    ) -> Result<Readings> {
        if requests.is_empty() {
            return Ok(Readings::default());
        }
        let (boxes, new_shade) = match self.boxes.take() {
            Some(boxes) => (boxes, None),
            None => {
                let Shade { geometry, boxes } = Shade::new(plants, setup, time)?;
                self.owners = geometry.meshes.iter().map(|plant| plant.id as u32).collect();
                (
                    boxes,
                    Some(Blas::of_frame(geometry, &setup.prototypes().shade_blases, setup.photons)),
                )
            }
        };
        let held = self.progress.lit_region.unwrap_or(Bounds::EMPTY);
        let probes = requests
            .probes(&boxes, setup, |content| setup.emission(time, content, held).photon_power);
        let content = probes
            .iter()
            .map(Probe::bounds)
            .chain(boxes.iter().map(|(_, bounds)| *bounds))
            .collect();
        let emission = setup.emission(time, content, held);
        self.progress.lit_region = Some(emission.region());
        let static_geometry = &setup.static_geometry.blas;
        let map = match (new_shade, self.photons.take()) {
            (Some(shade), earlier) => PhotonMap::new(static_geometry, shade, emission, earlier),
            (None, map) => map
                .expect("the boxes are kept only with their photons")
                .relit(static_geometry, emission),
        };

        let readings = setup.read(&map, &probes);
        self.work.probes += requests.len();
        self.work.photons += map.traced;
        if self.undersampling_warning.is_none() {
            self.undersampling_warning =
                setup.undersampling_warning(&probes, &readings, map.emission.photon_power);
        }
        let mut answers = requests.answer(&readings);
        if requests.wants_interceptions && setup.open_fluence > 0.0 {
            let area = |rays: u32| {
                (rays as f32 + DOUBTFUL_RAYS) * map.emission.photon_power / setup.full_fluence()
            };
            answers.interceptions = self
                .owners
                .iter()
                .copied()
                .zip(map.interceptions(static_geometry).into_iter().map(area))
                .collect();
        }
        self.photons = Some(map);
        self.boxes = Some(boxes);
        Ok(answers)
    }

    pub fn save_readings(&self, out: &mut dyn Write) -> io::Result<()> {
        saved::write(&(self.recorded.len(), self.work.probes, self.work.photons), out)?;
        for (readings, region) in &self.recorded {
            saved::write(&(readings.saved(), region), out)?;
        }
        Ok(())
    }

    pub fn restore_readings(&mut self, records: &mut Records) -> Option<()> {
        let (rounds, probes, photons): (usize, _, _) = records.value()?;
        let mut recorded = Vec::new();
        for _ in 0..rounds {
            let (readings, region) = records.value()?;
            recorded.push((Arc::new(Readings::from_saved(readings)), region));
        }
        self.recorded = recorded;
        self.work = LightWork { probes, photons, ..self.work };
        Some(())
    }
}
