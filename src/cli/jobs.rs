//! `arbora jobs`: works out the command that a cluster is to run.

use std::io::Write;
use std::path::{self, Path};

use arbora::{Engine, Error, Format, GrowOptions, JobOptions, RenderOptions, Result};

use super::args::{Arguments, Jobs, UNITS, UP_AXES};
use super::console::{print, refuse, say};
use super::scene::{load, out_folder};

pub fn write(jobs: &Jobs, arguments: &Arguments) -> Result<()> {
    if jobs.meshes.format.contains(&Format::Glb) {
        let message = "a GLB file cannot be shared out among tasks: write it afterward, with `arbora grow --resume --format glb`";
        refuse(message);
    }
    if jobs.meshes.format.contains(&Format::Skin) {
        refuse(
            "a skin cannot be shared out among tasks: write it by itself, with `arbora grow --format skin`",
        );
    }
    let (meshes, pictures) = (&jobs.meshes, &jobs.pictures);
    let sets_pictures = pictures.size.is_some()
        || pictures.transparent
        || pictures.samples != RenderOptions::default().samples;
    if sets_pictures && !jobs.render {
        refuse("`--size`, `--samples` and `--transparent` go with `--render`");
    }
    let scene = load(&jobs.scene, arguments)?;
    let folder = out_folder(jobs.out.as_deref(), &scene);
    let program = match &jobs.program {
        // A bare name is looked up on each machine's path.
        Some(name) if name.components().count() == 1 => name.display().to_string(),
        Some(path) => absolute(path)?,
        None => absolute(&std::env::current_exe().unwrap_or_else(|_| "arbora".into()))?,
    };
    let mut command = vec![
        program,
        if jobs.render { "render" } else { "grow" }.to_owned(),
        absolute(&jobs.scene)?,
    ];
    let mut given = vec![
        ("--out", Some(absolute(&folder)?)),
        ("--seed", arguments.seed.map(|seed| seed.to_string())),
        ("--view", arguments.view.as_deref().map(absolute).transpose()?),
    ];
    if jobs.render {
        pictures.options().check(&scene)?;
        given.push(("--size", pictures.size.map(|[width, height]| format!("{width}x{height}"))));
        given.push(("--samples", Some(pictures.samples.to_string())));
        if pictures.transparent {
            command.push("--transparent".to_owned());
        }
    } else {
        given.push((
            "--format",
            Some(meshes.format.iter().map(Format::to_string).collect::<Vec<_>>().join(",")),
        ));
        given.push(("--up", name_of(meshes.up, &UP_AXES)));
        given.push(("--unit", name_of(meshes.unit, &UNITS)));
        given.push(("--triangles", meshes.triangles.map(|count| count.to_string())));
        let mut options = GrowOptions::default();
        options.only = meshes.only.clone();
        options.check(&scene)?;
        given.push(("--only", options.only));
        if meshes.no_velocities {
            command.push("--no-velocities".to_owned());
        }
    }
    for (option, value) in given {
        if let Some(value) = value {
            command.extend([option.to_owned(), value]);
        }
    }

    let mut options = JobOptions::new(jobs.engine, command, scene.frames());
    options.chunk = jobs.chunk;
    let file = arbora::write_jobs(&options, folder.join("jobs"))?;
    if !arguments.quiet {
        say(if jobs.engine == Engine::Slurm {
            "Run this script to submit the jobs:"
        } else {
            "Submit this template, or try it with `openjd run`:"
        });
    }
    print(|out| writeln!(out, "{}", file.display()))
}

fn absolute(path: &Path) -> Result<String> {
    let not_text = || std::io::Error::other("a job file cannot name a path that is not Unicode");
    let text = path::absolute(path)
        .and_then(|whole| whole.into_os_string().into_string().map_err(|_| not_text()));
    text.map_err(|source| Error::Output { path: path.to_owned(), source })
}

fn name_of<T: PartialEq>(value: T, choices: &[(&str, T)]) -> Option<String> {
    choices.iter().find(|choice| choice.1 == value).map(|choice| choice.0.to_owned())
}
