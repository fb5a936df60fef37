//! Detailed flowers, and the two plants that show them.

use crate::workshop::*;

fn species(flower: &str) -> Workshop {
    let species = format!(
        "Species(growth: LSystem(file: \"one.l\"),\norgans: {{\"Flower\": Flower({flower})}})"
    );
    let model = "derivation length: 1\naxiom: F(1) Flower(0.1)";
    Workshop::with(&[("one.l", model), ("one.ron", &species)])
}

#[test]
fn a_detailed_flower_refuses_fields_that_do_not_go_together() {
    let refuses = |flower: &str, parts: &[&str]| species(flower).fails("check one.ron", 2, parts);
    refuses("stamens: (), florets: ()", &["one.ron:2", "both `stamens` and `florets`"]);
    refuses("centre: 0, sepals: ()", &["one.ron:2", "`centre` cannot be 0", "0.05"]);
    refuses("segments: 4, corolla: ()", &["one.ron:2", "`segments` cannot be 4"]);
    refuses("petals: 200, whorls: 20, corolla: ()", &["one.ron:2", "4000 petals"]);
    let plain = species("centre: 0, segments: 4, petals: 200, whorls: 20");
    assert_eq!(plain.warnings("check one.ron"), "");
}

#[test]
fn each_part_of_a_detailed_flower_adds_to_it() {
    let area = |flower: &str| species(flower).organs("flower", "one.ron")[0].number("area");
    let bare = area("corolla: ()");
    for part in ["sepals", "stamens", "florets"] {
        assert!(area(&format!("{part}: ()")) > 1.01 * bare, "{part}");
    }
}

#[test]
fn the_sunflower_and_the_rose_are_life_size() {
    let shop = Workshop::new();
    let head = &shop.organs("flower", "@scenes/sunflower.ron")[0];
    assert!((1.8..2.2).contains(&head.base().y) && (0.12..0.2).contains(&head.number("radius")));
    let seedling = shop.table("inspect @scenes/sunflower.ron --plants --frame 40");
    assert!((0.03..0.12).contains(&seedling[0].number("height")));
    let roses = shop.organs("flower", "@scenes/rose_bloom.ron");
    assert!(roses.iter().any(|rose| (0.045..0.065).contains(&rose.number("radius"))));
}
