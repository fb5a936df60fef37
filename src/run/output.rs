//! The mesh sequences of a run, and the files beside them that renderers need.

use std::collections::HashSet;
use std::io::Write;
use std::time::Instant;

use super::grow::GrowOptions;
use super::plots;
use super::request::{Request, Role};
use super::roster::Roster;
use super::sequence::Sequence;
use crate::error::{Diagnostic, Result};
use crate::export::usd::Stage;
use crate::export::{
    Format, Item, Manifest, SKY_FILE, Shot, Space, Surface, blender, mitsuba, obj, pieces, ply,
    povray,
};
use crate::light::Light;
use crate::limits::{self, grouped};
use crate::random::Key;
use crate::render::Camera;
use crate::sim::{Frame, Scenery};

/// The root of the text frames, when there are binary ones too.
const SECOND_STAGE: &str = "scene.text.usda";

pub struct Output<'a> {
    request: &'a Request<'a>,
    /// Those that have a file for each frame.
    formats: Vec<Format>,
    space: Space,
    roster: &'a Roster<'a>,
    static_geometry: Vec<Item<'a>>,
    prototypes: Vec<Item<'a>>,
    exposure: f32,
    pub manifest: Manifest,
}

impl<'a> Output<'a> {
    /// Unless this is a task, it clears stale files, and writes all that the frames share.
    pub fn begin(
        request: &'a Request,
        options: &GrowOptions,
        roster: &'a Roster,
        sequence: &mut Sequence,
    ) -> Result<Self> {
        let (scene, started) = (request.scene, Instant::now());
        let formats: Vec<Format> =
            options.formats.iter().copied().filter(|&format| format != Format::Glb).collect();
        let (space, has_levels) =
            (Space { up: options.up, unit: options.unit }, request.is_budgeted);
        if !has_levels {
            check_flat(request, &formats, &sequence.survey.triangles)?;
        }
        let mut planned: Vec<String> = formats
            .iter()
            .flat_map(|format| request.frames.clone().chain([0]).map(|frame| format.file(frame)))
            .collect();
        let is_flat = has_levels && formats.iter().any(|format| format.is_flat());
        let chosen = Key(0).named(&format!("{space:?} {:?} {is_flat}", options.triangles));
        let mut output = Self {
            request,
            formats,
            space,
            roster,
            static_geometry: roster.fixtures(),
            prototypes: roster.prototypes(has_levels),
            exposure: sequence.exposure(),
            manifest: Manifest::open(&request.folder, [scene.inputs, chosen.0], &planned)?,
        };
        if request.role != Role::Task {
            // That stage goes with the frames that it names.
            let has_stage =
                output.formats.iter().any(|it| matches!(it, Format::Usd | Format::Usda));
            planned.extend(has_stage.then(|| SECOND_STAGE.to_owned()));
            output.manifest.clear_stale(&planned)?;
            plots::population(&sequence.survey, &scene.setup, &request.folder)?;
            output.write_textures()?;
            output.formats.iter().try_for_each(|&format| output.write_shared(format, sequence))?;
        }
        sequence.report.spend("write", started.elapsed());
        Ok(output)
    }

    fn shot(&self, time: f64, camera: Camera, space: Space) -> Shot {
        let scene = self.request.scene;
        Shot::new(camera, scene.preview, &scene.setup.lights_at(time), self.exposure, space)
    }

    fn stage(&self, format: Format) -> Stage<'_> {
        Stage {
            format,
            space: self.space,
            cast: &self.roster.cast,
            fixtures: &self.static_geometry,
            prototypes: &self.prototypes,
        }
    }

    fn write_textures(&self) -> Result<()> {
        let mut written = HashSet::new();
        for surface in self.roster.cast.surfaces().filter(|_| !self.formats.is_empty()) {
            let Some((file, texture)) = surface.texture_file().zip(surface.texture.as_ref()) else {
                continue;
            };
            if written.insert(file.clone()) {
                self.manifest.write(&file, |out| surface.write_texture(out))?;
                if let Some(mask) =
                    mitsuba::mask_file(surface).filter(|_| self.formats.contains(&Format::Ply))
                {
                    self.manifest.write(&mask, |out| texture.write_alpha_png(out))?;
                }
            }
        }
        let map = |light: Light| {
            if let Light::Environment { map, .. } = light { Some(map) } else { None }
        };
        let map = self.request.scene.setup.lights_at(0.0).into_iter().rev().find_map(map);
        map.map_or(Ok(()), |map| self.manifest.write(SKY_FILE, |out| map.write_exr(out)))
    }

    fn write_shared(&self, format: Format, sequence: &Sequence) -> Result<()> {
        let (Request { scene, frames, .. }, cast) = (self.request, &self.roster.cast);
        let size = [scene.preview.width, scene.preview.height];
        match format {
            Format::Ply => self.write_ply(0, &self.static_geometry, true).map(drop),
            Format::Obj => {
                self.manifest.write(&format.file(0), |out| {
                    obj::write(&self.static_geometry, self.space, out)
                })?;
                self.manifest.write(obj::MATERIALS_FILE, |out| obj::write_materials(cast, out))
            }
            Format::Povray => {
                self.manifest.write(&format.file(0), |out| {
                    povray::write(cast, &self.static_geometry, None, self.space, out)
                })?;
                self.manifest.write(povray::SEQUENCE_FILE, povray::write_sequence)?;
                self.manifest
                    .write(povray::SETTINGS_FILE, |out| povray::write_settings(frames, size, out))
            }
            _ => self.write_stage(format, sequence),
        }
    }

    /// The stage has the frames of this run, and those that earlier runs have left.
    fn write_stage(&self, format: Format, sequence: &Sequence) -> Result<()> {
        let (Request { scene, frames, .. }, stage) = (self.request, self.stage(format));
        let timeline = scene.setup.timeline;
        let is_there =
            |frame: &usize| frames.contains(frame) || self.manifest.exists(&format.file(*frame));
        let shots = |space: Space| -> Vec<_> {
            let shot = |time: f64| self.shot(time, sequence.camera(time), space);
            (1..=timeline.frames)
                .filter(is_there)
                .map(|frame| (frame, shot(timeline.frame_time(frame))))
                .collect()
        };
        let is_second = format == Format::Usda && self.formats.contains(&Format::Usd);
        self.manifest.write(&format.file(0), |out| stage.write_static(out))?;
        self.manifest.write(stage.manifest_file(), |out| stage.write_manifest(out))?;
        self.manifest.write(if is_second { SECOND_STAGE } else { "scene.usda" }, |out| {
            stage.write_root(&shots(self.space), timeline.fps, out)
        })?;
        self.manifest.write(blender::SETTINGS_FILE, |out| {
            blender::write_settings(&self.roster.cast, &shots(Space::default()), timeline.fps, out)
        })?;
        self.manifest.write(blender::SCRIPT_FILE, |out| out.write_all(blender::SCRIPT.as_bytes()))
    }

    /// The formats in which a frame is yet to be written.
    pub fn missing(&self, frame: usize) -> Vec<Format> {
        let is_done = |format: Format| {
            self.request.is_resumed
                && self.manifest.is_current(&format.file(frame))
                && (format != Format::Ply || self.manifest.is_current(&mitsuba::file(frame)))
        };
        self.formats.iter().copied().filter(|&format| !is_done(format)).collect()
    }

    pub fn frame(
        &self,
        number: usize,
        formats: &[Format],
        frame: &Frame,
        scenery: &Scenery,
        camera: Camera,
    ) -> Result<()> {
        let copies = if formats.iter().any(|it| it.is_flat()) {
            frame.copy_instances(scenery)
        } else {
            Vec::new()
        };
        let (cast, shot) = (&self.roster.cast, self.shot(frame.time(), camera, self.space));
        for &format in formats {
            let (file, items) = (
                format.file(number),
                self.roster.plants(frame, scenery, if format.is_flat() { &copies } else { &[] }),
            );
            match format {
                Format::Obj => {
                    self.manifest.write(&file, |out| obj::write(&items, self.space, out))
                }
                Format::Povray => self
                    .manifest
                    .write(&file, |out| povray::write(cast, &items, Some(&shot), self.space, out)),
                Format::Ply => {
                    let has_textures = cast
                        .species()
                        .iter()
                        .flat_map(|it| &it.surfaces)
                        .any(|it| it.texture.is_some());
                    let mut shapes = self.write_ply(number, &items, has_textures)?;
                    let fixed = cast.fixtures().iter().flat_map(|family| &family.surfaces);
                    shapes.extend(fixed.map(|surface| (ply::part_file(0, surface), Some(surface))));
                    self.manifest
                        .write(&mitsuba::file(number), |out| mitsuba::write(&shot, &shapes, out))
                }
                _ => {
                    let instances: Vec<_> = scenery
                        .instances
                        .iter()
                        .map(|&(index, it)| (frame.plants()[index].id(), it))
                        .collect();
                    self.manifest.write(&file, |out| {
                        self.stage(format).write_frame(number, &items, &instances, out)
                    })
                }
            }?;
        }
        Ok(())
    }

    /// Writes them as one file, and `in_parts` as one for each material too. Gives the files to render.
    fn write_ply(
        &self,
        number: usize,
        items: &[Item],
        in_parts: bool,
    ) -> Result<Vec<(String, Option<&Surface>)>> {
        let (file, all) =
            (Format::Ply.file(number), items.iter().flat_map(Item::pieces).collect::<Vec<_>>());
        self.manifest.write(&file, |out| ply::write(&all, None, self.space, out))?;
        if !in_parts {
            return Ok(Vec::from_iter((!all.is_empty()).then_some((file, None))));
        }
        let parts = self.roster.cast.surfaces().map(|surface| (surface, pieces(items, surface)));
        let write = |(surface, pieces): (_, Vec<_>)| {
            let file = ply::part_file(number, surface);
            self.manifest
                .write(&file, |out| ply::write(&pieces, Some(surface), self.space, out))?;
            Ok((file, Some(surface)))
        };
        parts.filter(|part| !part.1.is_empty()).map(write).collect()
    }
}

/// Fails if a format without instances would have too many triangles. Those are given for each step.
fn check_flat(request: &Request, formats: &[Format], triangles: &[usize]) -> Result<()> {
    let most =
        request.frames.clone().map(|frame| triangles[request.steps_to(frame)]).max().unwrap_or(0);
    let Some(format) = formats.iter().find(|format| format.is_flat() && most > limits::TRIANGLES)
    else {
        return Ok(());
    };
    let message = format!(
        "as {format}, a frame would have {} triangles, past the limit of {}",
        grouped(most),
        grouped(limits::TRIANGLES)
    );
    let help = "USD keeps instances as they are: use `--format usd` or `--format usda`, or give a budget with `--triangles`";
    Err(Diagnostic::error(message).help(help).into())
}
