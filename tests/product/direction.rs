//! Solids, guides and cuts, judged by the formulas of boxes, cones and planes.

use arbora::{Frame, Organ, OrganKind};
use glam::{Vec2, Vec3, Vec3Swizzles};

use crate::solids::{cuboid, obj, quad, wall};
use crate::workshop::*;

/// A scene of one shipped species, with few photons.
fn scene(shop: &Workshop, species: &str, plant: &str, fields: &str) -> std::path::PathBuf {
    let file = shipped(&format!("scenes/species/{species}.ron"));
    let plants = format!(r#"species: {{"p": {file:?}}}, plants: [One(species: "p", {plant})]"#);
    shop.write("s.ron", &format!("Scene(photons: 20000, {plants}, {fields})"));
    shop.path("s.ron")
}

fn of_kind(frame: &Frame, kind: OrganKind) -> impl Iterator<Item = &Organ> {
    frame.plants().iter().flat_map(|plant| plant.organs()).filter(move |organ| organ.kind() == kind)
}

fn ends<'a>(organs: impl IntoIterator<Item = &'a Organ>) -> Vec<Vec3> {
    organs.into_iter().flat_map(|organ| [organ.base(), organ.tip()]).map(Vec3::from).collect()
}

fn wood(frame: &Frame) -> Vec<Vec3> {
    ends(of_kind(frame, OrganKind::Stem))
}

fn most(points: &[Vec3], figure: impl Fn(Vec3) -> f32) -> f32 {
    points.iter().map(|&point| figure(point)).fold(f32::MIN, f32::max)
}

/// How far inside a box a point is.
fn depth(point: Vec3, low: [f32; 3], high: [f32; 3]) -> f32 {
    (point - Vec3::from(low)).min(Vec3::from(high) - point).min_element()
}

#[test]
fn trees_in_a_corner_stay_out_of_it_in_a_gale_and_as_their_leaves_fall() {
    // One wall is a single sheet, and the other a closed box.
    let (low, high) = ([0.9, -1.0, -9.0], [5.0, 4.0, 9.0]);
    let shop = Workshop::with(&[
        ("a.obj", &obj(&wall(-0.8, 20.0, 30.0))),
        ("b.obj", &obj(&cuboid(low, high))),
    ]);
    let fields = r#"time: (frames: 9, fps: 3, remap: [(1, 0), (4, 12)]), ground: Flat(), props: [(mesh: "a.obj"), (mesh: "b.obj")],
        wind: (speed: 18, from: 225), season: Day([(4, 200), (9, 305)])"#;
    for species in ["trees/lime", "trees/birch"] {
        for frame in frames(scene(&shop, species, "", fields), [3, 4, 8, 9]) {
            let points = ends(frame.plants()[0].organs());
            assert!(most(&points, |at| -0.8 - at.z) < 0.01, "{species} passes the sheet");
            assert!(most(&points, |at| depth(at, low, high)) < 0.01, "{species} is in the box");
            assert!(most(&points, |at| -at.z) > 0.55 && most(&points, |at| at.z) > 1.0);
        }
    }
}

#[test]
fn a_thickening_trunk_is_kept_off_a_wall() {
    let shop = Workshop::with(&[("a.obj", &obj(&wall(-0.1, 20.0, 30.0)))]);
    let fields = r#"time: (end: 18, frames: 2), ground: Flat(), props: [(mesh: "a.obj")]"#;
    let frame = last_frame(scene(&shop, "trees/english_oak", "", fields));
    assert!(frame.plants()[0].dbh().unwrap() > 0.14);
    for stem in of_kind(&frame, OrganKind::Stem).filter(|stem| stem.base()[1] > 0.6) {
        assert!(stem.base()[2] - 0.8 * stem.radius() > -0.1, "{stem:?}");
    }
}

#[test]
fn a_grammar_is_laid_along_a_ceiling_only_if_it_collides() {
    let roof = quad([[-9.0, 1.0, -9.0], [9.0, 1.0, -9.0], [9.0, 1.0, 9.0], [-9.0, 1.0, 9.0]]);
    let model = "derivation length: 10\naxiom: !(0.02) +(10) A\nA -> F(0.3) [&(40) Leaf(0.2)] A";
    let shop = Workshop::with(&[("roof.obj", &obj(&roof)), ("m.l", model)]);
    for (collides, top) in [(false, 2.9..3.3), (true, 0.97..1.0)] {
        shop.write(
            "p.ron",
            &format!(r#"Species(growth: LSystem(file: "m.l"), collides: {collides})"#),
        );
        shop.write("s.ron", r#"Scene(time: (frames: 24), props: [(mesh: "roof.obj")], species: {"p": "p.ron"}, plants: [One(species: "p")])"#);
        let all = frames(shop.path("s.ron"), 1..=24);
        assert!(
            top.contains(
                &all.iter()
                    .map(|it| most(&ends(it.plants()[0].organs()), |at| at.y))
                    .fold(0.0, f32::max)
            )
        );
        let length = |stem: &Organ| Vec3::from(stem.tip()).distance(stem.base().into());
        assert_near(of_kind(&all[23], OrganKind::Stem).map(length).sum::<f32>(), 3.0, 1e-3);
    }
}

#[test]
fn a_preformed_plant_collides_too() {
    let shop = Workshop::with(&[("a.obj", &obj(&wall(-0.03, 2.0, 3.0)))]);
    let sage = shipped("scenes/species/sage.ron");
    let reach = |collides: bool| {
        shop.write(
            "p.ron",
            &format!("Species(growth: Like(file: {sage:?}), collides: {collides})"),
        );
        shop.write("s.ron", r#"Scene(time: (frames: 2), props: [(mesh: "a.obj")], species: {"p": "p.ron"}, plants: [One(species: "p")])"#);
        most(&ends(last_frame(shop.path("s.ron")).plants()[0].organs()), |at| -at.z)
    };
    assert!(reach(false) > 0.05 && reach(true) < 0.03);
}

#[test]
fn a_grammar_reads_its_distance_afresh_in_each_step() {
    let model = "derivation length: 3\naxiom: ?S(?)\n?S(d) -> F(d / 2) ?S(?)";
    let shop = Workshop::one_plant(model, r#"props: [(mesh: "roof.obj")]"#);
    shop.write("roof.obj", &obj(&cuboid([-1.0, 2.0, -1.0], [1.0, 3.0, 1.0])));
    let lengths: Vec<f32> = shop.organs("stem", "s.ron").iter().map(Row::length).collect();
    assert_eq!(lengths, [1.0, 0.5, 0.25]);
}

#[test]
fn crowns_keep_out_of_a_neighbours_limbs() {
    let shop = Workshop::new();
    let oak = shipped("scenes/species/trees/english_oak.ron");
    let pierced = |collides: bool| {
        shop.write("p.ron", &format!("Species(growth: Like(file: {oak:?}), collides: {collides})"));
        shop.write(
            "s.ron",
            r#"Scene(time: (end: 12, frames: 2), photons: 20000, species: {"p": "p.ron"},
            plants: [One(species: "p", age: 14), One(species: "p", at: (0.3, 1.2, 0))])"#,
        );
        let frame = last_frame(shop.path("s.ron"));
        let [old, young] = [0, 1].map(|index| frame.plants()[index].organs());
        let limbs: Vec<&Organ> =
            old.iter().filter(|it| it.kind() == OrganKind::Stem && it.radius() > 0.06).collect();
        let is_within = |at: &&Vec3| {
            limbs.iter().any(|limb| {
                let (base, span) =
                    (Vec3::from(limb.base()), Vec3::from(limb.tip()) - Vec3::from(limb.base()));
                let along = ((**at - base).dot(span) / span.length_squared()).clamp(0.0, 1.0);
                at.distance(base + span * along) < 0.7 * limb.radius()
            })
        };
        ends(young.iter().filter(|it| it.kind() == OrganKind::Stem && it.radius() > 0.004))
            .iter()
            .filter(is_within)
            .count()
    };
    let [with, without] = [true, false].map(pierced);
    assert!(without > 5 && 4 * with < without, "{with} against {without}");
}

#[test]
fn a_trunk_goes_into_a_slope_and_its_roots_follow_the_ground() {
    let height = |at: Vec3| 0.7 * at.x;
    let hill = quad([
        [-30.0, -21.0, -30.0],
        [-30.0, -21.0, 30.0],
        [30.0, 21.0, 30.0],
        [30.0, 21.0, -30.0],
    ]);
    let shop = Workshop::with(&[("hill.obj", &obj(&hill))]);
    let fields = r#"time: (end: 24, frames: 3), ground: Mesh(file: "hill.obj")"#;
    let reaches =
        frames(scene(&shop, "trees/beech", "", fields), [2, 3]).into_iter().map(|frame| {
            let foot = &frame.plants()[0].organs()[0];
            assert!(foot.base()[1] < -0.7 * foot.radius());
            assert!(most(&ends(of_kind(&frame, OrganKind::Leaf)), |at| height(at) - at.y) < 0.0);
            for root in of_kind(&frame, OrganKind::Root)
                .filter(|it| Vec3::from(it.base()).xz().length() > 2.0 * foot.radius())
            {
                assert!((root.base()[1] - height(root.base().into())).abs() < 2.6 * root.radius());
            }
            most(&ends(of_kind(&frame, OrganKind::Root)), |at| at.xz().length())
        });
    let reaches: Vec<f32> = reaches.collect();
    assert!(reaches[0] > 0.1 && reaches[1] > 1.5 * reaches[0], "{reaches:?}");

    shop.write("m.l", "axiom: F");
    shop.write("p.ron", r#"Species(growth: LSystem(file: "m.l"), foot: (lean: 0.5))"#);
    shop.write("s.ron", r#"Scene(ground: Mesh(file: "hill.obj"), species: {"p": "p.ron"}, plants: [One(species: "p", turn: 70)])"#);
    let (sin, cos) = (0.7f32.atan() / 2.0).sin_cos();
    assert_at(shop.organs("stem", "s.ron")[0].tip(), [-sin, cos, 0.0]);
}

#[test]
fn trees_fill_a_cone_and_keep_within_it() {
    let shop = Workshop::new();
    let fields = "time: (end: 16, frames: 2), ground: Flat(), guides: [Inside(shape: Cone(radius: 1.5, height: 3))]";
    // The distance from the cone's side.
    let outside =
        |at: Vec3| Vec2::new(at.xz().length() - 1.5, at.y).dot(Vec2::new(2.0, 1.0).normalize());
    for (species, share) in [("trees/beech", 0.95), ("trees/oak", 0.6)] {
        let frame = last_frame(scene(&shop, species, "", fields));
        assert!(most(&wood(&frame), outside) < 0.1, "{species}");
        let leaves = ends(of_kind(&frame, OrganKind::Leaf));
        let on_face = (0..60).map(|k| {
            let y = 0.3 + 0.04 * k as f32;
            let Vec2 { x, y: z } = Vec2::from_angle(2.4 * k as f32) * (1.5 - y / 2.0);
            Vec3::new(x, y, z)
        });
        let covered =
            on_face.filter(|&spot| leaves.iter().any(|leaf| leaf.distance(spot) < 0.25)).count();
        assert!(covered as f32 >= share * 60.0, "{species} covers {covered} of 60");
    }
}

#[test]
fn a_tree_on_the_wrong_side_of_a_guide_grows_a_stem_to_the_right_one() {
    let shop = Workshop::new();
    let centre = Vec3::new(0.0, 2.2, 0.0);
    for species in ["trees/lime", "trees/birch"] {
        let fields = "time: (end: 12, frames: 2), ground: Flat(), guides: [Inside(shape: Sphere(radius: 1), at: (0, 2.2, 0))]";
        let wood = wood(&last_frame(scene(&shop, species, "", fields)));
        let is_on_stem = |at: Vec3| at.y < 1.3 && at.xz().length() < 0.3;
        assert!(wood.iter().all(|&at| is_on_stem(at) || at.distance(centre) < 1.1), "{species}");
        assert!(most(&wood, |at| at.xz().length()) > 0.7, "{species}");

        let fields = "time: (end: 8, frames: 2), ground: Flat(), guides: [Outside(shape: Box(size: (9, 1.5, 9)), at: (0, -1, 0))]";
        let frame = last_frame(scene(&shop, species, "", fields));
        assert!(frame.plants()[0].height() > 1.5, "{species}");
    }
}

#[test]
fn a_guide_holds_only_for_its_span_and_its_plants() {
    let shop = Workshop::new();
    let (low, high) = ([0.3, -1.0, -9.0], [9.0, 30.0, 9.0]);
    let guide = |more: &str| {
        format!(
            "time: (end: 12, frames: 13), guides: [Outside(shape: Box(size: (8.7, 31, 18)), at: (4.65, -1, 0), {more})]"
        )
    };
    let depths = |more: &str| -> Vec<bool> {
        let all = frames(scene(&shop, "trees/lime", r#"name: "a""#, &guide(more)), [6, 9, 13]);
        all.iter().map(|frame| most(&wood(frame), |at| depth(at, low, high)) > 0.1).collect()
    };
    assert_eq!(depths(r#"plants: ["a"]"#), [false, false, false]);
    assert_eq!(depths("from: 6, until: 8"), [true, false, true]);
}

#[test]
fn paths_draw_a_leader_limbs_a_vine_and_a_grammar() {
    let shop = Workshop::with(&[("a.obj", &obj(&wall(-0.02, 9.0, 9.0)))]);
    let has = |frame: &Frame, spot: [f32; 3], within: f32| {
        wood(frame).iter().any(|at| at.distance(spot.into()) < within)
    };
    let bent = "Path(points: [(0, 0, 0), (0, 1, 0), (1.5, 2, 0), (1.5, 3, 0)])";
    for (species, end, props) in
        [("trees/lime", 9, ""), ("trees/birch", 12, ""), ("ivy", 120, r#"(mesh: "a.obj")"#)]
    {
        let fields = format!(
            "time: (end: {end}, frames: 2), ground: Flat(), props: [{props}], guides: [{bent}]"
        );
        let frame = last_frame(scene(&shop, species, "", &fields));
        assert!(
            [[0.0, 1.0, 0.0], [0.75, 1.5, 0.0], [1.5, 2.6, 0.0]]
                .iter()
                .all(|&spot| has(&frame, spot, 0.2)),
            "{species}"
        );
    }
    let fields = format!("time: (end: 120, frames: 2), ground: Flat(), guides: [{bent}]");
    let garland = wood(&last_frame(scene(&shop, "ivy", "", &fields)));
    assert!(
        most(&garland, |at| if at.y > 0.8 { at.z.abs() } else { 0.0 }) > 0.05,
        "no side shoots hang"
    );
    let tiers =
        "Path(points: [(0, 0, 0), (0, 1.5, 0)], spurs: 0.05), Path(points: [(0, 1, 0), (2, 1, 0)])";
    let frame = last_frame(scene(
        &shop,
        "pear",
        "",
        &format!("time: (end: 10, frames: 2), guides: [{tiers}]"),
    ));
    let from_wires = |at: Vec3| {
        at.distance(Vec3::Y * at.y.clamp(0.0, 1.5)).min(at.distance(Vec3::new(
            at.x.clamp(0.0, 2.0),
            1.0,
            0.0,
        )))
    };
    assert!(has(&frame, [1.9, 1.0, 0.0], 0.06) && most(&wood(&frame), from_wires) < 0.45);

    shop.write("m.l", "derivation length: 20\naxiom: A\nA -> F(0.1) A");
    shop.write("p.ron", r#"Species(growth: LSystem(file: "m.l"), collides: true)"#);
    shop.write(
        "s.ron",
        r#"Scene(species: {"p": "p.ron"}, plants: [One(species: "p")],
        guides: [Path(points: [(0, 0, 0), (0, 1, 0), (5, 1, 0)], smooth: false)])"#,
    );
    assert_at(shop.organs("stem", "s.ron")[19].tip(), [1.0, 1.0, 0.0]);
}

#[test]
fn a_cut_leaves_a_stub_and_its_piece_falls_and_fades() {
    let shop = Workshop::one_plant(
        "axiom: !(0.02) F(2) +(90) F(3)",
        "time: (end: 2, frames: 41, fps: 10), ground: Flat(), events: [Prune(shape: Sphere(radius: 1), at: (-2, 2, 0), time: 0.5, fades: 1)]",
    );
    let stems = |frame: usize| shop.organs("stem", &format!("s.ron --frame {frame}"));
    assert_near(stems(10)[1].length(), 3.0, 1e-5);
    let heights = [11, 15, 21].map(|frame| stems(frame)[2].base().y);
    assert!(
        heights[0] > 1.99 && (1.0..1.7).contains(&heights[1]) && heights[2] < 0.05,
        "{heights:?}"
    );
    let lying = &stems(29)[2];
    assert!((lying.length() - 2.0).abs() < 0.01, "it withers where it lies");
    assert_eq!(stems(41).len(), 2);
    assert_near(stems(41)[1].length(), 1.0, 0.01);
}

#[test]
fn one_limb_is_pruned_by_its_id() {
    let shop = Workshop::new();
    let time = "time: (end: 2, frames: 3)";
    let before = frames(scene(&shop, "trees/english_oak", "age: 12", time), [1, 3]);
    let organs = before[0].plants()[0].organs();
    let is_limb = |it: &&Organ| {
        it.kind() == OrganKind::Stem && it.base()[1] > 1.5 && (it.tip()[1] - it.base()[1]) < 0.1
    };
    let limb =
        organs.iter().filter(is_limb).max_by(|a, b| a.radius().total_cmp(&b.radius())).unwrap();
    let mut is_borne = Vec::new();
    for organ in organs {
        is_borne.push(
            organ
                .parent()
                .is_some_and(|parent| is_borne[parent] || organs[parent].id() == limb.id()),
        );
    }
    let borne: std::collections::HashSet<u64> =
        organs.iter().zip(is_borne).filter(|it| it.1).map(|it| it.0.id()).collect();
    let fields = format!("{time}, events: [Prune(limb: {}, time: 0.5)]", limb.id());
    let after = last_frame(scene(&shop, "trees/english_oak", "age: 12", &fields));
    let left = |frame: &Frame| {
        frame.plants()[0].organs().iter().filter(|it| borne.contains(&it.id())).count()
    };
    assert!(left(&before[1]) > 100 && left(&after) == 0);
    assert!(after.plants()[0].organs().iter().any(|it| it.id() == limb.id()));
    assert!(after.plants()[0].leaf_area() > 0.6 * before[1].plants()[0].leaf_area());
}

#[test]
fn clipping_makes_a_shell_and_a_pollard_sprouts_from_its_head() {
    let shop = Workshop::new();
    let (low, high) = ([-1.0, -9.0, -1.0], [1.0, 2.0, 1.0]);
    let near_face = |frame: &Frame| {
        ends(of_kind(frame, OrganKind::Leaf))
            .iter()
            .filter(|&&at| (0.0..0.25).contains(&depth(at, low, high)))
            .count()
    };
    let free =
        last_frame(scene(&shop, "trees/beech", "", "time: (end: 14, frames: 2), ground: Flat()"));
    let fields =
        "time: (end: 14, frames: 2), ground: Flat(), guides: [Clip(shape: Box(size: (2, 2, 2)))]";
    let hedge = last_frame(scene(&shop, "trees/beech", "", fields));
    assert!(most(&wood(&hedge), |at| -depth(at, low, high)) < 0.1);
    assert!(near_face(&hedge) > 5 * near_face(&free).max(1000));

    let fields = "time: (end: 4, frames: 5), ground: Flat(), events: [Prune(shape: Cylinder(radius: 20, height: 30), at: (0, 2.5, 0), time: 1, fades: 0)]";
    for species in ["trees/lime", "trees/oak"] {
        let all = frames(scene(&shop, species, "age: 14", fields), [2, 5]);
        let tops = [0, 1].map(|index| most(&wood(&all[index]), |at| at.y));
        assert!(tops[0] < 2.6 && tops[1] > 3.0, "{species}: {tops:?}");
    }
}

#[test]
fn ivy_is_cut_back_and_grows_again() {
    let shop = Workshop::with(&[("a.obj", &obj(&wall(-0.1, 3.0, 6.0)))]);
    let fields = r#"time: (end: 150, frames: 4), ground: Flat(), props: [(mesh: "a.obj")],
        events: [Prune(shape: Box(size: (9, 9, 9)), at: (0, 1, 0), time: 100, fades: 0)]"#;
    let all = frames(scene(&shop, "ivy", "", fields), [2, 3, 4]);
    let tops = [0, 1, 2].map(|index| most(&wood(&all[index]), |at| at.y));
    assert!(tops[0] > 1.2 && tops[1] < 1.001 && tops[2] > 1.5, "{tops:?}");
}

#[test]
fn frames_of_a_directed_scene_are_the_same_however_they_are_asked_for() {
    let shop = Workshop::new();
    let fields = "time: (end: 6, frames: 13), ground: Flat(), guides: [Clip(shape: Sphere(radius: 1), at: (0, 0.7, 0))],
        events: [Prune(shape: Sphere(radius: 0.6), at: (0.5, 1, 0), time: 4.7, fades: 1)]";
    scene(&shop, "trees/lime", "", fields);
    shop.run("grow s.ron --out all --format ply --no-preview --threads 1");
    shop.run("grow s.ron --out one --format ply --no-preview --frames 11");
    let [all, one] = ["all", "one"].map(|folder| shop.contents(&format!("{folder}/ply")));
    assert!(!one.is_empty() && one.iter().all(|(name, bytes)| all[name] == *bytes));
}

#[test]
fn what_cannot_be_followed_is_named() {
    let shop = Workshop::with(&[
        ("open.obj", &obj(&cuboid([-1.0; 3], [1.0; 3])[2..])),
        ("box.obj", &obj(&cuboid([-1.0; 3], [1.0; 3]))),
    ]);
    let ball = "shape: Sphere(radius: 1)";
    for (fields, message) in [
        (r#"guides: [Inside(mesh: "open.obj")]"#.to_owned(), "not closed: 4 of its edges"),
        ("guides: [Inside()]".to_owned(), "either `mesh` or `shape`"),
        (format!("guides: [Inside({ball}), Outside({ball}, scale: 2)]"), "no room"),
        (format!(r#"guides: [Inside({ball}, plants: ["heor"])]"#), "no plant is named `heor`"),
        (format!("guides: [Clip({ball}, from: 3, until: 2)]"), "start only at 3"),
        ("guides: [Path(points: [(0, 1, 0), (0, 1, 0)])]".to_owned(), "no length"),
        (format!("events: [Prune({ball}, limb: 3, time: 1)]"), "one of `mesh`, `shape` and `limb`"),
    ] {
        scene(&shop, "trees/lime", r#"name: "hero""#, &format!("time: (end: 3), {fields}"));
        shop.fails("check s.ron", 2, &[message]);
    }
    for (fields, message) in [
        (format!("guides: [Inside({ball}, at: (5, 1, 0))]"), "`hero` is rooted outside this shape"),
        (
            "guides: [Path(points: [(20, 0, 0), (20, 3, 0)])]".to_owned(),
            "starts 20.0 m from the root",
        ),
        ("guides: [Path(points: [(1, 3, 0), (0, 0, 0)])]".to_owned(), "ends at the root"),
        (
            "ground: Flat(), guides: [Path(points: [(0, 0, 0), (1, -3, 0)])]".to_owned(),
            "point 2 of this path is under",
        ),
        (format!("guides: [Outside({ball})]"), "`hero` is rooted inside this shape"),
        (r#"props: [(mesh: "box.obj")]"#.to_owned(), "rooted inside the prop `box`"),
        (format!("events: [Prune({ball}, scale: 9, time: 2)]"), "down to the ground"),
        (format!("events: [Prune({ball}, at: (9, 0, 0), time: 2)]"), "nothing is cut"),
        ("events: [Prune(limb: 7, time: 2)]".to_owned(), "no plant has a limb 7"),
        (format!("events: [Prune({ball}, time: 4)]"), "before this is due"),
    ] {
        scene(&shop, "trees/lime", r#"name: "hero""#, &format!("time: (end: 3), {fields}"));
        let warnings = shop.warnings("grow s.ron --out o --frames last --no-preview");
        assert!(warnings.contains(message), "{fields}: {warnings}");
    }
}
