//! Instanced plants, USD, and detail by the camera.

use std::fs;

use crate::workshop::*;

const BUSH: &str =
    "derivation length: 6\naxiom: !(0.02) A\nA -> F(0.3) Leaf(0.1) [+A] /(90) [-A] /(40) [&A]\n";

fn bushes(count: usize, instanced: bool, fields: &str) -> Workshop {
    let scene = format!(
        r#"Scene(species: {{"b": "m.l"}}, plants: [Scatter(species: "b", count: {count}, size: (60, 60), instanced: {instanced})], {fields})"#
    );
    Workshop::with(&[("m.l", BUSH), ("s.ron", &scene)])
}

fn triangles(shop: &Workshop) -> u64 {
    shop.run("grow s.ron --out o --frames last --no-preview --format ply");
    serde_json::from_str::<serde_json::Value>(&shop.read("o/report.json")).unwrap()["triangles"]
        .as_u64()
        .unwrap()
}

#[test]
fn an_instance_grows_without_jumps_and_its_mesh_has_its_height() {
    let shop = bushes(1, true, "time: (frames: 61)");
    let frames = frames(shop.path("s.ron"), 1..=61);
    let heights: Vec<f32> = frames.iter().map(|frame| frame.plants()[0].height()).collect();
    assert!(
        heights[60] > 1.0
            && heights.windows(2).all(|pair| (-1e-3..0.06).contains(&(pair[1] - pair[0]))),
        "{heights:?}"
    );
    shop.run("grow s.ron --out o --frames 37-37 --no-preview --format ply");
    assert_near(
        Ply::read(&shop.path("o/ply/frame.0037.ply")).bounds().1.y,
        heights[36].into(),
        0.06,
    );
}

#[test]
fn too_many_instances_for_a_flat_format_go_to_usd() {
    let shop = bushes(100_000, true, "time: (frames: 2)");
    shop.fails(
        "grow s.ron --out o --format ply",
        2,
        &["past the limit of 100,000,000", "--format usda"],
    );
    assert!(!shop.path("o").exists());
    shop.run("grow s.ron --out o --no-preview --frames last --format usda");
    assert!(!shop.read("o/scene.usda").contains("frame.0001"));
    let frame = shop.read("o/usd/frame.0002.usda");
    assert_eq!(
        frame.split("positions").nth(1).unwrap().split('}').next().unwrap().matches('(').count(),
        100_000
    );
    assert!(shop.read("o/scene.usda").contains("def PointInstancer"));
    assert!(fs::metadata(shop.path("o/usd/frame.0002.usda")).unwrap().len() < 100_000 * 150);
}

#[test]
fn detail_keeps_to_its_budget_and_culling_leaves_the_simulation_alone() {
    for instanced in [false, true] {
        let seen = |detail: &str| {
            bushes(
                150,
                instanced,
                &format!(
                    "competition: Domination, camera: (at: (0, 1, 0), look_at: [(0, (0, 1, 9)), (6, (9, 1, 0))]), {detail}"
                ),
            )
        };
        let (full, budget, culled) =
            (seen(""), seen("detail: (triangles: 20000)"), seen("detail: (cull: true, margin: 2)"));
        let all = triangles(&full);
        assert!(all > 200_000 && (5000..=20_000).contains(&triangles(&budget)));
        assert!(triangles(&culled) < all / 3);
        let (low, high) = Ply::read(&culled.path("o/ply/frame.0048.ply")).bounds();
        assert!(low.x > -12.0 && high.x > 25.0, "{low} {high}");
        assert_eq!(full.read("o/population.csv"), culled.read("o/population.csv"));
    }
}
