//! How climbers grow.

use std::collections::{HashMap, HashSet};

use glam::Vec3;

use crate::solids::*;
use crate::workshop::*;

const SUN: &str = "light: Fixed(toward: (0, 1, 1))";
/// One shoot that never branches, dies or lets go.
const SHOOT: &str = "shoots: 1, branch_chance: 0, regrowth: 0, let_go: 0, pipe_radius: 0";

/// With `s.ron`, in which a climber of this habit is rooted at the origin.
fn garden(habit: &str, prop: &[Triangle], steps: u32) -> Workshop {
    let props = if prop.is_empty() { "" } else { r#"(mesh: "p.obj")"# };
    let scene = format!(
        r#"Scene(time: (end: {steps}, frames: {}), photons: 20000, props: [{props}],
            species: {{"c": "c.ron"}}, plants: [One(species: "c", turn: 70)])"#,
        4 * steps + 1
    );
    let species = format!("Species(growth: Climber({habit}))");
    Workshop::with(&[("s.ron", &scene), ("c.ron", &species), ("p.obj", &obj(prop))])
}

fn big_wall() -> Vec<Triangle> {
    wall(-0.02, 20.0, 20.0)
}

fn heading(organ: &Row) -> Vec3 {
    (organ.tip() - organ.base()).normalize()
}

fn by_id(organs: &[Row]) -> HashMap<&str, &Row> {
    organs.iter().map(|organ| (organ.text("organ"), organ)).collect()
}

fn mean_tip(stems: &[Row]) -> Vec3 {
    stems.iter().map(Row::tip).sum::<Vec3>() / stems.len() as f32
}

#[test]
fn no_stem_crosses_a_prop_or_comes_nearer_than_its_radius() {
    let corner = [
        wall(-0.02, 1.0, 1.5),
        quad([[0.05, 0.0, -0.02], [-0.6, 0.0, 1.0], [-0.6, 1.5, 1.0], [0.05, 1.5, -0.02]]),
    ];
    let table = [
        cuboid([-0.05, 0.0, -0.12], [0.05, 0.8, -0.02]),
        cuboid([-0.5, 0.8, -0.5], [0.5, 0.83, 0.5]),
    ];
    let props = [
        wall(-0.02, 0.4, 1.0),
        corner.concat(),
        table.concat(),
        boulder(Vec3::new(0.0, 0.7, -0.6), 14),
    ];
    for (prop, seed) in props.iter().flat_map(|prop| (1..=3).map(move |seed| (prop, seed))) {
        let shop = garden(&format!("{SUN}, max_tips: 25"), prop, 130);
        // The scene has no ground, so a level plane under the prop stands in for one.
        let floor = prop.iter().flatten().map(|corner| corner.y).fold(0.0, f32::min);
        // The first frame is between two steps.
        for frame in ["300", "last"] {
            let stems = shop.organs("stem", &format!("s.ron --seed {seed} --frame {frame}"));
            assert!(
                stems.iter().filter(|stem| stem.tip().y > 0.5).count() > 50,
                "it did not climb"
            );
            for stem in stems.iter().filter(|stem| !stem.text("parent").is_empty()) {
                let (base, tip, radius) = (stem.base(), stem.tip(), stem.number("radius"));
                assert!(!prop.iter().any(|triangle| crosses(base, tip, triangle)), "{stem:?}");
                let near = |at: Vec3| {
                    let distances = prop.iter().map(|triangle| to_triangle(at, triangle));
                    distances.fold(at.y - floor, f32::min)
                };
                assert!(
                    near(base) > 0.9 * radius && near(base.midpoint(tip)) > 0.75 * radius,
                    "{stem:?}"
                );
            }
        }
    }
}

#[test]
fn branches_and_leaves_stand_at_their_angles_along_the_wall() {
    let shop = garden(&format!("{SUN}, pipe_radius: 0, let_go: 0"), &big_wall(), 80);
    for seed in 1..=3 {
        let arguments = format!("s.ron --seed {seed}");
        let (stems, leaves) = (shop.organs("stem", &arguments), shop.organs("leaf", &arguments));
        let parents = by_id(&stems);
        let angle = |organ: &Row| {
            Some(
                heading(organ)
                    .angle_between(heading(parents.get(organ.text("parent"))?))
                    .to_degrees(),
            )
        };
        // A branch starts afresh, and so is the only kind of segment that has the full length.
        let branches: Vec<&Row> =
            stems.iter().filter(|stem| stem.length() > 0.0349 && angle(stem).is_some()).collect();
        assert!(branches.len() > 40 && leaves.len() > 400);
        for branch in branches {
            assert_near(angle(branch).unwrap(), 37.5, 2.55);
            let parent = parents[branch.text("parent")];
            assert!(
                parent.tip().y < 0.1
                    || heading(parent).z.abs() > 0.01
                    || heading(branch).z.abs() < 0.02
            );
        }
        let mut sides: HashMap<&str, Vec<bool>> = HashMap::new();
        for leaf in leaves.iter().filter(|leaf| leaf.base().y > 0.3) {
            assert_near(angle(leaf).unwrap(), 42.5, 2.6);
            let is_left = heading(parents[leaf.text("parent")]).cross(heading(leaf)).z > 0.0;
            sides.entry(leaf.text("parent")).or_default().push(is_left);
        }
        let pairs = sides.values().filter(|sides| sides.len() == 2 && sides[0] != sides[1]);
        assert!(pairs.count() * 100 > sides.len() * 97);
    }
}

#[test]
fn sizes_shrink_by_their_ratios_down_to_their_floors() {
    let habit =
        "length: 0.1, radius: 0.004, floor: (length: 0.3, radius: 0.4, leaf: 0.2), leaf_every: 1,
        leaf_chance: 1, leaf_variance: 0, tilt: 0, steps: 60, death_chance: 0";
    let shop = garden(&format!("{SUN}, {SHOOT}, {habit}"), &big_wall(), 80);
    let (stems, leaves) = (shop.organs("stem", "s.ron"), shop.organs("leaf", "s.ron"));
    assert_eq!(stems.len(), 60);
    for (stem, index) in stems.iter().zip(0..) {
        assert_near(stem.length(), 0.1 * 0.97f64.powi(index).max(0.3), 1e-5);
        assert_near(stem.number("radius"), 0.004 * 0.97f64.powi(index).max(0.4), 1e-7);
        let own = leaves.iter().filter(|leaf| leaf.text("parent") == stem.text("organ"));
        if index > 5 {
            assert_near(
                own.map(Row::length).fold(0.0, f32::max),
                0.35 * 0.94f64.powi(index).max(0.2),
                1e-5,
            );
        }
    }
}

#[test]
fn leaves_lie_along_a_wall_without_sinking_into_it_or_the_ground() {
    let shop = garden(SUN, &big_wall(), 70);
    for look in ["", "card: true, stalk: 0.4, curl: 50, fold: -10", "leaflets: 5, stalk: 0"] {
        let organs = if look.is_empty() {
            String::new()
        } else {
            format!(r#""Leaf": Leaf(size: 0.15, {look})"#)
        };
        shop.write(
            "c.ron",
            &format!("Species(growth: Climber({SUN}, let_go: 0), organs: {{{organs}}})"),
        );
        shop.run("grow s.ron --out o --frames last --format ply --no-preview");
        let points = Ply::read(&shop.path("o/ply/frame.0281.ply")).points;
        assert!(points.iter().all(|point| point.z > -0.0215 && point.y > -0.008), "{look}");
        let aloft = || points.iter().filter(|point| point.y > 0.3);
        assert!(
            aloft().filter(|point| point.z < 0.08).count() * 10 > aloft().count() * 9,
            "{look}"
        );
    }
}

#[test]
fn with_nothing_to_climb_it_creeps() {
    let stems = garden(SUN, &[], 100).organs("stem", "s.ron");
    assert!(stems.iter().all(|stem| (0.0..0.25).contains(&stem.tip().y)));
    assert!(stems.iter().filter(|stem| stem.tip().y < 0.02).count() * 10 > stems.len() * 8);
    assert!(stems.iter().any(|stem| stem.tip().length() > 1.0));
}

#[test]
fn it_finds_a_wall_a_metre_off_and_hangs_from_what_it_cannot_hold() {
    let stems = garden(SUN, &wall(-1.0, 2.0, 3.0), 120).organs("stem", "s.ron");
    assert!(stems.iter().any(|stem| stem.tip().y > 1.0));
    let habit =
        format!("{SUN}, {SHOOT}, adhesion: 0.05, up: 0.5, random: 0.02, light_pull: 0.02, seek: 0");
    let stems = garden(&habit, &wall(-0.02, 2.0, 1.0), 110).organs("stem", "s.ron");
    let top = stems.iter().map(|stem| stem.tip().y).fold(0.0, f32::max);
    assert!(
        top > 1.1 && stems.iter().any(|stem| heading(stem).y < -0.9 && stem.tip().y < top - 0.3)
    );
}

#[test]
fn wind_and_a_fixed_light_skew_it_across_the_wall() {
    let drift = |habit: &str| mean_tip(&garden(habit, &big_wall(), 80).organs("stem", "s.ron")).x;
    assert!(drift(&format!("{SUN}, tropisms: [(toward: (9, 0, 0), strength: 0.1)]")) > 0.4);
    assert!(drift("light: Fixed(toward: (-1, 0, 0)), light_pull: 0.1") < -0.4);
}

#[test]
fn traced_light_draws_it_toward_a_lamp_and_its_leaves_shade_the_wall() {
    let shop = garden(
        "light: Traced(every: 10), light_pull: 0.12, bare_pull: 0, regrowth: 0",
        &wall(-0.02, 3.0, 3.0),
        70,
    );
    let scene = shop.read("s.ron");
    for x in [-3.0, 3.0] {
        shop.write(
            "s.ron",
            &scene.replace(
                "photons: 20000",
                &format!("photons: 200000, lights: [Point(at: ({x}, 1, 1.5))]"),
            ),
        );
        assert!(mean_tip(&shop.organs("stem", "s.ron")).x * x > 0.9);
    }
    shop.write(
        "c.ron",
        &format!(
            r#"Species(growth: Climber({SUN}), organs: {{"Leaf": Leaf(size: 0.15, stalk: 0.45, card: true)}})"#
        ),
    );
    shop.write(
        "s.ron",
        &scene.replace(
            "photons: 20000",
            "photons: 2000000, lights: [Sun(elevation: 10, azimuth: 180)]",
        ),
    );
    let fluence = |frame: &str| {
        let at = (1..=8)
            .map(|k| format!("--at 0,{},-0.015", 0.1 * k as f32))
            .collect::<Vec<_>>()
            .join(" ");
        shop.table(&format!("light s.ron {at} --radius 0.012 --frame {frame}"))
            .iter()
            .map(|row| row.number("fluence"))
            .sum::<f32>()
    };
    assert!(fluence("last") < 0.6 * fluence("1"));
}

#[test]
fn a_stems_area_is_its_own_and_a_pipe_for_each_segment_beyond_it() {
    let habit =
        format!("{SUN}, shoots: 1, pipe_radius: 0.0005, shrink: (length: 1, radius: 1, leaf: 1)");
    let shop = garden(&habit, &big_wall(), 50);
    let stems = shop.organs("stem", "s.ron");
    assert_near(
        stems[0].number("radius"),
        (0.002f64.powi(2) + (stems.len() - 1) as f64 * 0.0005f64.powi(2)).sqrt(),
        1e-6,
    );
    // The volume is kept count of while it grows, and measured only at the end.
    shop.run("grow s.ron --out o --frames last --no-preview");
    let volumes: Vec<f32> =
        rows(&shop.read("o/population.csv")).iter().map(|row| row.number("mean_volume")).collect();
    assert_near(volumes[50] / volumes[49], f64::from(volumes[49] / volumes[48]), 0.1);
}

#[test]
fn tips_and_depth_keep_to_their_limits_and_death_ends_branches() {
    let count = |habit: &str, frame: u32| {
        garden(&format!("{SUN}, {habit}"), &big_wall(), 61)
            .organs("stem", &format!("s.ron --frame {}", 4 * frame + 1))
            .len()
    };
    assert_eq!(
        count("max_tips: 9, branch_chance: 1, death_chance: 0, crowded_death: 0, let_go: 0", 61)
            - count(
                "max_tips: 9, branch_chance: 1, death_chance: 0, crowded_death: 0, let_go: 0",
                60
            ),
        9
    );
    assert_eq!(count("max_depth: 0, death_chance: 0, crowded_death: 0", 60), 3 * 60);
    assert_eq!(
        count("max_depth: 0, death_every: 10, death_chance: 1, crowded_death: 0", 60),
        60 + 2 * 10
    );
}

#[test]
fn tips_that_prefer_bare_surface_cover_more_of_it() {
    let covered = |pull: f32| {
        let shop = garden(
            &format!("{SUN}, bare_pull: {pull}, crowded_death: 0, regrowth: 0"),
            &big_wall(),
            90,
        );
        let cells_per_segment = |seed: u32| {
            let stems = shop.organs("stem", &format!("s.ron --seed {seed}"));
            let cells: HashSet<_> =
                stems.iter().map(|stem| (stem.tip().truncate() / 0.1).floor().as_ivec2()).collect();
            cells.len() as f32 / stems.len() as f32
        };
        (1..=3).map(cells_per_segment).sum::<f32>()
    };
    assert!(covered(0.14) > 1.1 * covered(0.0));
}

#[test]
fn nothing_pops_from_one_frame_to_the_next() {
    let shop = garden(
        &format!("{SUN}, flower_chance: 0.2, flower_delay: 5, leaf_life: 30"),
        &big_wall(),
        50,
    );
    let frames = [170, 171, 172, 173, 174]
        .map(|frame| shop.table(&format!("inspect s.ron --frame {frame} --organs")));
    for [earlier, later] in frames.array_windows() {
        for (one, other) in [(earlier, later), (later, earlier)] {
            let others = by_id(other);
            for organ in one {
                let moved = others.get(organ.text("organ")).map_or(organ.length(), |it| {
                    it.tip().distance(organ.tip()).max(it.base().distance(organ.base()))
                });
                assert!(moved < 0.012, "{organ:?}");
            }
        }
    }
    assert!(frames[0].iter().any(|organ| organ.text("kind") == "flower"));
}

#[test]
fn it_climbs_a_living_tree_and_rides_out_as_the_trunk_thickens() {
    let shop = Workshop::with(&[
        ("t.l", "derivation length: 100\naxiom: !(0.1) F(3)\n!(w) -> !(w + 0.004)"),
        ("c.ron", &format!("Species(growth: Climber({SUN}, let_go: 0, max_tips: 15))")),
        (
            "s.ron",
            r#"Scene(time: (end: 100), photons: 1000, species: {"c": "c.ron", "t": "t.l"},
            plants: [One(species: "t"), One(species: "c", at: (0.2, 0, 0))])"#,
        ),
    ]);
    for frame in ["20", "35", "last"] {
        let stems = shop.organs("stem", &format!("s.ron --frame {frame}"));
        let (radius, aloft) =
            (stems[0].number("radius"), || stems[1..].iter().filter(|stem| stem.tip().y > 0.2));
        let gap = |stem: &Row| to_segment(stem.tip(), stems[0].base(), stems[0].tip()) - radius;
        assert!(aloft().count() > 40 && stems[1..].iter().all(|stem| gap(stem) > 0.0));
        assert!(aloft().filter(|stem| gap(stem) < 0.03).count() * 10 > aloft().count() * 9);
    }
}

#[test]
fn a_root_inside_a_prop_and_a_prop_in_the_wrong_unit_are_warned_of() {
    let warnings = |prop: &[Triangle]| garden(SUN, prop, 5).warnings("check s.ron");
    assert!(
        warnings(&cuboid([-1.0, -0.1, -1.0], [1.0, 2.0, 1.0])).contains("inside a closed prop")
    );
    assert!(warnings(&wall(-0.1, 150.0, 200.0)).contains("scale: 0.01"));
    assert!(warnings(&wall(-0.1, 0.01, 0.02)).contains("wrong unit"));
    assert_eq!(warnings(&wall(-0.1, 1.5, 2.0)), "");
    garden("branch_angle: (40, 35), gap: -1", &[], 5).fails(
        "check s.ron",
        2,
        &["c.ron:1:", "`branch_angle`", "`gap`"],
    );
}
