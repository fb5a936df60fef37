//! Turns arguments into calls of the library, and its results into output and an exit status.

mod args;
mod bars;
mod console;
mod examples;
mod fit;
mod jobs;
mod plot;
mod scene;
mod tables;

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use arbora::{
    Checked, DeriveOptions, Editor, Error, Estimator, Frame, GrowOptions, Report, Result, Scene,
    SliceOptions,
};
use clap::{CommandFactory, Parser};

use self::args::{Arguments, Command, Derive, FrameNumber, Grow, Inspect, Light, Render};
use self::console::{print, refuse, say, warn};
use self::scene::{load, out_folder};

const BAD_INPUT: u8 = 2;
const USUAL_PORT: u16 = 7700;
const THREAD_STACK_BYTES: usize = 8 << 20;

pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(arguments.threads.unwrap_or(0).into())
        .stack_size(THREAD_STACK_BYTES)
        .build();
    let outcome = match pool {
        Ok(pool) => pool.install(|| run(&arguments)),
        Err(error) => {
            say(format_args!("error: cannot start the threads: {error}"));
            return ExitCode::FAILURE;
        }
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            say(&error);
            if matches!(error, Error::Input(_)) {
                ExitCode::from(BAD_INPUT)
            } else {
                ExitCode::FAILURE
            }
        }
    }
}

fn run(arguments: &Arguments) -> Result<()> {
    match &arguments.command {
        Command::New { folder, from } => new(folder, from, arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "arbora", &mut script);
            print(|out| out.write_all(&script))
        }
        Command::Grow(command) => grow(command, arguments),
        Command::Edit { scene, port } => edit(scene, *port, arguments),
        Command::Render(command) => render(command, arguments),
        Command::Jobs(command) => jobs::write(command, arguments),
        Command::Derive(command) => derive(command, arguments),
        Command::Inspect(command) => inspect(command, arguments),
        Command::Light(command) => light(command, arguments),
        Command::Fit(command) => fit::run(command, arguments),
        Command::Check { file } => {
            let Checked { warnings, curve, .. } = arbora::check(file, &arguments.load_options())?;
            warn(&warnings);
            let verdict = if warnings.is_empty() { "ok" } else { "ok, with warnings" };
            let plot = curve.map_or(String::new(), |points| plot::plot(&points));
            print(|out| writeln!(out, "{plot}{}: {verdict}", file.display()))
        }
    }
}

fn new(folder: &Path, example: &str, arguments: &Arguments) -> Result<()> {
    let files = examples::files_of(example);
    if let Some(taken) =
        files.keys().map(|name| folder.join(name)).find(|path| path.symlink_metadata().is_ok())
    {
        refuse(format_args!(
            "{} is there already, so nothing was written: choose a new folder",
            taken.display()
        ));
    }
    examples::write(&files, folder)?;
    if !arguments.quiet {
        // The example is run from its own folder, so that each project has its own `output`.
        say(format_args!(
            "Wrote the example `{example}` in {}. Go into that folder, and run: arbora grow scene.ron",
            folder.display()
        ));
    }
    Ok(())
}

fn grow(
    Grow { run, no_preview, meshes, lods, glb_megabytes }: &Grow,
    arguments: &Arguments,
) -> Result<()> {
    let scene = load(&run.scene, arguments)?;
    let mut options = GrowOptions::default();
    options.out = run.out.clone();
    options.resume = run.resume;
    options.role = run.role();
    options.frames = run.frames.map(|frames| frames.of(scene.frames()));
    options.formats = meshes.format.clone();
    options.up = meshes.up;
    options.unit = meshes.unit;
    options.triangles = meshes.triangles.map(|count| count as usize);
    options.velocities = !meshes.no_velocities;
    options.lods = lods.iter().map(|&count| count as usize).collect();
    options.only = meshes.only.clone();
    options.preview = !no_preview;
    options.glb_bytes = usize::from(*glb_megabytes) * 1_000_000;
    let report = arbora::grow(&scene, &options, bars::reporter(arguments))?;
    sum_up(&report, "Grew", &options.folder(&scene), arguments);
    Ok(())
}

fn render(Render { run, pictures }: &Render, arguments: &Arguments) -> Result<()> {
    let scene = load(&run.scene, arguments)?;
    let mut options = pictures.options();
    options.out = run.out.clone();
    options.resume = run.resume;
    options.role = run.role();
    options.frames = run.frames.map(|frames| frames.of(scene.frames()));
    let report = arbora::render(&scene, &options, bars::reporter(arguments))?;
    sum_up(&report, "Rendered", &options.folder(&scene), arguments);
    Ok(())
}

fn edit(scene: &Path, port: Option<u16>, arguments: &Arguments) -> Result<()> {
    let bind = |port: u16| Editor::bind(scene, &arguments.load_options(), port);
    let editor = match bind(port.unwrap_or(USUAL_PORT)) {
        Err(Error::Listen { .. }) if port.is_none() => bind(0),
        bound => bound,
    }?;
    if !arguments.quiet {
        say(
            "Open this address in a browser. Ctrl+C stops the editor, and drops what is not saved.",
        );
    }
    print(|out| writeln!(out, "http://{}/", editor.address()))?;
    editor.serve()
}

fn sum_up(report: &Report, verb: &str, folder: &Path, arguments: &Arguments) {
    warn(&report.warnings);
    let counted =
        |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let plants = counted(report.plants, "plant");
    let seconds = report.seconds["total"];
    let done = match report.frames {
        0 => format!("Simulated {plants}"),
        frames => format!("{verb} {plants} into {}", counted(frames, "frame")),
    };
    if !arguments.quiet {
        say(format_args!("{done} in {seconds:.1} s: {}", folder.display()));
    }
}

fn derive(command: &Derive, arguments: &Arguments) -> Result<()> {
    let mut options = DeriveOptions::default();
    options.load = arguments.load_options();
    options.steps = command.steps;
    options.interpreted = command.interpreted;
    let word = arbora::derive(&command.model, &options)?;
    warn(word.warnings());
    word.printed().lines().for_each(say);
    if command.count {
        print(|out| writeln!(out, "{}", word.modules()))
    } else {
        print(|out| writeln!(out, "{word}"))
    }
}

fn grow_to(path: &Path, number: FrameNumber, arguments: &Arguments) -> Result<(Scene, Frame)> {
    let scene = load(path, arguments)?;
    let mut simulation = scene.simulate()?;
    let frame = simulation.frame(number.of(scene.frames()))?;
    warn(&simulation.warnings());
    Ok((scene, frame))
}

fn inspect(command: &Inspect, arguments: &Arguments) -> Result<()> {
    let (_, frame) = grow_to(&command.scene, command.frame, arguments)?;
    if command.plants {
        return print(|out| tables::plants(&frame, out));
    }
    let absorbed = frame.absorbed_light()?;
    print(|out| tables::organs(&frame, &absorbed, out))
}

fn light(command: &Light, arguments: &Arguments) -> Result<()> {
    let (scene, frame) = grow_to(&command.scene, command.frame, arguments)?;
    let estimator = command
        .nearest
        .map_or(Estimator::Sphere(command.radius.unwrap_or(0.0)), Estimator::Nearest);
    if let Some((axis, position)) = command.slice {
        let mut options = SliceOptions::new(axis, position, estimator);
        options.size = command.size;
        let folder = out_folder(command.out.as_deref(), &scene);
        warn(&arbora::light_slice(&frame, &options, &folder)?);
        if !arguments.quiet {
            say(format_args!("Wrote light.exr and light.png: {}", folder.display()));
        }
    }
    if command.at.is_empty() {
        return Ok(());
    }
    let measurement = frame.light(&command.at, estimator)?;
    warn(&measurement.warnings);
    print(|out| tables::light(&command.at, &measurement.readings, out))
}
