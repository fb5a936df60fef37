//! Life-size trees, and their sprays.

use std::collections::HashMap;

use arbora::{Frame, OrganKind, Plant};
use glam::{Vec3, Vec3Swizzles};

use crate::smoothness::assert_each_organ_is_smooth;
use crate::workshop::*;

/// The fields of a scene with one shipped tree.
fn alone(species: &str) -> String {
    let file = shipped(&format!("scenes/species/trees/{species}.ron"));
    format!(
        r#"photons: 10000, ground: Flat(), species: {{"t": "{file}"}}, plants: [One(species: "t")]"#
    )
}

fn grown(fields: &str, age: f32) -> Frame {
    let shop = Workshop::with(&[("s.ron", &format!("Scene({fields}, time: (end: {age}))"))]);
    last_frame(shop.path("s.ron"))
}

fn median(values: impl Iterator<Item = f32>) -> f32 {
    let mut values: Vec<f32> = values.collect();
    values.sort_by(f32::total_cmp);
    values[values.len() / 2]
}

fn length(organ: &arbora::Organ) -> f32 {
    Vec3::from(organ.base()).distance(organ.tip().into())
}

/// From the 5th to the 95th percentile of open-grown trees of 20 years (McPherson, van Doorn and Peper, "Urban Tree
/// Database and Allometric Equations"): centimetres of diameter, and metres of height and of crown radius. Then the
/// centimetres of a leaf with its stalk.
#[test]
fn shipped_trees_have_the_sizes_of_real_ones() {
    for (species, ranges) in [
        ("norway_maple", [22.4..44.5, 7.7..15.0, 3.7..6.4, 10.0..28.0]),
        ("weeping_birch", [14.7..38.0, 7.0..19.5, 2.3..4.5, 3.0..9.5]),
    ] {
        let frame = grown(&alone(species), 20.0);
        let tree = &frame.plants()[0];
        let leaf = 100.0 * median(leaves_of(tree).map(length));
        let sizes = [100.0 * tree.dbh().unwrap(), tree.height(), tree.crown_radius(), leaf];
        assert!(
            sizes.iter().zip(&ranges).all(|(size, range)| range.contains(size)),
            "{species}: {sizes:?}"
        );
    }
}

#[test]
fn a_tree_s_measures_are_those_of_its_organs() {
    for species in ["english_oak", "scots_pine"] {
        let frame = grown(&alone(species), 11.5);
        let tree = &frame.plants()[0];
        let areas = tree.organ_areas().into_iter().zip(tree.organs());
        let area: f32 =
            areas.filter(|(_, organ)| organ.kind() == OrganKind::Leaf).map(|it| it.0).sum();
        assert_near(tree.leaf_area() / area, 1.0, 0.002);
        assert_near(
            tree.organs().iter().map(|it| it.tip()[1]).fold(0.0, f32::max),
            tree.height().into(),
            0.02,
        );
        let is_grouped = leaves_of(tree).all(|leaf| leaf.count() > 1);
        assert_eq!(is_grouped, species == "scots_pine");
    }
}

#[test]
fn a_tree_starts_as_a_seed_and_roots_before_it_shoots() {
    let kinds = |age: f32| {
        let frame = grown(&alone("norway_maple"), age);
        let organs = frame.plants()[0].organs();
        let stems = || organs.iter().filter(|organ| organ.kind() == OrganKind::Stem);
        let has = [stems().any(|it| it.tip()[1] < -0.005), stems().any(|it| it.tip()[1] > 0.02)];
        (has, leaves_of(&frame.plants()[0]).count())
    };
    let sown = grown(&alone("norway_maple"), 0.0);
    let seed_and_wing: Vec<_> = sown.plants()[0].organs().iter().map(|it| it.kind()).collect();
    assert_eq!(seed_and_wing, [OrganKind::Other; 2]);
    assert_eq!(kinds(0.19), ([true, false], 0));
    let (has, leaves) = kinds(1.0);
    assert!(has == [true, true] && (4..16).contains(&leaves), "{leaves}");
}

#[test]
fn nothing_pops_from_the_seed_on() {
    let assert_smooth = |sizes: &str, camera: &str| {
        let habit = format!(
            "{sizes}, crown_radius: [(4, 0.7)], dbh: [(1, 0.004), (4, 0.05)], least_light: 0, \
             limbs: (spacing: 1.5, self_pruning: 0), sprays: (thickest: 0.5, density: 0.6, twigs: [3], leaves: 5)"
        );
        let shop = Workshop::with(&[
            ("m.l", ""),
            ("t.ron", &format!("Species(growth: LifeSize({habit}))")),
        ]);
        let fields = format!(
            r#"photons: 5000, species: {{"t": "t.ron"}}, plants: [One(species: "t")]{camera}"#
        );
        assert_each_organ_is_smooth(&shop, &fields, 6);
    };
    // The sprays become instances, and then organs again as the camera comes near.
    assert_smooth(
        "height: [(1, 0.3), (2, 2), (4, 4.5)], bole: [(1, 0.001)]",
        ", camera: (at: [(3, (0, 3, 5)), (6, (0, 3, 0.5))])",
    );
    // The lowest branches die. The tree stays small, since an instance shows its dying in stages.
    assert_smooth("height: [(1, 0.3), (2, 2), (4, 2.1)], bole: [(2, 0.3), (3, 1.2)]", "");
}

#[test]
fn the_camera_changes_only_how_the_sprays_near_it_grow() {
    let at = Vec3::new(1.5, 5.0, 0.0);
    let tips = |camera: &str| -> HashMap<u64, Vec3> {
        let frame = grown(&format!("{}{camera}", alone("english_oak")), 9.5);
        frame.plants()[0].organs().iter().map(|organ| (organ.id(), organ.tip().into())).collect()
    };
    let (far, near) = (tips(""), tips(", camera: (at: (1.5, 5, 0))"));
    let changed: Vec<&Vec3> =
        near.iter().filter(|(id, tip)| far[id].distance(**tip) > 1e-3).map(|it| it.1).collect();
    assert!(changed.len() > 50 && changed.iter().all(|tip| tip.distance(at) < 3.5));
}

#[test]
fn in_a_stand_a_tree_is_thin_and_its_crown_is_high() {
    let others: String = (0..25)
        .filter(|&index| index != 12)
        .map(|index| {
            format!(r#", One(species: "t", at: ({}, 0, {}))"#, index % 5 - 2, index / 5 - 2)
        })
        .collect();
    let open = alone("english_oak").replace("ground: Flat()", "lights: [Overcast()]");
    // With fewer photons, the probes would be as wide as the plot.
    let stand = open.replace(r#""t")]"#, &format!(r#""t"){others}]"#)).replace("10000", "80000");
    let measures = |fields: &str| {
        let frame = grown(fields, 14.0);
        let tree: &Plant = &frame.plants()[0];
        let width = median(leaves_of(tree).map(|leaf| Vec3::from(leaf.base()).xz().length()));
        [
            tree.dbh().unwrap(),
            tree.leaf_area(),
            width,
            median(leaves_of(tree).map(|leaf| leaf.base()[1])),
        ]
    };
    let (open, stand) = (measures(&open), measures(&stand));
    assert!(stand[0] < 0.95 * open[0] && stand[1] < 0.5 * open[1], "{open:?} {stand:?}");
    assert!(stand[2] < open[2] && stand[3] > open[3] + 0.7, "{open:?} {stand:?}");
}

#[test]
fn usd_keeps_sprays_as_instances_and_a_flat_format_copies_them() {
    let shop = Workshop::with(&[(
        "s.ron",
        &format!("Scene({}, time: (end: 9, frames: 2))", alone("lime")),
    )]);
    shop.run("grow s.ron --out o --frames last --no-preview --format usd,ply");
    let size = |file: &str| std::fs::metadata(shop.path(file)).unwrap().len();
    assert!(20 * size("o/usd/frame.0002.usdc") < size("o/ply/frame.0002.ply"));
    let area: f32 = last_frame(shop.path("s.ron")).plants()[0].organ_areas().iter().sum();
    let drawn = Ply::read(&shop.path("o/ply/frame.0002.ply")).area();
    assert!((area..2.0 * area).contains(&drawn), "{area} {drawn}");

    shop.run("grow s.ron --out b --frames last --no-preview --format ply --triangles 9000");
    let budgeted = Ply::read(&shop.path("b/ply/frame.0002.ply"));
    assert!((4500..=9000).contains(&budgeted.triangles.len()));
    assert_near(budgeted.area() / drawn, 1.0, 0.45);
}

#[test]
fn a_flat_format_past_its_limit_points_to_usd_and_to_a_budget() {
    let scene = alone("norway_spruce")
        .replace(r#"One(species: "t")"#, r#"Scatter(species: "t", count: 300, instanced: true)"#);
    let shop = Workshop::with(&[("s.ron", &format!("Scene({scene}, time: (end: 10, frames: 2))"))]);
    shop.fails(
        "grow s.ron --out o --frames last --no-preview --format ply",
        2,
        &["--format usd", "--triangles"],
    );
    shop.run("grow s.ron --out o --frames last --no-preview");
}

#[test]
fn a_bad_habit_is_refused_before_any_work() {
    for (habit, parts) in [
        ("limbs: (spacing: 0.03)", ["`limbs.spacing` could give one tree", "raise"]),
        ("sprays: (density: 900)", ["`sprays.density` could give one tree", "lower"]),
        ("sprays: (leaves: 90000)", ["`sprays.leaves` could give one spray", "lower"]),
        ("sprays: (twigs: [200, 200, 200])", ["`sprays.twigs`", "lower"]),
        ("height: [(10, 5), (10, 6)]", ["the age 10 does not come after 10", "t.ron:1:"]),
        ("height: [(10, 5), (20, 4)]", ["`height` falls from 5 to 4", "shrink"]),
        ("dbh: [(60, 70)]", ["thicker than the tree is tall", "centimetres"]),
    ] {
        let shop = Workshop::with(&[("t.ron", &format!("Species(growth: LifeSize({habit}))"))]);
        shop.fails("grow t.ron", 2, &parts);
    }
    let lobed = r#"Species(growth: LifeSize(sprays: (needles: 1)), organs: {"Leaf": Leaf(outline: Lobed)})"#;
    Workshop::with(&[("t.ron", lobed)]).fails("check t.ron", 2, &["a needle has no `outline`"]);
}

#[test]
fn a_likely_slip_is_named() {
    let shop = |fields: &str| Workshop::with(&[("t.ron", &format!("Species({fields})"))]);
    shop(r#"growth: LifeSize(), organs: {"leaf": Leaf()}"#).fails(
        "check t.ron",
        2,
        &["no organ named `leaf`", "`Leaf`"],
    );
    for (fields, part) in [
        (r#"growth: LifeSize(years: 1), organs: {"Leaf": Leaf(size: 9)}"#, "a leaf of 9 m"),
        ("growth: LifeSize(years: 1, height: [(11, 40)], dbh: [(40, 0.1)])", "(age, metres)"),
        ("growth: LifeSize(years: 1, bole: [(10, 30)])", "next to no crown"),
    ] {
        assert!(shop(fields).warnings("check t.ron").contains(part), "{fields}");
    }
}

#[test]
fn an_extreme_habit_gives_finite_organs() {
    for habit in [
        "height: [(1, 0)], dbh: [(1, 0)]",
        "crown_radius: [(1, 0)], bole: [(1, 900)]",
        "least_light: 1, sprays: (density: 0, leaves: 0, twigs: [], bud: 0), seed: (length: 0, leaves: 0)",
        "limbs: (reach: [0], shoot: [0], whorl: 12, settling: [180], rise: [-20], winding: [60], kinks: [10])",
        "limbs: (angle: [180], forks: [10], first_fork: 0, self_pruning: 1), sprays: (droop: [100], twig_angle: 0, leaf_angle: 0)",
    ] {
        let shop = Workshop::with(&[
            ("t.ron", &format!("Species(growth: LifeSize({habit}))")),
            (
                "s.ron",
                r#"Scene(time: (end: 7.5), photons: 3000, species: {"t": "t.ron"}, plants: [One(species: "t")])"#,
            ),
        ]);
        let frame = last_frame(shop.path("s.ron"));
        assert!(
            frame.plants()[0]
                .organs()
                .iter()
                .all(|it| length(it).is_finite() && it.radius().is_finite()),
            "{habit}"
        );
        assert!(
            frame.meshes().unwrap()[0]
                .vertices()
                .iter()
                .all(|it| Vec3::from(it.position).is_finite()),
            "{habit}"
        );
    }
}
