//! Job files for Slurm and for OpenJD: one job that simulates, and a task for each chunk of frames.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::json;

use crate::error::{Diagnostic, Error, Result};
use crate::export::write_whole;

/// Slurm refuses higher array indices unless it is told otherwise, and OpenJD lists of over 1,024.
const MAX_TASKS: usize = 1000;
const DEFAULT_CHUNK_FRAMES: usize = 10;

/// A kind of scheduler.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Two batch scripts, and a script that submits them.
    Slurm,
    /// An Open Job Description template.
    OpenJd,
}

/// What [`write_jobs`] is to describe.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JobOptions {
    /// The scheduler.
    pub engine: Engine,
    /// The `arbora` program, and the arguments of a `grow` or `render` that would do all the work. Every
    /// path must be valid on the machines that run it.
    pub command: Vec<String>,
    /// How many frames the scene has.
    pub frames: usize,
    /// The frames of each task. By default 10, or as many as keep the tasks to a thousand.
    pub chunk: Option<usize>,
}

impl JobOptions {
    /// With chunks of the default size.
    pub fn new(engine: Engine, command: Vec<String>, frames: usize) -> Self {
        Self { engine, command, frames, chunk: None }
    }
}

/// Writes the job's files in `folder`, and gives the path of the one to run or submit.
pub fn write_jobs(options: &JobOptions, folder: impl AsRef<Path>) -> Result<PathBuf> {
    let folder = folder.as_ref();
    let frames = options.frames.max(1);
    let least = frames.div_ceil(MAX_TASKS);
    let chunk = options.chunk.unwrap_or(least.max(DEFAULT_CHUNK_FRAMES)).min(frames);
    if chunk < least {
        let error = Diagnostic::error(format!(
            "`--chunk {chunk}` takes {frames} frames past the limit of {MAX_TASKS} tasks"
        ));
        return Err(error.help(format!("give `--chunk {least}` or more")).into());
    } else if options.command.is_empty() || options.command.concat().contains(char::is_control) {
        let error = Diagnostic::error(
            "the job's command is empty, or has a line break or control character in it",
        );
        return Err(error.help("give the scene and the output folder plain names").into());
    }
    let (files, first) = match options.engine {
        Engine::Slurm => (slurm(&options.command, frames, chunk), "submit.sh"),
        Engine::OpenJd => (vec![("job.json", openjd(&options.command, frames, chunk))], "job.json"),
    };
    for (name, text) in files {
        let path = folder.join(name);
        write_whole(&path, |out| out.write_all(text.as_bytes()))?;
        #[cfg(unix)]
        if text.starts_with("#!") {
            std::fs::set_permissions(&path, std::os::unix::fs::PermissionsExt::from_mode(0o755))
                .map_err(Error::output(&path))?;
        }
    }
    Ok(folder.join(first))
}

fn slurm(command: &[String], frames: usize, chunk: usize) -> Vec<(&'static str, String)> {
    // Nothing is special within single quotes. No name goes into an `#SBATCH` line, where quoting is Slurm's own.
    let words: Vec<String> =
        command.iter().map(|word| format!("'{}'", word.replace('\'', r"'\''"))).collect();
    let run = format!("exec {} --threads \"${{SLURM_CPUS_ON_NODE:-1}}\"", words.join(" "));
    let simulate = format!(
        "#!/bin/sh\n#SBATCH --job-name=arbora-simulate\n#SBATCH --output=simulate.log\n{run} --prepare {chunk} --resume\n"
    );
    let tasks = format!(
        "#!/bin/sh\n#SBATCH --job-name=arbora-frames\n#SBATCH --output=task.%a.log\n#SBATCH --array=1-{}\n\
         # To run task 3 again, in this folder: sbatch --array=3 frames.sbatch\n\
         first=$(((SLURM_ARRAY_TASK_ID - 1) * {chunk} + 1))\nlast=$((SLURM_ARRAY_TASK_ID * {chunk}))\n\
         if [ \"$last\" -gt {frames} ]; then last={frames}; fi\n{run} --task --frames \"$first-$last\"\n",
        frames.div_ceil(chunk)
    );
    let submit = "#!/bin/sh\n# Submits the simulation, and the tasks that wait for it. Any arguments go to sbatch for both,\n\
        # such as --cpus-per-task=8 --mem=16G --time=2:00:00 --wait.\nset -e\ncd \"$(dirname \"$0\")\"\n\
        simulation=$(sbatch --parsable \"$@\" simulate.sbatch)\n\
        sbatch --dependency=\"afterok:${simulation%%;*}\" --kill-on-invalid-dep=yes \"$@\" frames.sbatch\n";
    vec![("simulate.sbatch", simulate), ("frames.sbatch", tasks), ("submit.sh", submit.to_owned())]
}

fn openjd(command: &[String], frames: usize, chunk: usize) -> String {
    // Paths become parameters, so that a farm can set them for its own machines, and so that `{{` in one
    // is not read as a template.
    let mut parameters = Vec::new();
    let mut word = |(index, word): (usize, &String)| {
        if !word.contains(['/', '\\', '{']) && index > 0 {
            return word.clone();
        }
        let name = match index.checked_sub(1).map(|before| command[before].strip_prefix("--")) {
            None => "program".to_owned(),
            Some(Some(option)) => option.replace(|c: char| !c.is_ascii_alphanumeric(), "_"),
            Some(None) if index == 2 => "scene".to_owned(),
            Some(None) => format!("argument{index}"),
        };
        parameters.push(json!({"name": name, "type": "STRING", "default": word}));
        format!("{{{{Param.{name}}}}}")
    };
    let words: Vec<String> = command.iter().enumerate().map(&mut word).collect();
    let script = |more: &[&str]| {
        let arguments: Vec<&str> =
            words[1..].iter().map(String::as_str).chain(more.iter().copied()).collect();
        json!({"actions": {"onRun": {"command": words[0], "args": arguments}}})
    };
    let chunks: Vec<String> = (1..=frames)
        .step_by(chunk)
        .map(|first| format!("{first}-{}", (first + chunk - 1).min(frames)))
        .collect();
    let template = json!({
        "specificationVersion": "jobtemplate-2023-09",
        "name": "Arbora",
        "parameterDefinitions": parameters,
        "steps": [
            {"name": "Simulate", "script": script(&["--prepare", &chunk.to_string(), "--resume"])},
            {
                "name": "Frames",
                "dependencies": [{"dependsOn": "Simulate"}],
                "parameterSpace": {"taskParameterDefinitions": [{"name": "frames", "type": "STRING", "range": chunks}]},
                "script": script(&["--task", "--frames", "{{Task.Param.frames}}"]),
            },
        ],
    });
    format!("{template:#}\n")
}
