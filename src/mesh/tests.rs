use std::collections::HashMap;
use std::f32::consts::PI;

use glam::{Quat, Vec3};
use proptest::prelude::*;

use super::*;
use crate::geometry::Mesh;
use crate::skeleton::samples::stems;
use crate::skeleton::{FlowerLook, LeafLook, OrganKind, Outline};
use crate::skeleton::{Form, Looks, Organ, OrganLook, Skeleton};

fn mesh_of(skeleton: &Skeleton) -> Mesh {
    let mut looks = Looks::default();
    looks.stems.sides = 32;
    Mesher::new(&looks).mesh(skeleton, Detail::FULL)
}

fn triangles(mesh: &Mesh) -> impl Iterator<Item = [Vec3; 3]> {
    (0..mesh.triangles.len()).map(|index| mesh.corners(index))
}

fn area(mesh: &Mesh) -> f32 {
    triangles(mesh).map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum()
}

/// By the divergence theorem: right only for a closed surface that faces outward.
fn volume(mesh: &Mesh) -> f32 {
    triangles(mesh).map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum()
}

fn one_organ(look: OrganLook, radius: f32, opening: f32) -> Mesh {
    let organ = Organ {
        kind: OrganKind::Leaf,
        form: Form::Look(0),
        radii: [radius; 2],
        opening,
        ..stems(&[(1, None, 0.0, 1.0)]).organs[0]
    };
    let looks = Looks { organs: vec![(String::new(), look)], ..Looks::default() };
    Mesher::new(&looks).mesh(&Skeleton::of(vec![organ]), Detail::FULL)
}

#[test]
fn a_tapered_stem_has_a_frustums_volume() {
    let mut cone = stems(&[(1, None, 20.0, 5.0)]);
    cone.organs[0].radii = [0.2, 0.02];
    let frustum = PI * 5.0 / 3.0 * (0.04 + 0.004 + 0.0004);
    assert!((volume(&mesh_of(&cone)) / frustum - 1.0).abs() < 0.01);
}

#[test]
fn a_tube_keeps_its_thickness_round_a_right_angle() {
    let elbow = mesh_of(&stems(&[(1, None, 0.0, 2.0), (2, Some(0), 90.0, 2.0)]));
    let with_cap = PI * 0.01 * 4.0 + 2.0 / 3.0 * PI * 0.001;
    assert!((volume(&elbow) / with_cap - 1.0).abs() < 0.02, "{}", volume(&elbow));
}

#[test]
fn rolls_do_not_twist_a_tube() {
    let straight = stems(&[(1, None, 0.0, 1.0), (2, Some(0), 0.0, 1.0)]);
    let mut rolled = straight.clone();
    rolled.organs[1].rotation = Quat::from_rotation_y(2.4);
    for (a, b) in mesh_of(&straight).vertices.iter().zip(&mesh_of(&rolled).vertices) {
        assert!(Vec3::from(a.position).distance(b.position.into()) < 1e-5);
    }
}

#[test]
fn a_tiny_segment_across_an_axis_changes_next_to_nothing() {
    let plain = stems(&[(1, None, 0.0, 1.0), (2, Some(0), 30.0, 1.0)]);
    let kinked = stems(&[(1, None, 0.0, 1.0), (9, Some(0), -90.0, 1e-5), (2, Some(1), 120.0, 1.0)]);
    assert!((area(&mesh_of(&kinked)) - area(&mesh_of(&plain))).abs() < 1e-3);
}

proptest! {
    #![proptest_config(crate::seeded(48))]

    #[test]
    fn every_tube_is_closed_with_unit_normals(turns in prop::collection::vec((0..4u32, -120f32..120.0, 0.3f32..2.0), 1..30)) {
        let stem = |(index, &(back, turn, length)): (u32, &(u32, f32, f32))| (index.into(), index.checked_sub(1 + back), turn, length);
        let skeleton = stems(&(0..).zip(&turns).map(stem).collect::<Vec<_>>());
        let mesh = mesh_of(&skeleton);
        // Each edge must be walked as often one way as the other.
        let mut edges = HashMap::<_, i32>::new();
        for corners in triangles(&mesh).map(|corners| corners.map(|at| (at + 0.0).to_array().map(f32::to_bits))) {
            for (from, to) in [(0, 1), (1, 2), (2, 0)].map(|(a, b)| (corners[a], corners[b])) {
                *edges.entry((from.min(to), from.max(to))).or_default() += if from < to { 1 } else { -1 };
            }
        }
        prop_assert!(edges.values().all(|&balance| balance == 0));
        prop_assert!(mesh.vertices.iter().all(|vertex| (Vec3::from(vertex.normal).length() - 1.0).abs() < 1e-3));
        let mut looks = Looks::default();
        looks.stems.sides = 32;
        prop_assert_eq!(Mesher::new(&looks).count_triangles(&skeleton, Detail::FULL), mesh.triangles.len());
    }
}

#[test]
fn a_flat_leaf_has_its_length_and_width_and_faces_up() {
    use Outline::*;
    for outline in [Ovate, Elliptic, Lanceolate, Obovate, Heart, Lobed, Linear] {
        let look = LeafLook {
            outline,
            width: 0.5,
            curl: 0.0,
            fold: 0.0,
            segments: Some(60),
            ..LeafLook::default()
        };
        let leaf = one_organ(OrganLook::Leaf(look), 0.25, 0.0);
        let bounds = leaf.bounds();
        assert!(
            (bounds.max.y - 1.0).abs() < 0.02 && (bounds.size().x - 0.5).abs() < 0.02,
            "{outline:?}: {bounds:?}"
        );
        assert!((0.2..0.45).contains(&area(&leaf)), "{outline:?}: {}", area(&leaf));
        assert!(leaf.vertices.iter().all(|vertex| vertex.normal[2] > 0.99));
    }
}

#[test]
fn curl_bends_a_leaf_down_without_stretching_it() {
    let leaf = |curl| {
        one_organ(OrganLook::Leaf(LeafLook { curl, fold: 0.0, ..LeafLook::default() }), 0.275, 0.0)
    };
    assert!(leaf(90.0).bounds().min.z < -0.3);
    assert!((area(&leaf(90.0)) / area(&leaf(0.0)) - 1.0).abs() < 0.01);
}

#[test]
fn a_flower_widens_as_it_opens() {
    let width = |opening| {
        one_organ(OrganLook::Flower(FlowerLook::default()), 1.0, opening).bounds().size().x
    };
    assert!(
        width(0.0) < 0.8 && width(0.0) < width(0.5) && width(0.5) < width(1.0) && width(1.0) > 1.7
    );
}

#[test]
fn simplified_foliage_has_far_fewer_triangles_and_the_same_area() {
    let stem = stems(&[(1, None, 0.0, 1.0)]).organs[0];
    let leaf = |id| Organ {
        id,
        kind: OrganKind::Leaf,
        form: Form::Look(0),
        length: 0.1,
        radii: [0.0275; 2],
        ..stem
    };
    let foliage = Skeleton::of((0..20_000).map(leaf).collect());
    let [full, far] = [0.0, 0.15].map(|pixel| {
        Mesher::new(&Looks::default())
            .mesh(&foliage, Detail { pixel, is_shade: false, ..Detail::FULL })
    });
    assert!(far.triangles.len() * 200 < full.triangles.len());
    assert!((area(&far) / area(&full) - 1.0).abs() < 0.1, "{} {}", area(&far), area(&full));
}

fn skin_of(skeleton: &Skeleton, ridges: f32) -> Mesh {
    static MESHERS: std::sync::LazyLock<[Mesher; 2]> = std::sync::LazyLock::new(|| {
        let look =
            |ridges| Some(crate::skeleton::CloseUp { subdivide: 3, ridges, ..Default::default() });
        [0.0, 0.08].map(|ridges| Mesher::new(&Looks { close_up: look(ridges), ..Looks::default() }))
    });
    MESHERS[usize::from(ridges > 0.0)].mesh(skeleton, Detail::FULL)
}

#[test]
fn a_subdivided_stem_keeps_its_radius_and_ridges_stand_out_from_it() {
    let pole = stems(&[(1, None, 0.0, 1.0), (2, Some(0), 0.0, 1.0), (3, Some(1), 0.0, 1.0)]);
    let radii = |ridges: f32| {
        let middle = skin_of(&pole, ridges)
            .vertices
            .into_iter()
            .map(|it| Vec3::from(it.position))
            .filter(|at| (1.0..2.0).contains(&at.y));
        middle
            .map(|at| at.with_y(0.0).length())
            .fold((1.0, 0.0), |(least, most), it| (it.min(least), it.max(most)))
    };
    let (smooth, ridged) = (radii(0.0), radii(0.08));
    assert!(smooth.0 > 0.098 && smooth.1 < 0.102, "{smooth:?}");
    assert!((0.09..0.096).contains(&ridged.0) && (0.103..0.11).contains(&ridged.1), "{ridged:?}");
}

#[test]
fn bark_stays_on_its_wood_when_the_stem_below_lengthens_or_gains_a_segment() {
    let v_at = |list: &[(u64, Option<u32>, f32, f32)], height: f32| {
        let mesh = skin_of(&stems(list), 0.0);
        let off = |vertex: &&crate::geometry::Vertex| (vertex.position[1] - height).abs();
        let nearest = mesh.vertices.iter().min_by(|a, b| off(a).total_cmp(&off(b))).unwrap();
        (nearest.uv[1] - (nearest.position[1] - height)).fract()
    };
    let above = |first: u32| [0, 1, 2].map(|k| (u64::from(k) + 10, Some(first + k), 0.0, 1.0));
    let before = v_at(&[&[(1, None, 0.0, 1.0)], &above(0)[..]].concat(), 2.4);
    assert!((v_at(&[&[(1, None, 0.0, 1.7)], &above(0)[..]].concat(), 3.1) - before).abs() < 0.02);
    assert!(
        (v_at(&[&[(1, None, 0.0, 1.0), (2, Some(0), 0.0, 0.3)], &above(1)[..]].concat(), 2.7)
            - before)
            .abs()
            < 0.02
    );
}

proptest! {
    #![proptest_config(crate::seeded(60))]
    /// Every edge has one partner, and V - E + F is 2, as for any one closed surface without handles.
    #[test]
    fn any_subdivided_tree_is_one_watertight_surface(
        shape in prop::collection::vec((0.0..1f32, -170.0..170f32, 0.0..6.3f32, 0.0..1.2f32, 0.1..1f32), 1..30)
    ) {
        let list = shape.iter().zip(0u32..).map(|(&(parent, turn, _, length, _), index)| {
            (index.into(), (index > 0).then_some((parent.sqrt() * index as f32) as u32), turn, if index == 0 { 1.0 } else { (length - 0.1).max(0.0) })
        });
        let mut tree = stems(&list.collect::<Vec<_>>());
        for (index, &(_, turn, roll, _, radius)) in shape.iter().enumerate().skip(1) {
            let parent = tree.organs[tree.organs[index].parent().unwrap()];
            let rotation = parent.rotation * Quat::from_rotation_y(roll) * Quat::from_rotation_z(turn.to_radians());
            tree.organs[index] = Organ { base: parent.end(), rotation, radii: parent.radii.map(|it| it * radius.sqrt()), ..tree.organs[index] };
        }
        let mesh = skin_of(&tree, 0.08);
        let place = |corner: u32| mesh.vertices[corner as usize].position.map(f32::to_bits);
        let mut edges = HashMap::new();
        for &[a, b, c] in &mesh.triangles {
            [[a, b], [b, c], [c, a]].into_iter().for_each(|edge| *edges.entry(edge.map(place)).or_insert(0) += 1);
        }
        let points: std::collections::HashSet<_> = edges.keys().map(|edge| edge[0]).collect();
        prop_assert!(edges.iter().all(|(&[from, to], &count)| count == 1 && edges.get(&[to, from]) == Some(&1)));
        prop_assert_eq!(points.len() + mesh.triangles.len() - edges.len() / 2, 2);
        prop_assert!(volume(&mesh) > 0.0 && mesh.vertices.iter().all(|it| Vec3::from(it.normal).is_normalized()));
    }
}
