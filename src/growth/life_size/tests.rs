use glam::{Quat, Vec3, Vec3Swizzles};

use super::schema::{Habit, Phyllotaxis, at_age};
use super::species::TreeSpecies;
use crate::geometry::{FrameGeometry, PlantMesh, Prototype};
use crate::mesh::{Detail, Mesher};
use crate::random::Key;
use crate::schema::defaults;
use crate::skeleton::{Form, Looks, Organ, OrganKind, OrganLook, Skeleton, Spray, samples};

fn species(change: impl FnOnce(&mut Habit)) -> TreeSpecies {
    let mut habit: Habit = defaults();
    change(&mut habit);
    let mut looks = Looks::default();
    if let OrganLook::Leaf(leaf) = &mut looks.organs[0].1 {
        [leaf.size, leaf.width] = if habit.sprays.needles > 0 { [0.03, 0.05] } else { [0.1, 0.5] };
    }
    TreeSpecies::new(habit, looks)
}

fn conifer() -> TreeSpecies {
    species(|habit| (habit.sprays.needles, habit.sprays.leaves) = (2, 400.0))
}

/// A leaning stem with one spray on it.
fn twig(shape: u16, grown: f32, realism: f32) -> Skeleton {
    let rotation = Quat::from_scaled_axis(Vec3::new(0.3, 1.1, -0.4));
    let spray = Spray {
        id: 77,
        stem: 0,
        along: 0.6,
        shape,
        rotation,
        scale: 0.9,
        grown,
        realism,
        juvenile: 0.0,
        dead: 0.0,
        tint: Vec3::ONE,
    };
    Skeleton { sprays: vec![spray], ..samples::stems(&[(1, None, 25.0, 2.0)]) }
}

#[test]
fn keys_start_from_nothing_and_hold_at_the_end() {
    let sizes = [0.0, 1.0, 2.0, 4.0, 9.0].map(|age| at_age(&[[2.0, 1.0], [6.0, 9.0]], age));
    assert_eq!(sizes, [0.0, 0.5, 1.0, 5.0, 9.0]);
}

/// The instance goes through the prototype's mesh and `flatten`, and the organs through posing and the mesher.
#[test]
fn a_spray_that_turns_into_organs_does_not_pop() {
    for species in [species(|_| ()), conifer()] {
        let mesher = Mesher::new(&species.looks);
        let prototype = |mesh| Prototype {
            species: 0,
            mesh: std::sync::Arc::new(mesh),
            instances: Default::default(),
        };
        let prototypes: std::sync::Arc<[Prototype]> =
            mesher.spray_prototypes().map(prototype).collect();
        for (shape, grown, realism, dead) in
            [(3, 1.0, 1.0, 0.0), (12, 0.4, 0.0, 0.0), (24, 0.7, 1e-5, 0.0), (24, 1.0, 0.0, 0.3)]
        {
            let mut skeleton = twig(shape, grown, realism);
            skeleton.sprays[0].dead = dead;
            let plant = PlantMesh {
                id: 1,
                species: 0,
                mesh: mesher.mesh(&skeleton, Detail::FULL).into(),
                sprays: mesher.spray_instances(&skeleton, 0, Key(0)),
            };
            let geometry = FrameGeometry {
                meshes: vec![plant],
                prototypes: prototypes.clone(),
                ..Default::default()
            };
            let instanced = geometry.flatten().remove(0).mesh;
            let real = mesher.mesh(&skeleton.unfolded(mesher.spray_shapes()), Detail::FULL);
            assert!(real.vertices.len() == instanced.vertices.len() && real.vertices.len() > 300);
            for (one, other) in real.vertices.iter().zip(&instanced.vertices) {
                assert!(Vec3::from(one.position).distance(other.position.into()) < 2e-4);
                assert!(Vec3::from(one.colour).distance(other.colour.into()) < 1e-5);
            }
        }
    }
}

#[test]
fn a_real_spray_opens_its_first_leaves_while_it_is_still_short() {
    let species = species(|_| ());
    let longest = |realism: f32| {
        let organs = twig(24, 0.25, realism).unfolded(&species.looks.spray_shapes).organs;
        organs
            .iter()
            .filter(|it| it.kind == OrganKind::Leaf)
            .map(|it| it.length)
            .fold(0.0, f32::max)
    };
    assert!(longest(1.0) > 0.07 && longest(0.0) < 0.03);
}

/// The mean turn, seen from above, from each leaf of a straight upright twig to the next.
fn divergences(phyllotaxis: Phyllotaxis) -> Vec<f32> {
    let species = species(|habit| {
        habit.phyllotaxis = phyllotaxis;
        (habit.sprays.twigs, habit.sprays.zigzag, habit.sprays.leaves) = (Vec::new(), 0.0, 300.0);
        (habit.sprays.flatness, habit.sprays.leaf_angle, habit.sprays.length) =
            (0.0, 90.0, [0.2, 0.2]);
    });
    let organs = &species.looks.spray_shapes[20].organs;
    let bearing = |leaf: &Organ| (leaf.end() - leaf.base).xz();
    let leaves: Vec<_> =
        organs.iter().filter(|it| it.kind == OrganKind::Leaf).map(bearing).collect();
    leaves.array_windows().map(|[one, next]| one.angle_to(*next).abs().to_degrees()).collect()
}

#[test]
fn leaves_stand_by_their_phyllotaxis() {
    let mean = |angles: &[f32], first: usize| {
        angles.iter().skip(first).step_by(2).sum::<f32>() / angles[first..].len().div_ceil(2) as f32
    };
    let both = |phyllotaxis| [0, 1].map(|first| mean(&divergences(phyllotaxis), first));
    // Stalks stray, which can only bring half a turn down.
    for (found, wanted) in [
        (both(Phyllotaxis::Spiral), [137.5, 137.5]),
        (both(Phyllotaxis::TwoRanked), [172.0, 172.0]),
        (both(Phyllotaxis::Opposite), [172.0, 90.0]),
    ] {
        assert!(
            (found[0] - wanted[0]).abs() < 6.0 && (found[1] - wanted[1]).abs() < 6.0,
            "{found:?}"
        );
    }
}

#[test]
fn leaves_turn_to_the_sky_on_a_twig_of_any_slope() {
    let facing_up = |turning: f32| {
        let species = species(|habit| habit.sprays.leaf_turning = turning);
        let mean = |shape: &crate::skeleton::SprayShape| {
            let ups: Vec<f32> =
                shape.organs.iter().filter_map(|it| Some(it.normal()?[1])).collect();
            ups.iter().sum::<f32>() / ups.len() as f32
        };
        species.looks.spray_shapes.iter().map(mean).fold(1.0, f32::min)
    };
    assert!(facing_up(1.0) > 0.8 && facing_up(0.0) < 0.5);
}

#[test]
fn the_area_of_needles_is_that_of_their_triangles() {
    let species = conifer();
    let mesher = Mesher::new(&species.looks);
    let skeleton = &Skeleton::of(species.looks.spray_shapes[7].organs.clone());
    let needles = skeleton.organs.iter().filter(|organ| matches!(organ.form, Form::Needles(_)));
    let count: usize = needles.map(Organ::count).sum();
    for (detail, triangles) in
        [(Detail::FULL, 2 * count..2 * count + 1), (Detail::for_pixel(0.008), 1..count / 2)]
    {
        let mesh = mesher.mesh(skeleton, detail);
        let (_, leaves) = mesh.materials().find(|(name, _)| *name == "leaf").unwrap();
        let doubled = |[a, b, c]: [Vec3; 3]| (b - a).cross(c - a).length();
        let area: f32 = leaves.clone().map(|it| doubled(mesh.corners(it))).sum::<f32>() / 2.0;
        assert!(triangles.contains(&leaves.len()), "{} of {count}", leaves.len());
        assert!((area / mesher.leaf_area(skeleton) - 1.0).abs() < 0.1);
    }
}
