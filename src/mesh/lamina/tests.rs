use glam::{Vec2, Vec3};

use super::margin::Margin;
use crate::geometry::Mesh;
use crate::mesh::{Detail, Mesher};
use crate::random::{Key, stratified};
use crate::schema::read::options;
use crate::skeleton::samples::stems;
use crate::skeleton::{LeafLook, Looks, OrganLook, Outline, Teeth};

/// A rhombus 0.8 long and 0.4 wide, on a stalk of 0.2.
const RHOMBUS: &str = "(width: 0.4, stalk: 0.2, curl: 0, fold: 0, lamina: (margin: [(1, 0.5), (1, 0.5)], skew: 0, waviness: 0))";

/// The mesh of one leaf of unit length, and the area that the mesher gives for it.
fn leaf(look: &str) -> (Mesh, f32) {
    let look: LeafLook = options().from_str(look).unwrap();
    let looks = Looks { organs: vec![(String::new(), OrganLook::Leaf(look))], ..Looks::default() };
    let mut skeleton = stems(&[(1, None, 0.0, 1.0)]);
    looks.dress(&mut skeleton.organs[0], 0, 1.0, 1.0, 0.5);
    let mesher = Mesher::new(&looks);
    (mesher.mesh(&skeleton, Detail::FULL), mesher.area(&skeleton.organs[0], &skeleton))
}

/// The area of the blade's triangles, and of what the texture leaves of them. The stalk's six come first.
fn card_and_cut_out(mesh: &Mesh) -> (f32, f32) {
    const SAMPLES: u64 = 2000;
    let texture = mesh.material(0).cutout().unwrap();
    let (mut card, mut cut_out) = (0.0, 0.0);
    for triangle in 6..mesh.triangles.len() {
        let [a, b, c] = mesh.corners(triangle);
        let area = (b - a).cross(c - a).length() / 2.0;
        let is_solid = |sample: &u64| {
            let [u, v, ..] = stratified(Key(0), *sample);
            let weights = Vec3::new(1.0 - u.sqrt(), u.sqrt() * v, u.sqrt() * (1.0 - v));
            texture.covers(mesh.uv(triangle, weights))
        };
        card += area;
        cut_out += area * (0..SAMPLES).filter(is_solid).count() as f32 / SAMPLES as f32;
    }
    (card, cut_out)
}

#[test]
fn a_few_triangles_hug_a_rhombus_and_the_area_is_the_rhombus_s() {
    let (mesh, area) = leaf(RHOMBUS);
    let (card, cut_out) = card_and_cut_out(&mesh);
    assert_eq!(mesh.triangles.len(), 22);
    assert!(
        (area / 0.16 - 1.0).abs() < 0.03 && (cut_out / 0.16 - 1.0).abs() < 0.04,
        "{area} {cut_out}"
    );
    assert!(card < 1.3 * 0.16, "{card}");
}

#[test]
fn the_area_is_what_is_drawn_whatever_the_blade() {
    for look in [
        "(stalk: 0.3, outline: Palmate, width: 0.8, lamina: (teeth: (depth: 0.03)))",
        "(stalk: 0.1, outline: Lobed, segments: 12, lamina: (waviness: 1))",
        "(stalk: 0.1, leaflets: 5, lamina: (veins: (width: 0.002)))",
    ] {
        let (mesh, area) = leaf(look);
        assert!((card_and_cut_out(&mesh).1 / area - 1.0).abs() < 0.05, "{look}");
    }
}

#[test]
fn an_edge_has_the_teeth_that_were_asked_for() {
    let teeth: Teeth = options().from_str("(count: 9, depth: 0.02, from: 0.3)").unwrap();
    let half_disc: Vec<[f32; 2]> = (1..12)
        .map(|k| Vec2::from_angle((15.0 * k as f32).to_radians()))
        .map(|way| [0.5 * way.y, 0.5 - 0.5 * way.x])
        .collect();
    let (edge, tips) = Margin::new(Some(&half_disc), Outline::Ovate, 1.0).toothed(&teeth, Key(3));
    let is_out = |point: &Vec2| point.distance(Vec2::Y * 0.5) > 0.508;
    assert_eq!(edge.array_windows().filter(|[a, b]| !is_out(a) && is_out(b)).count(), 9);
    assert!(tips.len() == 9 && tips.iter().all(is_out));
}

#[test]
fn the_underside_has_its_colour_and_veins_glow_against_the_light() {
    let (mesh, _) = leaf(
        r##"(stalk: 0.1, variants: 1, colours: ["#305020"], lamina: (underside: "#808080"))"##,
    );
    let (material, tint) = (mesh.material(0), Vec3::from(mesh.vertices[0].colour));
    let underside = material.finish.underside.as_ref().unwrap();
    let middle = Vec2::from(mesh.vertices[6 + 7].uv);
    let beside = (1..50).map(|k| middle + Vec2::new(0.05 + 0.003 * k as f32, 0.0));
    let mean = |colour: &dyn Fn(Vec2) -> Vec3| beside.clone().map(colour).sum::<Vec3>() / 49.0;
    assert!(mean(&|uv| tint * underside.colour(uv)).abs_diff_eq(Vec3::splat(0.216), 0.03));
    let through = material.finish.translucency.as_ref().unwrap();
    assert!(through.colour(middle).y > 1.3 * mean(&|uv| through.colour(uv)).y);
}
