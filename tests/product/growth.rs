//! The turtle, keyframes and in-betweening.

use std::collections::HashSet;

use crate::smoothness::assert_smooth;
use crate::workshop::*;

pub const ONE_PLANT: &str = r#"species: {"p": "m.l"}, plants: [One(species: "p")]"#;

#[test]
fn nothing_pops() {
    let models = [
        "axiom: F\nF -> FF",
        "angle: 25\naxiom: X\nX -> F-[[X]+X]+F[+FX]-X\nF -> FF",
        "angle: 90\naxiom: F\nF -> F+F-F-F+F",
        "axiom: F(1)\nF(x) -> F(x/3)+(60)F(x/3)-(120)F(x/3)+(60)F(x/3)",
        "axiom: A(1)\nA(w) -> !(w/5)F(w)[&(50)Leaf(w)]/(137)[+(40)A(w*0.7)][-(30)A(w*0.8)]",
        "axiom: FA\nA -> [+B]FA\nB -> FLeaf(2)C\nC -> %\nLeaf(x) -> Flower(x)",
        "axiom: FAF\nA -> f(3)B\nB -> +(90)F",
        "axiom: FGF[+F]\nG -> *\nF > G -> f",
    ];
    for model in models {
        assert_smooth(&Workshop::with(&[("m.l", model)]), ONE_PLANT, 3);
    }
}

#[test]
fn a_dead_plant_withers_away_smoothly() {
    let species =
        r#"Species(growth: LSystem(file: "m.l"), ecology: (radius_growth: 1, shade_survival: 0))"#;
    let shop = Workshop::with(&[("m.l", "axiom: F[+Leaf]F\nF -> F+F"), ("p.ron", species)]);
    let plants = r#"[One(species: "p"), One(species: "p", at: (0, 0, 0), turn: 180)]"#;
    assert_smooth(
        &shop,
        &format!(r#"species: {{"p": "p.ron"}}, plants: {plants}, competition: Domination"#),
        2,
    );
    assert_eq!(shop.table("inspect s.ron --plants --frame 20")[1].text("state"), "dying");
    assert_eq!(shop.table("inspect s.ron --plants --frame last").len(), 1);
}

#[test]
fn organs_keep_their_ids_and_their_joints_stay_closed() {
    let shop = Workshop::one_plant(
        "angle: 25\naxiom: X\nX -> F[+X]F[-X]+X\nF -> FF",
        "time: (end: 4, frames: 11)",
    );
    let mut earlier = HashSet::new();
    for frame in 2..=11 {
        let stems = shop.organs("stem", &format!("s.ron --frame {frame}"));
        let ids: HashSet<String> = stems.iter().map(|stem| stem.text("organ").to_owned()).collect();
        assert!(ids.len() == stems.len() && ids.is_superset(&earlier));
        for stem in stems.iter().filter(|stem| !stem.text("parent").is_empty()) {
            let parent =
                stems.iter().find(|other| other.text("organ") == stem.text("parent")).unwrap();
            assert!(parent.tip().distance(stem.base()) < 1e-4);
        }
        earlier = ids;
    }
}

#[test]
fn the_turtle_turns_as_cpfgs_does() {
    let ends = [
        ("F", [0.0, 1.0, 0.0]),
        ("+F", [-1.0, 0.0, 0.0]),
        ("-F", [1.0, 0.0, 0.0]),
        ("&F", [0.0, 0.0, -1.0]),
        ("^F", [0.0, 0.0, 1.0]),
        ("/+F", [0.0, 0.0, -1.0]),
        ("\\+F", [0.0, 0.0, 1.0]),
        ("|F", [0.0, -1.0, 0.0]),
        ("f(2)[+f]F(3)", [0.0, 5.0, 0.0]),
        ("+$&F", [0.0, -1.0, 0.0]),
    ];
    for (axiom, end) in ends {
        let shop =
            Workshop::with(&[("m.l", &format!("angle: 90\nderivation length: 0\naxiom: {axiom}"))]);
        assert_at(shop.organs("stem", "m.l")[0].tip(), end);
    }
}

#[test]
fn a_stem_without_a_width_is_a_tenth_of_its_first_segment() {
    let shop = Workshop::with(&[(
        "m.l",
        "derivation length: 0\naxiom: F(4)F(1)[!(0.5)F]Leaf(2)Flower(3)",
    )]);
    let radii: Vec<f32> =
        shop.organs("stem", "m.l").iter().map(|stem| stem.number("radius")).collect();
    assert_eq!(radii, [0.2, 0.2, 0.25]);
    assert_near(shop.organs("leaf", "m.l")[0].length(), 2.0, 1e-5);
    assert_eq!(shop.organs("flower", "m.l")[0].number("radius"), 1.5);
}

#[test]
fn tropism_bends_by_the_books_formula() {
    let shop = Workshop::with(&[(
        "m.l",
        "tropism: 0, -3, 0\nelasticity: 0.2\nderivation length: 0\naxiom: -(90)FF",
    )]);
    assert_at(shop.organs("stem", "m.l")[1].tip(), [1.0 + 0.2f32.cos(), -0.2f32.sin(), 0.0]);
}

#[test]
fn a_keyframe_is_exact_between_steps() {
    let model = "function: c.ron\nderivation length: 1\naxiom: S\nhomomorphism\nS -> F(keyframe(1, 1, 5, 2, 4))";
    let shop = Workshop::one_plant(model, "time: (end: 8, step: 4, frames: 17)");
    // This Bezier curve is 3x^2 - 2x^3.
    shop.write(
        "c.ron",
        "Curve(version: 1, shape: BSpline([(0, 0), (0.33333333, 0), (0.66666667, 1), (1, 1)]))",
    );
    for frame in [1, 2, 6, 8, 11, 17] {
        let x = ((f64::from(frame - 1) / 2.0 - 2.0) / 4.0).clamp(0.0, 1.0);
        assert_near(
            shop.organs("stem", &format!("s.ron --frame {frame}"))[0].length(),
            1.0 + 4.0 * x * x * (3.0 - 2.0 * x),
            1e-4,
        );
    }
}

#[test]
fn a_model_takes_one_step_for_each_unit_of_age_and_then_stops() {
    for step in ["0.1", "1", "2.5", "7"] {
        let shop = Workshop::one_plant(
            "derivation length: 5\naxiom: A\nA -> FA",
            &format!("time: (end: 7, step: {step}, frames: 15)"),
        );
        for (frame, age, height) in [(1, 0.0, 0.0), (8, 3.5, 3.5), (15, 7.0, 5.0)] {
            let plant = &shop.table(&format!("inspect s.ron --plants --frame {frame}"))[0];
            assert_near(plant.number("age"), age, 1e-5);
            assert_near(plant.number("height"), height, 1e-4);
        }
    }
}

#[test]
fn editing_one_plant_leaves_the_others_alone() {
    let shop = Workshop::with(&[(
        "m.l",
        "derivation length: 4\naxiom: A\nA -> F(1 + ran(1))A : 3\nA -> +A : 1",
    )]);
    let heights = |plants: &str| {
        shop.write("s.ron", &format!(r#"Scene(species: {{"p": "m.l"}}, plants: [{plants}])"#));
        let table = shop.table("inspect s.ron --plants");
        table
            .iter()
            .map(|plant| format!("{} {}", plant.text("x"), plant.text("height")))
            .collect::<HashSet<_>>()
    };
    let before = heights(r#"Scatter(species: "p", count: 5), One(species: "p")"#);
    let after = heights(
        r#"One(species: "p", at: (1, 0, 0)), Scatter(species: "p", count: 8), One(species: "p")"#,
    );
    assert!(before.len() == 6 && after.is_superset(&before));
}
