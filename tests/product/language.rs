//! The native dialect, against words that the literature prints or that are worked out by hand.

use crate::workshop::*;

#[track_caller]
pub fn assert_derives(model: &str, arguments: &str, word: &str) {
    assert_eq!(
        Workshop::with(&[("m.l", model)]).run(format!("derive m.l {arguments}").trim_end()),
        word,
        "from\n{model}"
    );
}

#[test]
fn the_books_first_examples() {
    assert_derives("axiom: b\nb -> a\na -> ab", "--steps 5", "abaababa");
    assert_derives("axiom: baaaaaaaa\nb < a -> b\nb -> a", "--steps 3", "aaabaaaaa");
    let parametric = "axiom: B(2)A(4,4)
A(x,y) : y <= 3 -> A(x*2, x+y)
A(x,y) : y > 3 -> B(x)A(x/y, 0)
B(x) : x < 1 -> C
B(x) : x >= 1 -> B(x-1)";
    assert_derives(parametric, "--steps 4", "CB(1)A(8,7)");
    assert_derives("derivation length: 20\naxiom: A\nA -> B\nB -> AB", "--count", "10946");
}

#[test]
fn arithmetic_is_the_usual_one() {
    assert_derives(
        "axiom: A(-2^2, 2^3^2, 2^-1, 7.5%2, 1+2*3, 0.1+0.2, sin(30), 1<2 && !0, 0 ? 1 : 2, 1e-3)",
        "--steps 0",
        "A(-4,512,0.5,1.5,7,0.3,0.5,1,2,0.001)",
    );
}

#[test]
fn the_notation_of_native_files() {
    let model = "/* a comment
   of two lines */
#define  TWO 2  /* and another */
// a whole line
Modules: Apex, Apical
DERIVATION LENGTH: TWO − 1
Axiom: Apex(TWO) Apical x

Apex(n) : n ≥ 2 →
    F(n ∧ 3) //
    [Apical]
Apical --> A
x -> *";
    assert_derives(model, "", "F(8)//[Apical]A");
}

#[test]
fn decomposition_stays_in_the_word_and_homomorphism_does_not() {
    let model = "derivation length: 2\naxiom: A\nA -> D(2)A\ndecomposition\nD(n) : n > 0 -> I D(n-1)\nD(n) -> *\nhomomorphism\nI -> J J\nJ -> F(age)";
    assert_derives(model, "", "IIIIA");
    assert_derives(model, "--steps 1 --interpreted", "F(1)F(1)F(1)F(1)A");
    assert_derives("axiom: A\ndecomposition\nmaximum depth: 3\nA -> FA", "--steps 1", "FFFA");
}

#[test]
fn weights_set_how_often_rules_fire_and_the_seed_repeats_them() {
    let shop = Workshop::with(&[(
        "m.l",
        "derivation length: 1\naxiom: X\nX -> D(4000)\ndecomposition\nD(n) : n > 0 -> S D(n-1)\nS -> a : 1\nS -> b : 2\nS -> c",
    )]);
    let word = shop.run("derive m.l");
    for (letter, share) in [('a', 0.25), ('b', 0.5), ('c', 0.25)] {
        assert_near(word.matches(letter).count() as f64 / 4000.0, share, 0.025);
    }
    assert_eq!(word, shop.run("derive m.l"));
    assert_ne!(word, shop.run("derive m.l --seed 1"));
}

#[test]
fn a_model_grows_the_word_that_it_derives() {
    let shop =
        Workshop::with(&[("m.l", "derivation length: 6\naxiom: F\nF -> FF : 1\nF -> F : 1")]);
    assert_eq!(shop.run("derive m.l --seed 4").len(), shop.organs("stem", "m.l --seed 4").len());
}

#[test]
fn without_a_scene_probes_read_full_light_from_overhead() {
    assert_derives(
        "axiom: +(30)I(?)R(?, ?)R(?, 8)\nX -> X",
        "--steps 1",
        "+(30)I(1)R(-90,30)R(-90,8)",
    );
    assert_derives("axiom: A\nA -> R(?, 8)", "--steps 1", "R(?,8)");
}
