//! Grammars in the notation in which books and papers print them.

use crate::language::assert_derives;
use crate::workshop::*;

#[test]
fn a_figures_caption() {
    let shop = Workshop::with(&[("m.l", "n=2, δ=90°\nF−F\nF → F+F")]);
    assert_eq!(shop.run("derive m.l"), "F+F+F+F-F+F+F+F");
    assert_at(shop.organs("stem", "m.l")[1].tip(), [-1.0, 1.0, 0.0]);
}

#[test]
fn labels_printed_signs_and_a_probability_after_the_arrow() {
    let model = "#define c 2 /* a constant */\n#ignore: + −\nω : A(1)+B\np₁ : A(t) : t = 1 & c ≠ 3 → A(t ∗ c ∧ 2)\np2 : A(t) < B : * →(0.5) C\np3: B →(0) D";
    assert_derives(model, "--steps 1", "A(4)+C");
    assert_derives("w : A\np : A -> AB", "--steps 2", "ABB");
}

#[test]
fn a_listing_with_headings() {
    assert_derives(
        "Alphabet: F, X\nConstants: +, -\nAxiom: FX\nAngle: 90°\nRules:\n X → X+F",
        "--steps 2",
        "FX+F+F",
    );
}

#[test]
fn polygons_and_predefined_surfaces_of_the_book() {
    let shop = Workshop::with(&[("m.l", "n=0, δ=30\nω: F[’’{-f+f+f-|-f+f+f}]~L~K")]);
    assert_eq!(
        shop.table("inspect m.l --organs")
            .iter()
            .map(|organ| organ.text("kind").to_owned())
            .collect::<Vec<_>>(),
        ["stem", "other", "leaf", "flower"]
    );
}

#[test]
fn a_stepped_clock_with_a_block_in_the_homomorphism() {
    let model = "#define DELTA 0.1
function: line.ron
derivation length: 6 / DELTA
Start: {t = 0;}
EndEach: {t = t + DELTA;}
Axiom: A(0)
decomposition
A(n) : n < 2 {begin = n * 2;} →
    I(1, 3, begin, 8)A(n + 1)
homomorphism
I(from, to, begin, span) : * {
if(t < begin) { l = from; }
else {
l = from + func(1, (t - begin) / span) * (to - from); }
} → F(l)";
    let shop = Workshop::with(&[
        ("m.l", model),
        ("line.ron", "Curve(shape: Keys([(x: 0, y: 0), (x: 1, y: 1)]))"),
    ]);
    assert_eq!(shop.run("derive m.l --interpreted"), "F(2.5)F(2)A(2)");
}

#[test]
fn probes_in_contexts_with_numbers_in_patterns() {
    assert_derives(
        "ω : AI(?)W(0)\np1 : A → I(?)F(0)A\np2 : I(i) < W(0) → W(i * 2)\np4 : I(i) < F(0) → F(i / 2)",
        "--steps 2",
        "I(1)F(0.5)I(?)F(0)AI(1)W(2)",
    );
}

#[test]
fn a_sys_file_has_its_own_turtle() {
    let ends = [
        ("<(90)", [2.0, 1.0, 0.0]),
        (">(90)", [-2.0, 1.0, 0.0]),
        ("&(90)", [0.0, 1.0, -2.0]),
        ("@(90)", [0.0, 1.0, 2.0]),
        ("%(90)<(90)", [0.0, 1.0, 2.0]),
        ("#(90)<(90)+f", [0.0, 1.0, -2.0]),
    ];
    for (turn, end) in ends {
        let shop = Workshop::with(&[(
            "m.sys",
            &format!("LSYSTEM\n1\nF(1,0.4,0.2)A\nA [{turn}F(2,0.2,0.1)] 1.0\n"),
        )]);
        let stems = shop.organs("stem", "m.sys");
        assert_at(stems[1].tip(), end);
        assert_eq!([stems[0].number("radius"), stems[1].number("radius")], [0.2, 0.1]);
    }
}

#[test]
fn in_a_sys_file_each_rule_has_its_chance_and_else_the_symbol_stays() {
    let shop = Workshop::with(&[(
        "m.sys",
        &format!("LSYSTEM\n2\n{}\nA B 0.2\nA C 0.5\n", "A(7)".repeat(4000)),
    )]);
    let word = shop.run("derive m.sys --steps 1");
    for (module, share) in [("B", 0.2), ("C", 0.5), ("A(7)", 0.3)] {
        assert_near(word.matches(module).count() as f64 / 4000.0, share, 0.025);
    }
    shop.write("m.sys", "LSYSTEM\n2\nF\nF FF 1.0\n");
    shop.fails("derive m.sys", 2, &["m.sys:4:", "rule 2 of 2"]);
}

#[test]
fn a_defined_difference_is_one_value() {
    let model = "#define c 1\n#define p 0.36\n#define q c − p\n#define h (p ∗ q) ∧ 0.5\n#include H\n#ignore f ∼H\nω : F(1)\np1 : F(x) → .5 F(x ∗ h)";
    assert_derives(model, "--steps 1", "F(0.48)");
}
