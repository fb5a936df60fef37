//! The scene as it was after one change, and its frames.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use glam::{Vec3, Vec3Swizzles};
use serde_json::{Value, json};

use super::packet::Packet;
use crate::error::Result;
use crate::export::{Shot, Space, Surface};
use crate::geometry::{Bounds, MaterialKind, Ray};
use crate::raytrace::RayScene;
use crate::render::Camera;
use crate::run::{Budget, Roster, exposure, scenery, within};
use crate::scene::Scene;
use crate::sim::{Frame, Plant, PlantState, Seedbed, Simulation};

/// A frame with more triangles than a browser can draw is shown simplified.
const MAX_TRIANGLES: usize = 12_000_000;
const MAX_MARKS: usize = 200_000;
/// How far from a prop a plant is put that is placed on it.
const CLEAR: f32 = 0.02;

pub struct Version {
    pub number: usize,
    pub scene: Scene,
    simulation: Mutex<Option<Simulation>>,
    /// Set when there is a newer one. Its work then stops at the next step.
    pub is_stale: AtomicBool,
    /// What the page needs to know of it, apart from its frames.
    pub summary: Value,
}

impl Version {
    pub fn new(number: usize, scene: Scene) -> Self {
        let (setup, roster) = (&*scene.setup, Roster::new(&scene.setup));
        let surface = |it: &Surface| {
            let texture = it.texture.as_ref().map(|texture| texture.id.to_string());
            json!({"texture": texture, "translucency": it.translucency(), "clearness": it.clearness()})
        };
        let mut static_geometry = xxhash_rust::xxh3::Xxh3::new();
        static_geometry.update(&roster.cast.surfaces().count().to_le_bytes());
        for mesh in &setup.static_geometry.body.meshes {
            static_geometry.update(bytemuck::cast_slice(&mesh.vertices));
            static_geometry.update(bytemuck::cast_slice(&mesh.triangles));
        }
        let summary = json!({
            "number": number,
            "frames": setup.timeline.frames,
            "fps": setup.timeline.fps,
            "species": setup.species.iter().map(|species| &species.name).collect::<Vec<_>>(),
            "surfaces": roster.cast.surfaces().map(surface).collect::<Vec<_>>(),
            "fixtures": static_geometry.digest().to_string(),
            "has_camera": scene.camera.is_some(),
        });
        Self {
            number,
            scene,
            simulation: Mutex::new(None),
            is_stale: AtomicBool::new(false),
            summary,
        }
    }

    pub fn fixtures(&self) -> Vec<u8> {
        let (roster, mut packet) = (Roster::new(&self.scene.setup), Packet::default());
        let meshes = packet.meshes(&roster.cast, &roster.fixtures());
        packet.finish(json!({"meshes": meshes}))
    }

    pub fn prototype(&self, number: usize) -> Option<Vec<u8>> {
        let (roster, mut packet) = (Roster::new(&self.scene.setup), Packet::default());
        let meshes = packet.meshes(&roster.cast, roster.prototypes(true).get(number..=number)?);
        Some(packet.finish(json!({"meshes": meshes})))
    }

    pub fn texture(&self, surface: usize) -> Option<Vec<u8>> {
        let (roster, mut png) = (Roster::new(&self.scene.setup), Vec::new());
        roster
            .cast
            .surfaces()
            .nth(surface)?
            .texture
            .as_ref()?
            .write_png(&mut png)
            .ok()
            .map(|()| png)
    }

    /// `None` if it went stale meanwhile.
    pub fn frame(&self, number: usize, pool: &rayon::ThreadPool) -> Result<Option<Vec<u8>>> {
        let (setup, slot) = (
            &self.scene.setup,
            &mut *self.simulation.lock().unwrap_or_else(PoisonError::into_inner),
        );
        setup.timeline.check_frame(number)?;
        let (needed, is_stale) =
            (setup.timeline.steps_to(setup.timeline.frame_time(number)), || {
                self.is_stale.load(Relaxed)
            });
        if is_stale() {
            return Ok(None);
        }
        pool.install(|| {
            // A simulation that fails is not put back, since it is left half way through a step.
            let fresh = || {
                Simulation::unsown(setup.clone(), || Seedbed::grow(setup))
                    .map(Simulation::watching_buds)
            };
            let mut simulation = slot.take().map_or_else(fresh, Ok)?;
            for step in
                (simulation.step_before(needed).unwrap_or(0)..=needed).take_while(|_| !is_stale())
            {
                simulation.go_to(step)?;
            }
            if is_stale() {
                return Ok(None);
            }
            let packet = simulation.frame(number).and_then(|frame| self.pack(&frame, &simulation));
            *slot = Some(simulation);
            packet.map(Some)
        })
    }

    fn pack(&self, frame: &Frame, simulation: &Simulation) -> Result<Vec<u8>> {
        let (scene, roster, mut packet) =
            (&self.scene, Roster::new(&self.scene.setup), Packet::default());
        let bounds: Bounds = frame.plants().iter().map(|plant| plant.bounds).collect();
        let fitted = || Camera::framing(&[bounds, scene.setup.static_geometry.props], 1.2);
        let camera = scene.camera.as_ref().map_or_else(fitted, |camera| camera(frame.time()));
        let as_grown = scenery(frame, scene.lod, &camera, scene.preview, Budget::default())
            .ok()
            .filter(|geometry| geometry.count_triangles(&scene.setup) <= MAX_TRIANGLES);
        let is_simplified = as_grown.is_none();
        let geometry = as_grown.map_or_else(|| within(frame, MAX_TRIANGLES, true), Ok)?;
        let mut by_prototype = BTreeMap::<u32, Vec<[f32; 8]>>::new();
        for (_, it) in &geometry.instances {
            let ([x, y, z], [a, b, c]) = (it.position.into(), it.scale.into());
            by_prototype
                .entry(it.prototype)
                .or_default()
                .push([x, y, z, it.turn.x, a, b, c, it.turn.y]);
        }
        let instances: Vec<Value> = by_prototype
            .iter()
            .map(|(number, all)| json!({"prototype": number, "places": packet.array(all)}))
            .collect();

        let disc = |plant: &Plant| {
            let ([x, y, z], states) = (plant.position(), [PlantState::Stunted, PlantState::Dying]);
            [
                x,
                y,
                z,
                plant.radius() as f32,
                states.iter().position(|&it| it == plant.state()).map_or(0.0, |it| it as f32 + 1.0),
            ]
        };
        let discs: Vec<[f32; 5]> = frame.plants().iter().take(MAX_MARKS).map(disc).collect();
        let bud = |(at, light): &(Vec3, crate::light::Reading)| {
            [at.x, at.y, at.z, light.intensity, light.toward[0], light.toward[1], light.toward[2]]
        };
        let buds: Vec<[f32; 7]> = frame
            .plants()
            .iter()
            .flat_map(|plant| simulation.watched_buds(plant))
            .take(MAX_MARKS)
            .map(bud)
            .collect();
        let shot = Shot::new(
            camera,
            scene.preview,
            &scene.setup.lights_at(frame.time()),
            exposure(scene, &camera),
            Space::default(),
        );
        let (sun, sky) = shot.simplified_at(camera.look_at);
        let index = json!({
            "time": frame.time(),
            "plants": frame.plants().len(),
            "triangles": geometry.count_triangles(&scene.setup),
            "is_simplified": is_simplified,
            "camera": {"at": camera.at, "look_at": camera.look_at, "fov": camera.fov},
            "sun": sun,
            "sky": sky,
            "warnings": simulation.warnings().iter().map(ToString::to_string).collect::<Vec<_>>(),
            "meshes": packet.meshes(&roster.cast, &roster.plants(frame, &geometry, &[])),
            "instances": instances,
            "discs": packet.array(&discs),
            "buds": packet.array(&buds),
        });
        Ok(packet.finish(index))
    }

    /// The `at` of a plant that is put where the ray meets the ground or a prop.
    pub fn place_for(&self, ray: Ray) -> Option<Vec3> {
        let static_geometry = &self.scene.setup.static_geometry;
        let point = match RayScene::new([&static_geometry.body]).hit(&ray) {
            Some(hit) if hit.material() == MaterialKind::Ground => {
                return Some(hit.point.with_y(0.0));
            }
            Some(hit) => hit.point + hit.facing.with_y(0.0) * CLEAR,
            None => {
                let distance = -ray.origin.y / ray.direction.y;
                return (static_geometry.terrain.is_none() && (0.0..1e4).contains(&distance))
                    .then(|| ray.at(distance).with_y(0.0));
            }
        };
        Some(point - Vec3::Y * static_geometry.height_at(point.xz()))
    }
}
