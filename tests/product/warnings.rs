//! What `check` says of a model that is valid but doubtful.

use crate::workshop::*;

fn warnings(model: &str) -> String {
    Workshop::with(&[("m.l", &format!("derivation length: 2\n{model}")), ("m.v", "")])
        .warnings("check m.l")
}

#[test]
fn doubtful_models_are_warned_of() {
    let cases: &[(&str, &[&str])] = &[
        ("axiom: F\nB -> F", &["m.l:3:1", "never fire", "no `B`"]),
        ("axiom: FA(1)\nA(x, y) -> F", &["never fire", "there is `A` with 1 parameter"]),
        ("axiom: F\nF -> FF\nF -> G", &["m.l:4:1", "an earlier rule"]),
        ("axiom: F\nF : 1 > 2 -> FF", &["always false"]),
        ("ignore: +\naxiom: +F\n+ < F -> FF", &["pass over `+`"]),
        ("axiom: A[F]\nA[ < F -> FF", &["never meets a bracket"]),
        (
            "axiom: FA(1)\nA(x) -> A(x, 2)",
            &["m.l:3:1", "`A` with 2 parameters", "`A` with 1 parameter"],
        ),
        ("axiom: F\nF -> F[+F", &["m.l:3:1", "a `[` has no `]`"]),
        ("axiom: F\nF -> FF // grows up", &["m.l:3:9", "two rolls"]),
        ("axiom: F\nF -> F\n  ////[+F]", &["m.l:4:3", "is a comment"]),
        ("axiom: F]", &["a `]` has no `[`"]),
        ("axiom: A\nhomomorphism\nA --> BF\nB --> F\nlsystem: 2", &["maximum depth"]),
    ];
    for (model, parts) in cases {
        let found = warnings(model);
        parts.iter().for_each(|part| {
            assert!(found.contains(part), "no {part:?} for\n{model}\nin\n{found}")
        });
    }
}

#[test]
fn sound_models_are_not() {
    let models = [
        "axiom: F+F(2)+(3)\nF -> FF : 1\nF -> F : 1",
        "axiom: A(0)B\nA(0) -> A(1)\nA(x) -> F\nB -> C\nA(x) < B -> F",
        "axiom: [A]\nA] -> FA]",
        "axiom: A\ntable: step < 2\nA -> FA\ntable: *\nA -> F",
    ];
    models.iter().for_each(|model| assert_eq!(warnings(model), ""));
}
