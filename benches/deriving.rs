//! Deriving in both dialects beside the `symbios` crate, each as a whole process on one thread.
//!
//! Both sides derive the same word, and neither draws it. Arbora runs as `arbora derive` does, without
//! the module ids that a growing plant keeps for in-betweening. Symbios has no such ids either, but
//! it stores a birth time for each module, which Arbora does not.

use std::fs;
use std::process::Command;

use arbora::{DeriveOptions, derive};

use crate::measure::{on_one_thread, output, peak_megabytes, quickest};
use crate::targets::Targets;

/// Makes the benchmark program do one derivation, so that its time and memory are a whole process's.
pub const CHILD_FLAG: &str = "--derive-once";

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
    for rule in case.rules {
        system.add_rule(rule).unwrap();
    }
    system.set_axiom(case.axiom).unwrap();
    system.derive(case.steps).unwrap();
    system.state.len()
}

/// Prints the modules and the peak megabytes of one derivation. `model` is the name of a case for
/// symbios, and a file for Arbora.
pub fn derive_once(deriver: &str, model: &str) {
    let modules = on_one_thread(|| match deriver {
        "symbios" => with_symbios(CASES.iter().find(|case| case.name == model).unwrap()),
        _ => derive(model, &DeriveOptions::default()).unwrap().modules(),
    });
    println!("{modules} {}", peak_megabytes());
}

struct Derivation {
    seconds: f64,
    modules: usize,
    megabytes: f64,
}

fn measure(runs: usize, deriver: &str, model: &str) -> Derivation {
    let mut child = Command::new(std::env::current_exe().unwrap());
    child.args([CHILD_FLAG, deriver, model]);
    let (seconds, printed) = quickest(runs, || output(&mut child));
    let (modules, megabytes) = printed.split_once(' ').unwrap();
    Derivation { seconds, modules: modules.parse().unwrap(), megabytes: megabytes.parse().unwrap() }
}

fn native_text(case: &Case) -> String {
    let mut text = format!("derivation length: {}\n", case.steps);
    if !case.ignore.is_empty() {
        text += &format!("ignore: {}\n", case.ignore);
    }
    text + &format!("axiom: {}\n{}\n", case.axiom, case.rules.join("\n"))
}

pub fn run(targets: &mut Targets) {
    println!("One thread each, and no module ids. Symbios also stores each module's birth time.");
    let folder = tempfile::tempdir().unwrap();
    let model = folder.path().join("model.l");
    for case in &CASES {
        let peer = measure(3, "symbios", case.name);
        let native = native_text(case);
        let cpfg = format!("lsystem: 1\n{}endlsystem\n", native.replace("->", "-->"));
        for (dialect, text) in [("native", native), ("cpfg", cpfg)] {
            fs::write(&model, text).unwrap();
            let ours = measure(7, "arbora", model.to_str().unwrap());
            assert_eq!(ours.modules, peer.modules);
            println!("{}, {dialect}: {:.0} ms", case.name, ours.seconds * 1e3);
            targets.at_least("  against symbios", peer.seconds / ours.seconds, case.target);
            targets.at_most("  MB of memory", ours.megabytes, 250.0);
        }
    }
}
