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

#[test]
fn blocks_globals_arrays_and_loops() {
    let model = "define: { array squares[5], grid[2][2] = {{1, 2}, {3, 4}}; }
Start: { for (i = 0; i < 5; i++) squares[i] = i * i; made = 0; }
StartEach: { if (step == 2) { made += 100; } else made = made; }
End: { printf(\"made %g\\n\", made); }
derivation length: 2
axiom: AA
grow: A : { sum = 0; k = 0; do { sum += squares[k]; k = k + 1; } while (k < 5); } sum > 0 { made++; } -> B(sum, made, grid[1][0]) A";
    assert_derives(model, "", "B(30,1,3)B(30,103,3)AB(30,2,3)B(30,104,3)A");
    assert_eq!(Workshop::with(&[("m.l", model)]).warnings("derive m.l"), "made 104\n");
}

#[test]
fn macros_conditionals_and_includes() {
    let shop = Workshop::with(&[
        ("parts.h", "#define SQUARE(x) ((x) * (x))\n#define PAIR(m, a) [+(a) m] \\\n [-(a) m]\n"),
        (
            "m.l",
            "#include \"parts.h\"\n#if defined(PAIR) && SQUARE(2) < 4\naxiom: X\n#elif !defined LOST\naxiom: PAIR(F(1, 2), SQUARE(SQUARE(1 + 1)))\n#else\naxiom: Y\n#endif",
        ),
    ]);
    assert_eq!(shop.run("derive m.l"), "[+(16)F(1,2)][-(16)F(1,2)]");
}

#[test]
fn contexts_reach_across_branches_as_in_the_book() {
    assert_derives(
        "axiom: ABC[DE][SG[HI[JK]L]MNO]\nBC < S > G[H]M -> X",
        "--steps 1",
        "ABC[DE][XG[HI[JK]L]MNO]",
    );
    assert_derives(
        "consider: AB\naxiom: Ax[yB]zB[A]B\nA < B -> 1\nA > B -> 2",
        "--steps 1",
        "2x[y1]z1[A]B",
    );
    assert_derives("axiom: BAA\nA -> x\nB < A -> y", "--steps 1", "Byx");
}

#[test]
fn several_modules_a_number_and_a_cut() {
    assert_derives(
        "axiom: A(1)B(2)A(3)W(0)W(-1)W(5)\nA(x)B(y) -> C(x+y)\nW(0) -> Z\nW(-1) -> N",
        "--steps 1",
        "C(3)A(3)ZNW(5)",
    );
    assert_derives("axiom: A[BX[C]D]E\nX -> %", "--steps 2", "A[B]E");
}

#[test]
fn tables_subsystems_and_queries() {
    assert_derives(
        "axiom: AB\nB -> Bb\ntable: step <= 2\nA -> vA\ntable: *\nA -> fA",
        "--steps 3",
        "vvfABbbb",
    );
    assert_derives("axiom: A?(2)A?$A\nA -> x\nsubsystem: 2\nA -> y", "--steps 1", "x?(2)y?$x");
    assert_derives(
        "axiom: A\nA -> F(2)?P(?, ?, ?)\n?P(x, y, z) : y < 5 -> A",
        "--steps 9",
        "F(2)F(2)F(2)?P(0,6,0)",
    );
}

#[test]
fn a_species_sets_constants_and_binds_organs() {
    let species = r#"Species(growth: LSystem(file: "m.l", constants: {"SIZE": -3}, steps: 1),
        organs: {"L": Leaf(size: 0.5), "Rose": Flower(), "Nut": Mesh(file: "nut.obj", scale: 2)})"#;
    let shop = Workshop::with(&[
        (
            "m.l",
            "#define SIZE 1\nderivation length: 9\naxiom: A\nA -> F(SIZE ^ 2) L Rose(2) -(90) Nut(3) A",
        ),
        ("nut.obj", "v 0 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3\n"),
        ("p.ron", species),
    ]);
    let organs = shop.table("inspect p.ron --organs");
    assert_eq!(
        organs.iter().map(|organ| organ.text("kind")).collect::<Vec<_>>(),
        ["stem", "leaf", "flower", "other"]
    );
    organs
        .iter()
        .zip([[0.0, 9.0, 0.0], [0.0, 9.5, 0.0], [0.0, 10.0, 0.0], [6.0, 9.0, 0.0]])
        .for_each(|(organ, tip)| assert_at(organ.tip(), tip));

    shop.write("p.ron", &species.replace("SIZE", "SISE"));
    shop.fails("check p.ron", 2, &["p.ron:1:", "did you mean `SIZE`?"]);
}
