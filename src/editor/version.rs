//! The scene as it was after one change, and its frames.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use glam::{Mat4, Vec3, Vec3Swizzles};
use serde_json::{Value, json};

use super::packet::Packet;
use crate::error::Result;
use crate::export::{ExportScene, NamedMaterial, Shot, Space};
use crate::geometry::{FrameGeometry, MaterialKind, Placement, Ray};
use crate::raytrace::RayScene;
use crate::render::Camera;
use crate::run::lod::{self, Instancing};
use crate::run::{export_scene, exposure};
use crate::scene::Scene;
use crate::sim::{Frame, GeometryPlan, Plant, PlantState, Simulation, Specimens};

/// A frame with more triangles than a browser can draw is shown simplified.
const MAX_TRIANGLES: usize = 12_000_000;
const MAX_COPIED_TRIANGLES: usize = 2_000_000;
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
        let setup = &*scene.setup;
        let exported = export_scene(setup, true);
        let surface = |it: &NamedMaterial| {
            let texture = it.texture.as_ref().map(|texture| texture.id.to_string());
            json!({"texture": texture, "translucency": it.translucency(), "clearness": it.clearness()})
        };
        let mut static_geometry = xxhash_rust::xxh3::Xxh3::new();
        static_geometry.update(&exported.materials().count().to_le_bytes());
        for mesh in &setup.static_geometry.blas.meshes {
            static_geometry.update(bytemuck::cast_slice(&mesh.vertices));
            static_geometry.update(bytemuck::cast_slice(&mesh.triangles));
        }
        let summary = json!({
            "number": number,
            "frames": setup.timeline.frames,
            "fps": setup.timeline.fps,
            "species": setup.species.iter().map(|species| &species.name).collect::<Vec<_>>(),
            "surfaces": exported.materials().map(surface).collect::<Vec<_>>(),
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

    /// Its prototypes are there once a frame has been made.
    fn exported(&self) -> ExportScene {
        export_scene(&self.scene.setup, true)
    }

    pub fn fixtures(&self) -> Vec<u8> {
        let scene = self.exported();
        let mut packet = Packet::default();
        let meshes = packet.meshes(&scene, &scene.static_objects());
        packet.finish(json!({"meshes": meshes}))
    }

    pub fn prototype(&self, number: usize) -> Option<Vec<u8>> {
        let scene = self.exported();
        scene.prototypes().get(number)?;
        let mut packet = Packet::default();
        let meshes = packet.meshes(&scene, &[scene.prototype(number)]);
        Some(packet.finish(json!({"meshes": meshes})))
    }

    pub fn texture(&self, material: usize) -> Option<Vec<u8>> {
        let mut png = Vec::new();
        self.exported().materials().nth(material)?.texture.as_ref()?.write_png(&mut png).ok()?;
        Some(png)
    }

    /// `None` if it went stale meanwhile.
    pub fn frame(&self, number: usize, pool: &rayon::ThreadPool) -> Result<Option<Vec<u8>>> {
        let (setup, slot) = (
            &self.scene.setup,
            &mut *self.simulation.lock().unwrap_or_else(PoisonError::into_inner),
        );
        setup.timeline.check_frame(number)?;
        let (needed, is_stale) =
            (setup.timeline.steps_to_frame(number), || self.is_stale.load(Relaxed));
        if is_stale() {
            return Ok(None);
        }
        pool.install(|| {
            // A simulation that fails is not put back, since it is left half way through a step.
            let fresh = || {
                Simulation::with_specimens(setup.clone(), || Specimens::grow(setup))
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
        let scene = &self.scene;
        let exported = self.exported();
        let mut packet = Packet::default();
        let fitted = || Camera::framing(&[frame.bounds(), scene.setup.static_geometry.props], 1.2);
        let followed = |id: Option<u32>| {
            let plants =
                frame.plants().iter().filter(|plant| id.is_none_or(|id| plant.id() == id as usize));
            scene.setup.static_geometry.above_ground(plants.map(Plant::bounds).collect())
        };
        let camera = scene.camera.as_ref().map_or_else(fitted, |camera| {
            let subject = || followed(camera.follow().and_then(|follow| follow.plant));
            camera.at(frame.instant, scene.preview.aspect(), subject)
        });
        // The page fetches each prototype once, so those that change are copied out instead.
        let copies = scene.setup.has_changing_plants() && !exported.prototypes().is_empty();
        let most = if copies { MAX_COPIED_TRIANGLES } else { MAX_TRIANGLES };
        let as_grown =
            lod::for_camera(frame, scene.lod, &|_| camera, scene.preview, Instancing::Kept)
                .and_then(|detail| frame.plan(detail).mesh());
        let as_grown = as_grown.ok().filter(|geometry| geometry.count_triangles() <= most);
        let is_simplified = as_grown.is_none();
        let mut geometry = match as_grown {
            Some(geometry) => geometry,
            None => lod::within(frame, most, Instancing::Flattened, GeometryPlan::mesh)?,
        };
        if copies {
            geometry = FrameGeometry { meshes: geometry.flatten(), ..FrameGeometry::default() };
        }
        let instances: Vec<Value> = places_by_prototype(&geometry)
            .iter()
            .map(|(number, places)| json!({"prototype": number, "places": packet.array(places)}))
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
            "triangles": geometry.count_triangles(),
            "is_simplified": is_simplified,
            "camera": {"at": camera.at, "look_at": camera.look_at, "fov": camera.fov},
            "sun": sun,
            "sky": sky,
            "warnings": simulation.warnings().iter().map(ToString::to_string).collect::<Vec<_>>(),
            "meshes": packet.meshes(&exported, &exported.plants(&geometry.meshes)),
            "instances": instances,
            "discs": packet.array(&discs),
            "buds": packet.array(&buds),
        });
        Ok(packet.finish(index))
    }

    /// The `at` of a plant that is put where the ray meets the ground or a prop.
    pub fn place_for(&self, ray: Ray) -> Option<Vec3> {
        let static_geometry = &self.scene.setup.static_geometry;
        let point = match RayScene::new([&static_geometry.blas]).hit(&ray) {
            // Under an overhang, the ground that is met is not the top.
            Some(hit)
                if hit.material().kind == MaterialKind::Ground
                    && static_geometry.height_at(hit.point.xz()) < hit.point.y + CLEAR =>
            {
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

/// For each copy of a prototype, at any depth: the three rows of its transform, and its tint.
fn places_by_prototype(geometry: &FrameGeometry) -> BTreeMap<usize, Vec<f32>> {
    let mut places = BTreeMap::<usize, Vec<f32>>::new();
    let mut add = |prototype, placement: &Placement| {
        let rows = Mat4::from(placement.transform).transpose().to_cols_array();
        places
            .entry(prototype)
            .or_default()
            .extend(rows[..12].iter().chain(placement.tint.as_ref()));
    };
    for index in 0..geometry.instances.len() {
        geometry.visit_instance(index, &mut add);
    }
    for spray in geometry.sprays().iter() {
        add(spray.prototype as usize, &spray.placement());
    }
    places
}
