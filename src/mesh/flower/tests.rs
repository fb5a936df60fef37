use std::collections::{BTreeMap, HashMap};

use glam::{DVec3, IVec3, Quat, Vec3};
use proptest::prelude::*;

use super::FlowerTemplate;
use crate::geometry::Mesh;
use crate::mesh::{Detail, Mesher, velocities};
use crate::skeleton::{FlowerLook, Looks, Organ, OrganLook, Skeleton};

const ROSE: &str = "(petals: 32, width: 1.1, spread: 88, curl: -25, fold: -8, centre: 0.12, tube: 0.2,
    corolla: Some((divergence: Some(137.5), inner_length: 0.65, inner_opening: Some(0.03), delay: 0.9,
        roll: 150, ruffle: 0.5)),
    sepals: Some((length: 0.8, spread: 115, curl: 60)), stamens: Some((count: 40, length: 0.22)))";
const SUNFLOWER: &str =
    "(petals: 21, whorls: 2, outline: Elliptic, width: 0.3, spread: 78, centre: 0.46,
    corolla: Some((inner_opening: Some(0.88), bud_length: 0.3, ruffle: 0.6, pleats: 3)),
    sepals: Some((count: 47, length: 0.36, outline: Ovate)), florets: Some((count: 200)))";

fn look(text: &str) -> FlowerLook {
    ron::from_str(text).unwrap()
}

fn looks(look: &FlowerLook) -> Looks {
    Looks { organs: vec![(String::new(), OrganLook::Flower(look.clone()))], ..Looks::default() }
}

/// An upright flower of radius 1.
fn organ(look: &FlowerLook, id: u64, opening: f32) -> Organ {
    let mut organ = Organ::stub(id, None, Vec3::ZERO, Quat::IDENTITY, Vec3::ONE);
    looks(look).dress(&mut organ, 0, 2.0, opening, 0.5);
    organ
}

fn flower(look: &FlowerLook, id: u64, opening: f32) -> Mesh {
    let mut mesh = Mesh::default();
    FlowerTemplate::new(look).mesh(&organ(look, id, opening), &mut mesh);
    mesh
}

/// The triangles of each connected piece of a mesh, in the order of their vertices.
fn pieces(mesh: &Mesh) -> Vec<Vec<usize>> {
    let mut least: Vec<u32> = (0..mesh.vertices.len() as u32).collect();
    let mut is_settled = false;
    while !is_settled {
        is_settled = true;
        for corners in &mesh.triangles {
            let label = corners.iter().map(|&corner| least[corner as usize]).min().unwrap();
            for &corner in corners {
                is_settled &= least[corner as usize] == label;
                least[corner as usize] = label;
            }
        }
    }
    let mut pieces: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
    for (index, corners) in mesh.triangles.iter().enumerate() {
        pieces.entry(least[corners[0] as usize]).or_default().push(index);
    }
    pieces.into_values().collect()
}

fn points(mesh: &Mesh, piece: &[usize]) -> impl Iterator<Item = Vec3> {
    piece.iter().flat_map(|&triangle| mesh.corners(triangle))
}

/// Whether an edge of `one` goes through `other`, by the signs of volumes.
fn pierces(one: [DVec3; 3], [a, b, c]: [DVec3; 3]) -> bool {
    let volume = |p: DVec3, q: DVec3, r: DVec3, s: DVec3| (q - p).cross(r - p).dot(s - p);
    (0..3).any(|edge| {
        let (p, q) = (one[edge], one[(edge + 1) % 3]);
        volume(a, b, c, p) * volume(a, b, c, q) < 0.0 && {
            let sides = [volume(p, q, a, b), volume(p, q, b, c), volume(p, q, c, a)];
            sides.iter().all(|&side| side > 0.0) || sides.iter().all(|&side| side < 0.0)
        }
    })
}

/// Two pieces of which the first is one of the first `sheets`, and a place where they cross. Every
/// pair of triangles whose boxes meet is tried.
fn crossing(mesh: &Mesh, pieces: &[Vec<usize>], sheets: usize) -> Option<(usize, usize, Vec3)> {
    const CELL: f32 = 0.04;
    let mut cells: HashMap<IVec3, Vec<(usize, usize, Vec3, Vec3)>> = HashMap::new();
    for (piece, triangles) in pieces.iter().enumerate() {
        for &triangle in triangles {
            let [a, b, c] = mesh.corners(triangle);
            let (min, max) = (a.min(b).min(c), a.max(b).max(c));
            let [from, to] = [min, max].map(|at| (at / CELL).floor().as_ivec3());
            for x in from.x..=to.x {
                for y in from.y..=to.y {
                    for z in from.z..=to.z {
                        let cell = cells.entry(IVec3::new(x, y, z)).or_default();
                        cell.push((piece, triangle, min, max));
                    }
                }
            }
        }
    }
    for cell in cells.values() {
        for (index, &(piece, triangle, min, max)) in cell.iter().enumerate() {
            for &(other_piece, other, other_min, other_max) in &cell[index + 1..] {
                let is_near = min.cmple(other_max).all() && other_min.cmple(max).all();
                if piece >= sheets || piece == other_piece || !is_near {
                    continue;
                }
                let [one, other] = [triangle, other].map(|it| mesh.corners(it).map(DVec3::from));
                if pierces(one, other) || pierces(other, one) {
                    return Some((piece, other_piece, min));
                }
            }
        }
    }
    None
}

fn tepals(look: &FlowerLook) -> usize {
    (look.petals * look.whorls + look.sepals.as_ref().map_or(0, |sepals| sepals.count)) as usize
}

/// Where a petal or sepal goes through any other part but the receptacle, which its foot is set in.
fn tepal_crossing(look: &FlowerLook, id: u64, opening: f32) -> Option<(usize, usize, Vec3)> {
    let mesh = flower(look, id, opening);
    let mut pieces = pieces(&mesh);
    pieces.remove(tepals(look));
    crossing(&mesh, &pieces, tepals(look))
}

#[test]
fn the_search_for_crossings_finds_those_of_a_plain_flower() {
    let mesh = flower(&look("(petals: 8, whorls: 4, width: 1.1, centre: 0)"), 1, 0.3);
    assert!(crossing(&mesh, &pieces(&mesh), 32).is_some());
}

#[test]
fn no_petal_or_sepal_of_a_rose_or_a_sunflower_goes_through_another_part() {
    for text in [ROSE, SUNFLOWER] {
        for step in 0..=15 {
            let opening = step as f32 / 10.0;
            assert_eq!(tepal_crossing(&look(text), step, opening), None, "at {opening}: {text}");
        }
    }
}

proptest! {
    #![proptest_config(crate::seeded(24))]
    #[test]
    fn the_petals_and_sepals_of_any_flower_stay_apart(
        (petals, whorls, sepals) in (1..14u32, 1..5u32, 1..20u32),
        outline in prop::sample::select(&["Obovate", "Ovate", "Elliptic", "Lanceolate", "Linear", "Heart", "Lobed", "Palmate"]),
        (width, centre, fold) in (0.1..1.5f32, 0.05..0.8f32, -40.0..40f32),
        (spread, curl, sepal_spread) in (0.0..180f32, -180.0..180f32, 0.0..180f32),
        (inner, delay, bud, roll, ruffle) in (0.4..1f32, 0.0..1f32, 0.25..1f32, 0.0..200f32, 0.0..1f32),
        (sepal_length, opening) in (0.1..1.5f32, 0.0..1.5f32),
    ) {
        let look = look(&format!(
            "(petals: {petals}, whorls: {whorls}, outline: {outline}, width: {width}, centre: {centre},
            fold: {fold}, spread: {spread}, curl: {curl},
            corolla: Some((inner_length: {inner}, delay: {delay}, bud_length: {bud}, roll: {roll}, ruffle: {ruffle})),
            sepals: Some((count: {sepals}, length: {sepal_length}, spread: {sepal_spread})))"
        ));
        prop_assert_eq!(tepal_crossing(&look, 1, opening), None);
    }
}

#[test]
fn a_flower_keeps_its_triangles_and_opens_without_a_jump() {
    const STEPS: usize = 100;
    for text in [ROSE, SUNFLOWER] {
        let look = look(text);
        let template = FlowerTemplate::new(&look);
        let mut before = flower(&look, 1, 0.0);
        let mut moves = vec![Vec3::ZERO; before.vertices.len()];
        for step in 1..=STEPS {
            let mut now = Mesh::default();
            template.mesh(&organ(&look, 1, 1.5 * step as f32 / STEPS as f32), &mut now);
            assert!(now.triangles == before.triangles);
            assert_eq!((now.vertices.len(), now.triangles.len()), template.size());
            for ((now, before), last) in now.vertices.iter().zip(&before.vertices).zip(&mut moves) {
                let moved = Vec3::from(now.position) - Vec3::from(before.position);
                assert!(
                    moved.distance(*last) < 0.06,
                    "{moved} after {last} at step {step}: {text}"
                );
                *last = moved;
                assert!(Vec3::from(now.normal).is_normalized());
            }
            before = now;
        }
    }
}

#[test]
fn sepals_cover_the_bud_and_open_first_and_the_flower_reaches_its_size() {
    let look = look(ROSE);
    // The greatest radius and height of the petals, and of the sepals.
    let extents = |opening: f32| {
        let mesh = flower(&look, 1, opening);
        let pieces = pieces(&mesh);
        [&pieces[..32], &pieces[32..37]].map(|series| {
            let reach = |at: Vec3| glam::Vec2::new(at.x.hypot(at.z), at.y);
            points(&mesh, &series.concat()).map(reach).reduce(glam::Vec2::max).unwrap()
        })
    };
    let [petals, sepals] = extents(0.0);
    assert!(sepals.cmpgt(petals).all() && sepals.x < 0.35, "{petals} {sepals}");
    let [petals, sepals] = extents(0.35);
    assert!(petals.x < 0.4 && sepals.x > 0.7, "{petals} {sepals}");
    let [petals, _] = extents(1.0);
    assert!((0.88..1.1).contains(&petals.x), "{petals}");
}

/// The middle of each floret's corolla, and its width, from the innermost out.
fn florets(count: u32, divergence: f32, opening: f32) -> Vec<(Vec3, f32)> {
    let text = format!(
        "(centre: 0.5, florets: Some((count: {count}, divergence: {divergence}, dome: 0)))"
    );
    let mesh = flower(&look(&text), 1, opening);
    let measure = |piece: &Vec<usize>| {
        let middle = points(&mesh, piece).sum::<Vec3>() / (3 * piece.len()) as f32;
        let aside = points(&mesh, piece).map(|at| (at - middle).with_y(0.0).length());
        (middle.with_y(0.0), aside.fold(0.0, f32::max))
    };
    // After five petals and the receptacle, each has a corolla, anthers and two branches of a stigma.
    pieces(&mesh)[6..].iter().step_by(4).map(measure).collect()
}

/// The differences in index between a floret and its four nearest, which are the numbers of parastichies there.
fn parastichies(florets: &[(Vec3, f32)], index: usize) -> Vec<usize> {
    let distance = |other: &usize| florets[*other].0.distance(florets[index].0);
    let mut others: Vec<usize> = (0..florets.len()).collect();
    others.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    let mut steps: Vec<usize> = others[1..5].iter().map(|other| other.abs_diff(index)).collect();
    steps.sort();
    steps.dedup();
    steps
}

#[test]
fn florets_have_equal_areas_and_fibonacci_or_lucas_parastichies() {
    // Families of m and n parastichies cross at right angles near floret (m² + n²) / 4π.
    let square_at =
        |m: usize, n: usize| ((m * m + n * n) as f32 / (4.0 * std::f32::consts::PI)) as usize;
    let head = florets(1200, 137.507_77, 0.0);
    assert_eq!(head.len(), 1200);
    for [m, n] in [[13, 21], [21, 34], [34, 55], [55, 89]] {
        assert_eq!(parastichies(&head, square_at(m, n)), [m, n]);
    }
    let rim = head[1199].0.length();
    for share in [0.25, 0.5, 0.75] {
        let inside = head.iter().filter(|(at, _)| at.length() < share * rim).count();
        assert!((inside as f32 - 1200.0 * share * share).abs() < 2.0, "{inside}");
    }
    let lucas = florets(600, 99.501_55, 0.0);
    assert_eq!(parastichies(&lucas, square_at(29, 47)), [29, 47]);
}

#[test]
fn florets_open_from_the_rim_inward() {
    // The share of a ring's florets whose lobes reach past their own share of the disc.
    let open = |opening: f32| {
        let head = florets(400, 137.507_77, opening);
        let room = head[399].0.length() / 20.0;
        [0..20, 100..130, 250..290].map(|ring| {
            let open = head[ring.clone()].iter().filter(|(_, width)| *width > 1.08 * room).count();
            open > ring.len() / 2
        })
    };
    assert_eq!(open(0.6), [false, false, false]);
    assert_eq!(open(0.98), [false, false, true]);
    assert!(matches!(open(1.18), [false, true, _]));
    assert!(open(1.42)[0]);
}

#[test]
fn the_velocities_of_opening_petals_lead_to_the_next_pose() {
    const SECONDS: f32 = 0.002;
    for text in ["(whorls: 3, tube: 0.5)", ROSE, SUNFLOWER] {
        let look = look(text);
        let mesher = Mesher::new(&looks(&look));
        // It opens, grows, turns and moves, all at once.
        let pose = |time: f32| {
            let mut organ = organ(&look, 1, 0.6 + 0.5 * time);
            organ.resize(1.0 + 0.1 * time);
            organ.base = Vec3::X * 0.1 * time;
            organ.rotation = Quat::from_rotation_z(0.1 * time);
            Skeleton::of(vec![organ])
        };
        let [now, next] = [0.0, SECONDS].map(|time| mesher.mesh(&pose(time), Detail::FULL));
        let found = velocities(&mesher, &now, &pose(0.0), &pose(-SECONDS), SECONDS);
        assert_eq!(found.len(), now.vertices.len());
        let (mut error, mut speed) = (0.0, 0.0);
        for ((now, next), found) in now.vertices.iter().zip(&next.vertices).zip(found) {
            let expected = (Vec3::from(next.position) - Vec3::from(now.position)) / SECONDS;
            error += found.distance(expected);
            speed += expected.length();
        }
        assert!(error < 0.02 * speed, "{error} of {speed}: {text}");
    }
}

#[test]
fn a_distant_flower_that_is_opening_moves_as_a_whole() {
    let look = look(ROSE);
    let mesher = Mesher::new(&looks(&look));
    let now = Skeleton::of(vec![Organ { base: Vec3::X, ..organ(&look, 1, 0.6) }]);
    let mesh = mesher.mesh(&now, Detail::for_pixel(0.25));
    let before = Skeleton::of(vec![organ(&look, 1, 0.5)]);
    assert_eq!(velocities(&mesher, &mesh, &now, &before, 0.5), [Vec3::X * 2.0; 4]);
}
