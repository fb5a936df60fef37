//! `growth.glb`, which shares a budget of bytes among its frames.

use std::path::PathBuf;

use super::lod::{self, Instancing};
use super::previews::spread;
use super::request::Request;
use crate::error::{Diagnostic, Error, Result};
use crate::export::{ExportScene, Glb, OutputFolder, Shot, Space};
use crate::limits::grouped;
use crate::mesh::Detail;
use crate::render::Camera;
use crate::sim::{Frame, GeometryPlan};

const FILE: &str = "growth.glb";
/// A longer sequence is shown by this many of its frames, and a tight budget by fewer of this size.
const MAX_FRAMES: usize = 240;
const MIN_FRAME_BYTES: usize = 50_000;
/// The seconds that it rests on its last frame.
const REST: f32 = 1.0;
/// A frame's claim on the budget is its full count of triangles, with this many more, to this power. So a
/// small frame gets nearer to its full detail than a large one.
const CLAIM_TRIANGLES: f64 = 1e3;
const CLAIM_EXPONENT: f64 = 0.7;
/// The first guess at the bytes of a triangle. Frames of more than so many triangles then correct it.
const BYTES_PER_TRIANGLE: f64 = 45.0;
const TELLING_TRIANGLES: f64 = 1e3;

pub struct FlipBook<'a> {
    request: &'a Request<'a>,
    scene: &'a ExportScene,
    glb: Glb,
    path: PathBuf,
    budget: usize,
    max_triangles: usize,
    frames: Vec<usize>,
    /// Those of the frames that have been added.
    claims: Vec<f64>,
    bytes_per_triangle: f64,
}

impl<'a> FlipBook<'a> {
    /// The file takes at most `budget` bytes, and each of its frames at most `triangles`.
    pub fn new(
        request: &'a Request,
        scene: &'a ExportScene,
        budget: usize,
        triangles: Option<usize>,
    ) -> Result<Self> {
        let mut glb = Glb::default();
        let path = request.folder.join(FILE);
        for material in scene.materials().filter(|material| material.texture.is_some()) {
            glb.material(material).map_err(Error::output(&path))?;
        }
        glb.add("fixtures", &scene.static_objects()).map_err(Error::output(&path))?;
        let count = (budget.saturating_sub(glb.size()) / MIN_FRAME_BYTES).min(MAX_FRAMES);
        if count == 0 {
            let message = format!(
                "the ground, props and textures take {} bytes, which leaves no room in the GLB file",
                grouped(glb.size())
            );
            return Err(Diagnostic::error(message).help("raise `--glb-megabytes`").into());
        }
        Ok(Self {
            request,
            scene,
            glb,
            path,
            budget,
            max_triangles: triangles.unwrap_or(usize::MAX),
            frames: spread(&request.frames.clone().collect::<Vec<_>>(), count),
            claims: Vec::new(),
            bytes_per_triangle: BYTES_PER_TRIANGLE,
        })
    }

    pub fn needs(&self, number: usize) -> bool {
        self.frames.get(self.claims.len()) == Some(&number)
    }

    /// The bytes that this frame may take. The claims of later frames are not known yet, so they are
    /// taken to go on rising as they have so far.
    fn allowance(&mut self, frame: &Frame) -> f64 {
        let triangles: usize =
            frame.plants().iter().map(|plant| plant.count_triangles(Detail::FULL)).sum();
        let claim = (triangles as f64 + CLAIM_TRIANGLES).powf(CLAIM_EXPONENT);
        let rise = self
            .claims
            .first()
            .map_or(0.0, |first| (claim - first).max(0.0) / self.claims.len() as f64);
        let waiting = self.frames.len() - self.claims.len();
        let all_claims: f64 = (0..waiting).map(|later| claim + rise * later as f64).sum();
        self.claims.push(claim);
        let reserve = Glb::cost(&[]) * waiting;
        claim / all_claims * self.budget.saturating_sub(self.glb.size() + reserve) as f64
    }

    pub fn add(&mut self, number: usize, frame: &Frame, camera: Camera) -> Result<()> {
        let scene = self.request.scene;
        let allowed = self.allowance(frame);
        let mut triangles = allowed / self.bytes_per_triangle;
        loop {
            let budget = (triangles as usize).min(self.max_triangles);
            let geometry = lod::within(frame, budget, Instancing::Flattened, GeometryPlan::mesh)?;
            let meshes = geometry.flatten();
            let plants = self.scene.plants(&meshes);
            let cost = Glb::cost(&plants) as f64;
            let count = geometry.count_triangles() as f64;
            // Both guesses leave a margin, so that the next try seldom misses.
            if count > TELLING_TRIANGLES {
                self.bytes_per_triangle = 1.03 * cost / count;
            }
            if cost <= allowed || plants.is_empty() {
                let second = ((number - self.frames[0]) as f64 / scene.setup.timeline.fps) as f32;
                let shot = Shot::new(camera, scene.preview, &[], 1.0, Space::default());
                let added = self.glb.add_frame(&format!("frame {number}"), &plants, second, &shot);
                return added.map_err(Error::output(&self.path));
            }
            triangles = 0.95 * count * allowed / cost;
        }
    }

    pub fn finish(self, folder: &OutputFolder) -> Result<()> {
        folder.write(FILE, |out| self.glb.write(REST, out))
    }
}
