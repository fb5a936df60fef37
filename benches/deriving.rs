//! Deriving in both dialects beside the `symbios` crate, each as a whole process on all cores.

mod common;

use std::fs;
use std::process::Command;

use arbora::{DeriveOptions, derive};
use common::{at_least, at_most, output, peak_megabytes, quickest};

struct Case {
    name: &'static str,
    steps: usize,
    ignore: &'static str,
    axiom: &'static str,
    rules: &'static [&'static str],
    /// The speed to reach, as a multiple of symbios's. It stands for three times cpfg's.
    target: f64,
}

const CASES: [Case; 3] = [
    Case {
        name: "plain",
        steps: 11,
        ignore: "",
        axiom: "X",
        rules: &["X -> F - [ [ X ] + X ] + F [ + F X ] - X", "F -> F F"],
        target: 24.0,
    },
    Case {
        name: "parametric",
        steps: 20,
        ignore: "",
        axiom: "A(1,1)",
        rules: &["A(l,w) -> !(w) F(l) [ &(45) A(l*0.6,w*0.707) ] /(137.5) A(l*0.9,w*0.707)"],
        target: 10.0,
    },
    Case {
        name: "context",
        steps: 32,
        ignore: "+ -",
        axiom: "W(16) X(16)",
        rules: &[
            "X(d) : d>0 -> I [ + X(d-1) ] - X(d-1)",
            "W(t) : t>0 -> W(t-1)",
            "W(t) : t==0 -> S",
            "S < I -> S",
            "S -> I",
        ],
        target: 4.0,
    },
];

fn with_symbios(case: &Case) -> usize {
    let mut system = symbios::System::new();
    (system.max_capacity, system.state.max_capacity) = (usize::MAX, usize::MAX);
    if !case.ignore.is_empty() {
        system.add_directive(&format!("#ignore: {}", case.ignore)).unwrap();
    }
    case.rules.iter().for_each(|rule| system.add_rule(rule).unwrap());
    system.set_axiom(case.axiom).unwrap();
    system.derive(case.steps).unwrap();
    system.state.len()
}

/// Runs this program again to do one derivation. Gives the seconds, the modules and the megabytes.
fn measure(runs: usize, arguments: [&str; 2]) -> (f64, usize, f64) {
    let (seconds, printed) =
        quickest(runs, || output(Command::new(std::env::current_exe().unwrap()).args(arguments)));
    let (modules, megabytes) = printed.split_once(' ').unwrap();
    (seconds, modules.parse().unwrap(), megabytes.parse().unwrap())
}

fn main() {
    let arguments: Vec<String> = std::env::args().collect();
    if let [_, who, what] = &arguments[..] {
        let modules = match who.as_str() {
            "symbios" => with_symbios(CASES.iter().find(|case| case.name == what).unwrap()),
            _ => derive(what, &DeriveOptions::default()).unwrap().modules(),
        };
        return println!("{modules} {}", peak_megabytes());
    }
    let folder = tempfile::tempdir().unwrap();
    for case in &CASES {
        let (peer_seconds, peer_modules, _) = measure(3, ["symbios", case.name]);
        let ignore = if case.ignore.is_empty() {
            String::new()
        } else {
            format!("ignore: {}\n", case.ignore)
        };
        let native = format!(
            "derivation length: {}\n{ignore}axiom: {}\n{}\n",
            case.steps,
            case.axiom,
            case.rules.join("\n")
        );
        let cpfg = format!("lsystem: 1\n{}endlsystem\n", native.replace("->", "-->"));
        for (dialect, text) in [("native", native), ("cpfg", cpfg)] {
            let model = folder.path().join("model.l");
            fs::write(&model, text).unwrap();
            let (seconds, modules, megabytes) = measure(7, ["arbora", model.to_str().unwrap()]);
            assert_eq!(modules, peer_modules);
            at_least(
                &format!("{}, {dialect}, {:.0} ms, against symbios", case.name, seconds * 1e3),
                peer_seconds / seconds,
                case.target,
            );
            at_most(&format!("{}, {dialect}, MB", case.name), megabytes, 250.0);
        }
    }
}
