//! The benchmarks, in one program so that the library is linked once. `benches/run` installs the
//! peers that they need, and runs each in a process of its own so that peak memory is its own.

mod building;
mod climbing;
mod deriving;
mod domination;
mod instances;
mod light;
mod looping;
mod measure;
mod meshing;
mod oak;
mod posing;
mod program;
mod scenes;
mod stands;
mod sway;
mod targets;
mod terrain;
mod weather;
mod writing;

use std::process::ExitCode;

use targets::Targets;

type Benchmark = fn(&mut Targets);

const BENCHMARKS: [(&str, Benchmark); 21] = [
    ("deriving", deriving::run),
    ("meshing", meshing::run),
    ("posing", posing::run),
    ("light", light::run),
    ("climbing", climbing::run),
    ("writing", writing::run),
    ("domination", domination::run),
    ("instances", instances::run),
    ("terrain", terrain::run),
    ("glade", scenes::glade),
    ("oak", oak::run),
    ("sway", sway::run),
    ("weather", weather::run),
    ("looping", looping::run),
    ("building", building::run),
    ("yield", stands::yields),
    ("wood", stands::small),
    ("great_wood", stands::large),
    ("ruin", scenes::ruin),
    ("forest", scenes::forest),
    ("landscape", scenes::landscape),
];

fn main() -> ExitCode {
    // Cargo adds `--bench` to the arguments.
    let arguments: Vec<String> = std::env::args().skip(1).filter(|it| it != "--bench").collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let names = BENCHMARKS.map(|(name, _)| name).join(" ");
    match arguments[..] {
        ["--list"] => println!("{names}"),
        [deriving::CHILD_FLAG, deriver, model] => deriving::derive_once(deriver, model),
        _ => {
            let Some((_, run)) = BENCHMARKS.iter().find(|(name, _)| arguments == [*name]) else {
                eprintln!("name one benchmark of these: {names}");
                return ExitCode::FAILURE;
            };
            let mut targets = Targets::default();
            run(&mut targets);
            return targets.exit_code();
        }
    }
    ExitCode::SUCCESS
}
