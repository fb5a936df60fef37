//! What photons meet in a step. A large plant casts its shade with a proxy, which changes only when the
//! plant advances. A small one is its own proxy, and an instance has that of its prototype.

use std::f32::consts::PI;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use glam::{Affine3A, Vec3};

use super::components::{Grown, ShadeProxy};
use super::parallel::in_parallel;
use super::plants::{AnyPlant, Plants};
use super::poser::Poser;
use super::probes::RAYS_WANTED;
use super::setup::Setup;
use super::species::check_triangles;
use crate::error::Result;
use crate::geometry::{Bounds, FrameGeometry, Instances, Mesh, PlantMesh};
use crate::light::Estimator;
use crate::limits;
use crate::mesh::Detail;
use crate::pose::{PoseInputs, pose};

/// A plant with more organs than this has a proxy.
const MAX_OWN_PROXY_ORGANS: usize = 3000;
/// A plant is between so many grains of its proxy large. It has fewer where the probes are too wide to tell.
const MIN_GRAINS: f32 = 10.0;
const MAX_GRAINS: f32 = 30.0;
/// A grain of this share of a probe's radius adds less noise to a reading than the photons do.
const GRAIN_PER_PROBE_RADIUS: f32 = 0.35;

pub struct Shade {
    pub geometry: FrameGeometry,
    /// Each plant's id and the box around what it casts its shade with, in order of id.
    pub boxes: Vec<(u32, Bounds)>,
}

impl Shade {
    /// For the step that starts at `time`. It remakes the proxies of the plants that have advanced.
    pub fn new(plants: &mut Plants, setup: &Setup, time: f64) -> Result<Self> {
        update_proxies(plants, setup)?;
        let poser = Poser::for_growth(plants, setup, time);
        let meshes = plant_meshes(plants, setup, &poser)?;
        let mut boxes: Vec<(u32, Bounds)> = Vec::with_capacity(plants.order.len());
        boxes.extend(meshes.iter().map(|plant| (plant.id as u32, plant.mesh.bounds())));

        let library = setup.prototypes();
        let mut instances = Instances::default();
        let view = plants.view();
        for plant in view.each(&plants.order).filter(|plant| plant.grown.is_none()) {
            let fit = poser.fit(&plant);
            instances.push(fit.instance(plant.identity.id, plant.site.root, fit.shape as usize));
            boxes.push((plant.identity.id, library.bounds(&fit, plant.site.root)));
        }
        boxes.sort_unstable_by_key(|(id, _)| *id);
        Ok(Self {
            geometry: FrameGeometry { meshes, prototypes: library.shade.clone(), instances },
            boxes,
        })
    }
}

/// The age that a plant's proxy shows: that of its latest advance. One that has no more advances to
/// make may still change until it is full grown. `None` if the plant is its own proxy.
fn proxy_age(plant: &AnyPlant, grown: &Grown, setup: &Setup) -> Option<f64> {
    let age = plant.clock.ages.start;
    if grown.0.size().organs <= MAX_OWN_PROXY_ORGANS && grown.0.measures(age).is_none() {
        return None;
    }
    if grown.0.reached().is_finite() {
        return Some(grown.0.reached());
    }
    Some(age.min(setup.species_of(plant.identity).model.final_age().unwrap_or(age)))
}

/// A dead tree that stands bare casts too little to count.
fn casts_shade((plant, _): &(AnyPlant, &Grown)) -> bool {
    plant.dying.is_none_or(|dying| !dying.is_snag)
}

fn update_proxies(plants: &mut Plants, setup: &Setup) -> Result<()> {
    let probe_radius = smallest_probe_radius(setup);
    let changes = plants.with_grown(|mut grown| {
        grown.retain(casts_shade);
        in_parallel(grown, |(plant, grown)| {
            let wanted = proxy_age(&plant, grown, setup);
            if plants.world.get::<&ShadeProxy>(plant.entity).ok().map(|proxy| proxy.age) == wanted {
                return Ok(None);
            }
            let Some(age) = wanted else { return Ok(Some((plant.entity, None))) };
            // These depend on the plant alone, so that its proxy is the same whenever it is made.
            let room = setup.posing_room(plant.identity, plant.site.root, plant.birth.time + age);
            let inputs = PoseInputs {
                room: room.seen_from(plant.site.root, setup.turn(plant.identity, plant.site)),
                collision: setup.species_of(plant.identity).collision,
                cuts: plant.pruned.map_or_else(Vec::new, |pruned| pruned.cuts(f64::MAX, age)),
                ..PoseInputs::default()
            };
            let wood = pose(grown.0.keyframes(age)?, &inputs);
            let bounds = grown
                .0
                .measures(age)
                .map_or_else(|| wood.skeleton.bounds(), |measures| measures.bounds);
            let size = bounds.size().max_element();
            let grain = (GRAIN_PER_PROBE_RADIUS * probe_radius)
                .min(size / MIN_GRAINS)
                .max(size / MAX_GRAINS);
            let mesh = setup.species_of(plant.identity).mesher.shade_proxy(
                &wood.skeleton,
                wood.foliage.as_ref(),
                grain,
            );
            Ok(Some((plant.entity, Some(ShadeProxy { age, mesh }))))
        })
    })?;
    for (entity, proxy) in changes.into_iter().flatten() {
        match proxy {
            Some(proxy) => _ = plants.world.insert_one(entity, proxy),
            None => _ = plants.world.remove_one::<ShadeProxy>(entity),
        }
    }
    Ok(())
}

/// The least radius that a probe is expected to have. It depends on the scene alone, so that a proxy
/// is the same whenever it is made.
fn smallest_probe_radius(setup: &Setup) -> f32 {
    let sown = Bounds::of(setup.seedlings.iter().map(|seedling| seedling.site.root)).size();
    let mut radius = (RAYS_WANTED * sown.x * sown.z / (PI * setup.photons as f32)).sqrt();
    for species in &setup.species {
        if let Some(Estimator::Sphere(own)) = species.estimator {
            radius = radius.min(own);
        }
    }
    radius
}

/// The meshes of the plants that are grown one by one, where they stand.
fn plant_meshes(plants: &Plants, setup: &Setup, poser: &Poser) -> Result<Vec<PlantMesh>> {
    let total = AtomicUsize::new(0);
    let fits = |count: usize| total.fetch_add(count, Relaxed) + count <= limits::FRAME_TRIANGLES;
    let made = plants.with_grown(|mut grown| {
        grown.retain(casts_shade);
        in_parallel(grown, |(plant, grown)| {
            let mesher = &setup.species_of(plant.identity).mesher;
            // Past the limit, meshes are only counted, so that the error can give their number.
            let (count, mesh) = if let Ok(proxy) = plants.world.get::<&ShadeProxy>(plant.entity) {
                let count = proxy.mesh.triangles.len();
                (count, fits(count).then(|| placed(&proxy.mesh, &poser.inputs(&plant))))
            } else {
                let skeleton = poser.pose(&plant, grown)?;
                let count = mesher.count_triangles(&skeleton, Detail::SHADE);
                (count, fits(count).then(|| mesher.mesh(&skeleton, Detail::SHADE)))
            };
            Ok((*plant.identity, count, mesh))
        })
    })?;
    check_triangles(made.iter().map(|(identity, count, _)| (*count, setup.species_of(identity))))?;
    let mut meshes = Vec::new();
    for (identity, _, mesh) in made {
        if let Some(mesh) = mesh.filter(|mesh| !mesh.triangles.is_empty()) {
            meshes.push(PlantMesh {
                id: identity.id as usize,
                species: identity.species as usize,
                mesh: Arc::new(mesh),
                sprays: Instances::default(),
            });
        }
    }
    Ok(meshes)
}

/// A proxy where its plant stands, and as small as withering has made that. Photons read no vertex normals.
fn placed(proxy: &Mesh, inputs: &PoseInputs) -> Mesh {
    let scale = Vec3::splat(inputs.life.scale(inputs.instant));
    let transform = Affine3A::from_scale_rotation_translation(scale, inputs.turn, inputs.root);
    let mut mesh = proxy.clone();
    for vertex in &mut mesh.vertices {
        vertex.position = transform.transform_point3(vertex.position.into()).into();
    }
    mesh
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Ray, sphere_direction};
    use crate::random::Key;
    use crate::raytrace::{Blas, PrototypeBlases, RayScene};
    use crate::{Scene, Simulation};

    fn grown(species: &str, end: f64, step: f64) -> Simulation {
        let scene = Scene::builder()
            .set("time", &format!("(end: {end}, step: {step})"))
            .set("photons", "20000");
        let mut simulation = scene
            .species_text("p", species)
            .plant("p", [0.0; 3])
            .build()
            .unwrap()
            .simulate()
            .unwrap();
        simulation.pose(end).unwrap();
        simulation
    }

    fn shade(simulation: &mut Simulation) -> FrameGeometry {
        Shade::new(&mut simulation.plants, &simulation.setup, 0.0).unwrap().geometry
    }

    /// The share of the sky that is open to points throughout the crown, for the upper half and for the lower.
    fn openness(geometry: FrameGeometry, points: &[Vec3]) -> [f32; 2] {
        let prototypes = PrototypeBlases::new(geometry.prototypes.len());
        let blas = Blas::of_frame(geometry, &prototypes, usize::MAX);
        let scene = RayScene::new([&blas]);
        let mut random = Key(1).stream();
        let mut open = |points: &[Vec3]| {
            let is_open = |at: &&Vec3| {
                let origin =
                    **at + (Vec3::new(random.unit(), random.unit(), random.unit()) - 0.5) * 0.8;
                !scene.blocks(
                    &Ray {
                        origin,
                        direction: sphere_direction(random.unit() / 2.0, random.unit()),
                    },
                    f32::MAX,
                )
            };
            points.iter().cycle().take(20_000).filter(is_open).count() as f32 / 20_000.0
        };
        let (lower, upper) = points.split_at(points.len() / 2);
        [open(upper), open(lower)]
    }

    #[test]
    fn a_proxy_casts_the_shade_of_the_full_geometry() {
        let shipped = |name: &str| {
            format!(
                "Species(growth: Like(file: \"{}/scenes/species/{name}.ron\"))",
                env!("CARGO_MANIFEST_DIR").replace('\\', "/")
            )
        };
        for (species, age) in [
            ("trees/oak", 30.0),
            ("trees/spruce", 25.0),
            ("trees/tall_oak", 25.0),
            ("maple", 18.0),
            ("trees/english_oak", 12.0),
            ("trees/norway_spruce", 10.0),
        ] {
            let mut simulation = grown(&shipped(species), age, 1.0);
            let frame = simulation.pose(age).unwrap();
            let mut points: Vec<Vec3> =
                frame.plants()[0].organs().iter().map(|organ| organ.end()).collect();
            points.sort_by(|a, b| a.y.total_cmp(&b.y));
            let (proxy, full) =
                (shade(&mut simulation), frame.plan_in_full().unwrap().mesh().unwrap());
            assert!(5 * proxy.count_triangles() < full.count_triangles(), "{species}");
            let (found, wanted) = (openness(proxy, &points), openness(full, &points));
            assert!(
                wanted[1] < 0.8 && (0..2).all(|half| (found[half] - wanted[half]).abs() < 0.04),
                "{species}: {found:?} {wanted:?}"
            );
        }
    }

    #[test]
    fn a_proxy_changes_only_when_its_plant_advances() {
        let proxy = |end: f64| {
            shade(&mut grown("Species(growth: Tree())", end, 0.25)).meshes.remove(0).mesh
        };
        assert!(proxy(6.25) == proxy(7.0) && proxy(7.0) != proxy(7.25));
    }

    #[test]
    fn no_display_option_changes_the_shade() {
        let corners = |looks: &str| {
            let mesh = shade(&mut grown(&format!("Species(growth: Tree(), {looks})"), 12.0, 1.0))
                .meshes
                .remove(0)
                .mesh;
            (0..mesh.triangles.len()).map(|triangle| mesh.corners(triangle)).collect::<Vec<_>>()
        };
        assert!(corners("") == corners("stems: (sides: 40), close_up: (subdivide: 3)"));
    }
}
