//! The schema's checks reach every form in which a value may be written.

use crate::workshop::*;

fn shop(text: &str) -> Workshop {
    Workshop::with(&[("m.l", "derivation length: 1\naxiom: F"), ("f.ron", text)])
}

/// Each text has a `^` before the value that is wrong.
#[test]
fn a_wrong_value_is_named_at_its_own_place() {
    let cases = [
        ("Scene(photons: Some(^0))", "make it 1 or more"),
        ("Scene(camera: Some(at: (1, 1, 1), fov: ^171))", "from 0.1 to 170"),
        ("Scene(camera: (at: [1, ^2e9, 1]))", "`at` is past its limit of 1,000,000,000"),
        ("Scene(camera: (at: [(0, (1, 1, 1)), (^inf, (1, 2, 1))]))", "`at` is past its limit"),
        ("Scene(full_light: Fluence(^1e-60))", "`full_light` cannot be 0"),
        ("Scene(preview: (size: (640, ^480.5)))", "give a whole number"),
        ("Scene(plants: [Scatter(mix: {\"a\": ^-1}, count: 1)])", "`a` cannot be -1"),
        ("Scene(plants: [One(species: \"a\", age: (5, ^4))])", "make it 5 or more"),
        ("Species(growth: Tree(years: ^0x1000))", "from 1 to 1000"),
        ("Species(growth: Tree(r#angle: [5, ^181]))", "from 0 to 180"),
        ("Species(growth: Climber(light: Fixed(toward: ^(0, 0, -0))))", "points nowhere"),
        ("Species(growth: Climber(shoots: 9, max_tips: ^8))", "make it 9 or more"),
        ("Species(growth: Tree(), organs: {\"L\": Leaf(leaflets: ^4)})", "give an odd number"),
        ("Species(growth: Tree(), organs: {\"L\": Flower(colours: ^[])})", "this list is empty"),
        ("Species(growth: Preformed(orders: [(lengths: [1, ^-1])]))", "0 or more"),
        (
            "Species(growth: Preformed(orders: [(internodes: 1)], leaf: (count: ^65)))",
            "from 0 to 64",
        ),
        (
            "Curve(shape: Keys([(x: 0, y: 0, then: Bezier(0, ^NaN)), (x: 1, y: 1)]))",
            "cannot be NaN",
        ),
    ];
    for (text, message) in cases {
        let place = format!("f.ron:1:{}\n", text.find('^').unwrap() + 1);
        shop(&text.replace('^', "")).fails("check f.ron", 2, &[&place, message]);
    }
}

#[test]
fn a_wrong_number_does_not_hide_the_other_mistakes() {
    let scene = r#"Scene(time: (step: 0), species: {"oak": "m.l"}, plants: [One(species: "oka")],
        props: [(mesh: "none.obj", scale: -1)])"#;
    let messages =
        ["`step` cannot be 0", "`scale` cannot be -1", "no such file", "did you mean `oak`?"];
    shop(scene).fails("check f.ron", 2, &messages);
}

#[test]
fn unusual_forms_of_valid_values_are_read() {
    for text in [
        "Scene(lights: None, photons: None, ground: Flat(size: None, reflectance: Some(0.2), colours: []))",
        "Scene(time: TimeField(frames: 1e1), detail: Economy(), seed: 18446744073709551615)",
        "Scene(lights: [Sun(elevation: ((-100, 1), (200, 2)))])",
        r#"Scene(species: {"p": "m.l"}, plants: [Scatter(species: "p", count: 0, pattern: Kernel(radius: 0, own: 1))])"#,
        r#"Species(growth: LSystem(file: "m.l"), organs: {"L": Leaf(size: -1), "L": Leaf()}, leaves: (reflectance: 1))"#,
        "Species(growth: Preformed(orders: [(internodes: 2)], leaf: (count: [2.5, 100])))",
    ] {
        shop(text).run("check f.ron");
    }
}

#[test]
fn the_ends_of_a_range_are_within_it() {
    let tree = |fields: &str| {
        Workshop::with(&[("p.ron", &format!("Species(growth: Tree(years: 2, {fields}))"))])
    };
    tree("twig_width: 0.0001, apical_control: (0.99, 0.01)").run("check p.ron");
    tree("twig_width: 0.00009").fails("check p.ron", 2, &["twig_width"]);
}
