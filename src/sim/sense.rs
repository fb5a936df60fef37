//! Answers every bud's probe in one batch.

use std::collections::BTreeMap;
use std::f32::consts::PI;
use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::{Quat, Vec3};
use hecs::World;
use rayon::prelude::*;

use super::components::{self, Clock, Identity};
use super::frame::Frame;
use super::setup::Setup;
use super::systems::is_behind;
use crate::ecology::Site;
use crate::error::Result;
use crate::geometry::{self, Body, Bounds};
use crate::growth::Bud;
use crate::light::{Emission, Lighting, Probe, Reading, full_light};
use crate::mesh::Detail;

/// By default a probe is large enough for this many rays to cross it in full light.
const RAYS_WANTED: f32 = 300.0;
/// By default a probe's radius is at least this share of its plant's size.
const SHARE_OF_PLANT: f32 = 0.03;
/// The most readings that are kept for a second run through the steps.
const MOST_KEPT: usize = 1 << 24;

/// The readings of one round, by plant.
type Readings = Arc<BTreeMap<usize, Vec<Reading>>>;

pub struct Senses {
    full_light: f32,
    /// The first rounds' readings. Growth is repeatable, so a rewound simulation need not trace again.
    kept: Vec<Readings>,
    round: usize,
    pub probes_traced: usize,
    pub time_tracing: Duration,
}

/// The plants at the start of a step, as photons meet them.
pub struct Shade {
    body: Body,
    /// By id.
    boxes: BTreeMap<usize, Bounds>,
}

struct Asker {
    id: usize,
    probe_radius: Option<f32>,
    buds: Vec<Bud>,
}

impl Senses {
    pub fn new(setup: &Setup) -> Self {
        let full_light =
            full_light(&setup.lights, setup.seedlings.iter().map(|seedling| seedling.site.root));
        Self {
            full_light,
            kept: Vec::new(),
            round: 0,
            probes_traced: 0,
            time_tracing: Duration::ZERO,
        }
    }

    pub fn rewind(&mut self) {
        self.round = 0;
    }

    /// The light at the buds of the plants that are about to advance. `shade` is made when first needed.
    pub fn read(
        &mut self,
        world: &World,
        setup: &Setup,
        time: f64,
        shade: &mut Option<Shade>,
    ) -> Result<Readings> {
        self.round += 1;
        if let Some(readings) = self.kept.get(self.round - 1) {
            return Ok(readings.clone());
        }
        let (askers, mut readings) = (askers(world), Readings::default());
        if !askers.is_empty() {
            let started = Instant::now();
            let shade = match shade {
                Some(shade) => shade,
                None => shade.insert(cast_shade(world, time)?),
            };
            readings = Arc::new(self.trace(&askers, setup, shade));
            self.probes_traced += readings.values().map(Vec::len).sum::<usize>();
            self.time_tracing += started.elapsed();
        }
        if self.probes_traced <= MOST_KEPT {
            self.kept.push(readings.clone());
        }
        Ok(readings)
    }

    fn trace(
        &self,
        askers: &[Asker],
        setup: &Setup,
        shade: &Shade,
    ) -> BTreeMap<usize, Vec<Reading>> {
        let buds = Bounds::of(askers.iter().flat_map(|asker| &asker.buds).map(|bud| bud.position));
        let content =
            shade.boxes.values().copied().chain([setup.fixtures.props, buds]).collect::<Bounds>();
        let emit = |content| {
            Emission::new(
                &setup.lights,
                lit_region(content, setup),
                setup.photons,
                setup.key.named("photons"),
            )
        };

        let for_rays = (RAYS_WANTED * emit(content).photon_power / (PI * self.full_light)).sqrt();
        let mut probes = Vec::new();
        for asker in askers {
            let for_plant = shade
                .boxes
                .get(&asker.id)
                .map_or(0.0, |bounds| SHARE_OF_PLANT * bounds.size().max_element());
            let default = |bud: &Bud| for_plant.max(for_rays).max(3.0 * bud.stem_radius).max(1e-3);
            probes.extend(asker.buds.iter().map(|bud| Probe {
                at: bud.position,
                radius: asker.probe_radius.unwrap_or(default(bud)),
            }));
        }
        let spheres: Bounds =
            probes.iter().map(|probe| Bounds::around(probe.at, probe.radius)).collect();
        let world = geometry::World::new([&setup.fixtures.body, &shade.body]);
        let lighting =
            Lighting { world, emission: emit(content.union(spheres)), full_light: self.full_light };
        let mut readings = lighting.read(&probes).into_iter();
        askers
            .iter()
            .map(|asker| (asker.id, readings.by_ref().take(asker.buds.len()).collect()))
            .collect()
    }
}

fn askers(world: &World) -> Vec<Asker> {
    let ask = |(identity, site, clock, body): (&Identity, &Site, &Clock, &components::Body)| {
        let mut buds = if is_behind(clock, body) { body.0.buds() } else { Vec::new() };
        buds.iter_mut().for_each(|bud| {
            bud.position = site.root + Quat::from_rotation_y(site.turn) * bud.position
        });
        (!buds.is_empty()).then(|| Asker {
            id: identity.id,
            probe_radius: identity.species.probe_radius,
            buds,
        })
    };
    let mut askers: Vec<Asker> = world
        .query::<(&Identity, &Site, &Clock, &components::Body)>()
        .iter()
        .filter_map(ask)
        .collect();
    askers.sort_unstable_by_key(|asker| asker.id);
    askers
}

fn cast_shade(world: &World, time: f64) -> Result<Shade> {
    let frame = Frame::new(world, time)?;
    let meshes = frame.meshes_in(Detail::Coarse)?;
    let boxes = frame
        .plants()
        .par_iter()
        .zip(&meshes)
        .map(|(plant, mesh)| (plant.id(), mesh.bounds()))
        .collect();
    Ok(Shade { body: Body::new(meshes), boxes })
}

/// The box that sun and sky shine into: the content, and the ground that reflects onto it.
fn lit_region(content: Bounds, setup: &Setup) -> Bounds {
    let margin = Vec3::splat(0.01 * content.size().max_element() + 0.01);
    let mut region = Bounds { min: content.min - margin, max: content.max + margin };
    let ground = setup.fixtures.ground;
    if !ground.is_empty() {
        let reach = Vec3::new(1.0, 0.0, 1.0) * region.max.y.max(0.0);
        let nearby = Bounds {
            min: (region.min - reach).max(ground.min),
            max: (region.max + reach).min(ground.max),
        };
        region = region.union(if nearby.is_empty() { region } else { nearby });
        // Light that came in below the ground would shine on roots.
        region.min.y = region.min.y.max(1e-6).min(region.max.y);
    }
    region
}
