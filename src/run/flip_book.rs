//! `growth.glb`, which shares a budget of bytes among its frames, and the levels of detail in `lod/`.

use std::path::PathBuf;

use super::detail;
use super::grow::GrowOptions;
use super::previews::spread;
use super::request::Request;
use super::roster::Roster;
use super::survey::Survey;
use crate::error::{Diagnostic, Error, Result};
use crate::export::{Glb, Manifest, Shot, Space};
use crate::limits::{self, grouped};
use crate::render::Camera;
use crate::sim::Frame;

const FILE: &str = "growth.glb";
/// A longer sequence is shown by this many of its frames, and a tight budget by fewer of this size.
const MAX_FRAMES: usize = 240;
const MIN_FRAME_BYTES: usize = 50_000;
/// The seconds that it rests on its last frame.
const REST: f32 = 1.0;

pub struct FlipBook<'a> {
    request: &'a Request<'a>,
    roster: &'a Roster<'a>,
    glb: Glb,
    path: PathBuf,
    budget: usize,
    most_triangles: usize,
    /// The frames to come, last first, each with its claim on the budget.
    waiting: Vec<(usize, f64)>,
    first: usize,
    bytes_per_triangle: f64,
}

impl<'a> FlipBook<'a> {
    pub fn new(
        request: &'a Request,
        roster: &'a Roster,
        survey: &Survey,
        options: &GrowOptions,
    ) -> Result<Self> {
        let (budget, most_triangles) =
            (options.glb_bytes, options.triangles.unwrap_or(usize::MAX).min(limits::TRIANGLES));
        let (mut glb, path) = (Glb::default(), request.folder.join(FILE));
        let mut textured = roster.cast.surfaces().filter(|surface| surface.texture.is_some());
        textured
            .try_for_each(|surface| glb.material(surface).map(drop))
            .map_err(Error::output(&path))?;
        glb.add("fixtures", &roster.fixtures()).map_err(Error::output(&path))?;
        let count = (budget.saturating_sub(glb.size()) / MIN_FRAME_BYTES).min(MAX_FRAMES);
        if count == 0 {
            let message = format!(
                "the ground, props and textures take {} bytes, which leaves no room in the GLB file",
                grouped(glb.size())
            );
            return Err(Diagnostic::error(message).help("raise `--glb-megabytes`").into());
        }
        // A small frame gets nearer to its full detail than a large one.
        let claim =
            |frame: usize| (survey.triangles[request.steps_to(frame)] as f64 + 1e3).powf(0.7);
        let frames = spread(&request.frames.clone().collect::<Vec<_>>(), count);
        let waiting = frames.iter().rev().map(|&frame| (frame, claim(frame))).collect();
        Ok(Self {
            request,
            roster,
            glb,
            path,
            budget,
            most_triangles,
            waiting,
            first: frames[0],
            bytes_per_triangle: 45.0,
        })
    }

    pub fn needs(&self, number: usize) -> bool {
        self.waiting.last().is_some_and(|next| next.0 == number)
    }

    pub fn add(&mut self, number: usize, frame: &Frame, camera: Camera) -> Result<()> {
        let (scene, claims) = (self.request.scene, self.waiting.iter().map(|it| it.1).sum::<f64>());
        let reserve = Glb::cost(&[]) * self.waiting.len();
        let share = self.waiting.pop().map_or(0.0, |it| it.1) / claims;
        let allowed = share * self.budget.saturating_sub(self.glb.size() + reserve) as f64;
        let mut triangles = allowed / self.bytes_per_triangle;
        loop {
            let scenery =
                detail::within(frame, (triangles as usize).min(self.most_triangles), true)?;
            let copies = frame.copy_instances(&scenery);
            let items = self.roster.plants(frame, &scenery, &copies);
            let (cost, count) =
                (Glb::cost(&items) as f64, scenery.count_triangles(&scene.setup) as f64);
            if count > 1000.0 {
                self.bytes_per_triangle = 1.03 * cost / count;
            }
            if cost <= allowed || items.is_empty() {
                let second = ((number - self.first) as f64 / scene.setup.timeline.fps) as f32;
                let shot = Shot::new(camera, scene.preview, &[], 1.0, Space::default());
                return self
                    .glb
                    .add_frame(&format!("frame {number}"), &items, second, &shot)
                    .map_err(Error::output(&self.path));
            }
            triangles = 0.95 * count * allowed / cost;
        }
    }

    pub fn finish(self, manifest: &Manifest) -> Result<()> {
        manifest.write(FILE, |out| self.glb.write(REST, out))
    }
}

/// The frame's plants, once for each budget of triangles.
pub fn write_lods(
    frame: &Frame,
    roster: &Roster,
    budgets: &[usize],
    manifest: &Manifest,
) -> Result<()> {
    for (level, &triangles) in budgets.iter().enumerate() {
        let scenery = detail::within(frame, triangles.min(limits::TRIANGLES), true)?;
        let (copies, mut glb) = (frame.copy_instances(&scenery), Glb::default());
        manifest.write(&format!("lod/lod{level}.glb"), |out| {
            glb.add(&format!("plants_LOD{level}"), &roster.plants(frame, &scenery, &copies))?;
            glb.write(REST, out)
        })?;
    }
    Ok(())
}
