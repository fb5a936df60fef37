//! `preview.gif`, `sheet.png` and `final.png`.

use std::path::PathBuf;

use super::checkpoints::Checkpoints;
use super::request::Request;

use crate::error::{Error, Result};
use crate::export::{AtomicFile, OutputFolder};
use crate::geometry::FrameGeometry;
use crate::raytrace::RayScene;
use crate::render::{Animation, Camera, ContactSheet, Lights, PathTracer, Picture};
use crate::saved;
use crate::scene::Scene;

const ANIMATION_FILE: &str = "preview.gif";
/// A longer sequence is shown by this many of its frames.
const MAX_FRAMES: usize = 60;
/// How long the animation rests on its last frame, in seconds.
const REST_SECONDS: f64 = 1.5;

pub struct Previews<'a> {
    scene: &'a Scene,
    folder: &'a OutputFolder,
    /// The animation's path, for error messages.
    path: PathBuf,
    exposure: f32,
    /// The id of the plant that is shown by itself, if one is.
    only: Option<usize>,
    /// The frames in the animation, and those of them on the sheet.
    animated: Vec<usize>,
    on_sheet: Vec<usize>,
    animation: Animation<AtomicFile>,
    sheet: ContactSheet,
}

/// Up to `most` evenly spaced frames, ending on the last.
pub fn spread(frames: &[usize], most: usize) -> Vec<usize> {
    let count = frames.len().min(most);
    (1..=count).map(|k| frames[k * frames.len() / count - 1]).collect()
}

impl<'a> Previews<'a> {
    pub fn new(
        Request { scene, frames, only, .. }: &'a Request,
        exposure: f32,
        folder: &'a OutputFolder,
    ) -> Result<Self> {
        let animated = spread(&frames.clone().collect::<Vec<_>>(), MAX_FRAMES);
        let on_sheet = spread(&animated, ContactSheet::MAX_CELLS);
        let path = folder.path().join(ANIMATION_FILE);
        let small = scene.preview.thumbnail();
        let animation =
            Animation::new(folder.create(ANIMATION_FILE)?, small).map_err(Error::output(&path))?;
        Ok(Self {
            scene,
            folder,
            path,
            exposure,
            only: *only,
            sheet: ContactSheet::new(on_sheet.len(), small),
            animated,
            on_sheet,
            animation,
        })
    }

    fn checkpoint(&self, frame: usize) -> String {
        self.only.map_or(format!("preview.{frame}"), |id| format!("preview.{frame}.only.{id}"))
    }

    /// Whether this frame has to be rendered. If a stopped run left its picture, that is used instead.
    pub fn needs(&mut self, frame: usize, checkpoints: &mut Checkpoints) -> Result<bool> {
        let Ok(index) = self.animated.binary_search(&frame) else { return Ok(false) };
        // The last frame is always rendered, since `final.png` is made with it.
        let is_last = index + 1 == self.animated.len();
        if !is_last
            && let Some(picture) = checkpoints.load(&self.checkpoint(frame), |it| it.value())
        {
            self.show(frame, &picture)?;
            return Ok(false);
        }
        Ok(true)
    }

    pub fn add(
        &mut self,
        frame: usize,
        time: f64,
        camera: Camera,
        geometry: FrameGeometry,
        checkpoints: &Checkpoints,
    ) -> Result<()> {
        let setup = &self.scene.setup;
        let plants = setup.prototypes().blas(geometry, usize::MAX);
        let surroundings = self.only.is_none().then_some(&setup.static_geometry.blas);
        let ray_scene = RayScene::new(surroundings.into_iter().chain([&plants]));
        let tracer =
            PathTracer::new(ray_scene, camera, Lights::new(&setup.lights_at(time), self.exposure));
        let picture = tracer.render(self.scene.preview.thumbnail());
        self.show(frame, &picture)?;
        if self.animated.last() != Some(&frame) {
            return checkpoints.save(&self.checkpoint(frame), |out| saved::write(&picture, out));
        }
        let still = tracer.render(self.scene.preview);
        self.folder.write("final.png", |out| still.write_png(out))
    }

    fn show(&mut self, frame: usize, picture: &Picture) -> Result<()> {
        let next = self.animated.iter().find(|&&next| next > frame);
        let seconds =
            next.map_or(REST_SECONDS, |next| (next - frame) as f64 / self.scene.setup.timeline.fps);
        if self.on_sheet.contains(&frame) {
            self.sheet.add(picture);
        }
        self.animation.add(picture, seconds).map_err(Error::output(&self.path))
    }

    pub fn finish(self) -> Result<()> {
        let file = self.animation.finish().map_err(Error::output(&self.path))?;
        self.folder.commit(ANIMATION_FILE, file)?;
        self.folder.write("sheet.png", |out| self.sheet.picture.write_png(out))
    }
}
