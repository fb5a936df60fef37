//! Preformed plants, against their plans worked out by hand and against an L-system.

use glam::Vec3;

use crate::workshop::*;

/// One plant of this plan in `s.ron`, whose frame n + 1 is at time n / 2.
fn planned(plan: &str) -> Workshop {
    Workshop::with(&[
        ("p.ron", &format!("Species(growth: Preformed({plan}))")),
        (
            "s.ron",
            r#"Scene(species: {"p": "p.ron"}, plants: [One(species: "p")], time: (end: 20, frames: 41))"#,
        ),
    ])
}

fn at(shop: &Workshop, kind: &str, time: f64) -> Vec<Row> {
    shop.organs(kind, &format!("s.ron --frame {}", 2.0 * time + 1.0))
}

#[track_caller]
fn assert_lengths(organs: &[Row], wanted: &[f64]) {
    assert_eq!(organs.len(), wanted.len());
    organs
        .iter()
        .zip(wanted)
        .for_each(|(organ, wanted)| assert_near(organ.length(), *wanted, 2e-3));
}

/// Each internode grows by 1 in each unit of time from its start, so its length at time 10 tells its start.
fn starts(orders: &str, timing: &str) -> Vec<f64> {
    let shop = planned(&format!(
        "orders: {orders}, branch: (count: 1), stem: (length: (final: 100)), timing: (duration: 100, rate: Linear, {timing})"
    ));
    at(&shop, "stem", 10.0)
        .iter()
        .map(|stem| f64::from(((10.0 - stem.length()) * 100.0).round() / 100.0))
        .collect()
}

#[test]
fn start_times_follow_the_timing() {
    let (rising, forked) = (
        "start: Keys([(x: 0, y: 0), (x: 1, y: 4)])",
        "[(branches: [2, 0, 0, 0, 0]), (internodes: 2)]",
    );
    assert_eq!(
        starts("[(internodes: 3)]", &format!("{rising}, starts: Absolute")),
        [0.0, 2.0, 4.0]
    );
    assert_eq!(
        starts("[(internodes: 3)]", &format!("{rising}, starts: Delays, plant_delay: 1")),
        [1.0, 3.0, 7.0]
    );
    assert_eq!(
        starts("[(internodes: 3)]", &format!("{rising}, starts: Absolute, from: Tip")),
        [4.0, 2.0, 0.0]
    );
    assert_eq!(
        starts(forked, &format!("{rising}, starts: Absolute, branch_delay: 0.5, range: Whole"))
            [5..],
        [0.5, 4.5]
    );
    assert_eq!(
        starts(forked, &format!("{rising}, starts: Absolute, branch_delay: 0.5, range: Top"))[5..],
        [3.5, 4.5]
    );
}

#[test]
fn position_is_the_distance_along_the_full_grown_stem() {
    let shop = planned(
        "orders: [(lengths: [1, 1, 6])], timing: (input: Position), leaf: (count: 1, length: Keys([(x: 0, y: 0), (x: 1, y: 8)]))",
    );
    assert_lengths(&at(&shop, "leaf", 0.0), &[1.0, 2.0, 8.0]);
}

#[test]
fn the_last_frame_is_the_final_form() {
    let plan = "orders: [(lengths: [2, 3], branches: [1, 0]), (lengths: [4])], unit: 0.5, branch: (angle: (initial: 0, final: 90)),
        stem: (length: (initial: 0.3, final: 1, rate: Overshoot), width: (final: 0.2)), leaf: (at_tip: true, length: (final: 1, start: 9)), flower: ()";
    let shop = planned(plan);
    let stems = shop.organs("stem", "p.ron");
    stems
        .iter()
        .zip([[0.0, 1.0, 0.0], [0.0, 2.5, 0.0], [0.0, 1.0, 2.0], [0.0, 1.0, -2.0]])
        .for_each(|(stem, tip)| assert_at(stem.tip(), tip));
    assert!(stems.iter().all(|stem| stem.number("radius") == 0.1));
    assert_lengths(&shop.organs("leaf", "p.ron"), &[1.0; 3]);
    assert_eq!(at(&shop, "flower", 20.0).len(), 3);
    assert_lengths(&at(&shop, "stem", 0.0), &[0.3, 0.45, 0.6, 0.6]);
}

#[test]
fn a_plan_and_a_polypodial_l_system_agree_between_steps() {
    let model = "#define N 3
function: start.ron
function: rate.ron
derivation length: 20
axiom: /(90)A(0, 0)
decomposition
A(n, s) : n < N {ns = func(1, n/N) + s;} →
  I(0, N - n, ns, 5) [+A(n + 1, ns + 0.5)] [-A(n + 1, ns + 0.5)] A(n + 1, ns)
A(n, s) : n ≥ N → I(0, 1, func(1, n/N) + s, 5)
homomorphism
I(li, lf, ts, tg) : * {
  if (age < ts) {l = li;} else {if (age < ts + tg) {l = li + func(2, (age - ts) / tg) * (lf - li);} else {l = lf;}}
} → F(l)";
    let orders = "[(lengths: [3, 2, 1, 1], branches: [3, 2, 1, 0]), (lengths: [2, 1, 1], branches: [2, 1, 0]), (lengths: [1, 1], branches: [1, 0]), (lengths: [1])]";
    let shop = planned(&format!(
        r#"orders: {orders}, timing: (range: Top, start: "start.ron", rate: "rate.ron", branch_delay: 0.5)"#
    ));
    shop.write("start.ron", "Curve(shape: BSpline([(0, 0), (0.3, 1), (0.6, 0.2), (1, 0.9)]))");
    shop.write("rate.ron", "Curve(shape: Sigmoid)");
    shop.write("m.l", model);
    shop.write("l.ron", &shop.read("s.ron").replace("p.ron", "m.l"));
    for frame in [2, 4, 8, 12, 41] {
        let [planned, derived] = ["s.ron", "l.ron"]
            .map(|scene| shop.organs("stem", &format!("{scene} --frame {frame}")));
        assert_eq!((planned.len(), derived.len()), (40, 40));
        let has_twin = |stem: &Row, others: &[Row]| {
            others.iter().any(|other| {
                other.base().distance(stem.base()) + other.tip().distance(stem.tip()) < 1e-3
            })
        };
        assert!(
            planned.iter().all(|stem| has_twin(stem, &derived))
                && derived.iter().all(|stem| has_twin(stem, &planned)),
            "frame {frame}"
        );
    }
}

#[test]
fn further_forms_steps_and_ties() {
    let shop = planned(
        r#"orders: [(internodes: 1)], timing: (start: 0, rate: Linear),
        stem: (length: (final: 4, duration: 4, then: [(final: 2, start: 6, duration: 2), (final: 9, start: 10, duration: 0)])),
        leaf: (count: 1, length: (initial: 8, final: 8, tie: (to: "stem.length", power: 3)))"#,
    );
    for (time, length) in [(2.0, 2.0), (5.0, 4.0), (7.0, 3.0), (9.5, 2.0), (10.0, 9.0)] {
        assert_lengths(&at(&shop, "stem", time), &[length]);
        assert_near(at(&shop, "leaf", time)[0].length(), 8.0 * (length / 4.0).powi(3), 1e-2);
    }
}

#[test]
fn an_order_or_one_branch_overrides_the_plant() {
    let overrides = "[(at: [(1, 0)], stem: (length: 7)), (order: 1, stem: (length: (final: 2)))]";
    let shop = planned(&format!(
        "orders: [(internodes: 2, branches: 1), (internodes: 1)], stem: (length: (initial: 0.5, final: 1)), overrides: {overrides}"
    ));
    assert_lengths(&at(&shop, "stem", 0.0), &[0.5, 0.5, 0.5, 7.0, 0.5, 0.5]);
    assert_lengths(&at(&shop, "stem", 20.0), &[1.0, 1.0, 2.0, 7.0, 2.0, 2.0]);
}

#[test]
fn an_override_of_a_flowers_size_does_not_bring_back_flowers_that_are_off() {
    let flowers = |at_tip: bool| {
        let plan = format!(
            "orders: [(internodes: 2)], flower: (at_tip: {at_tip}), overrides: [(order: 0, flower: (size: 0.1))]"
        );
        at(&planned(&plan), "flower", 20.0).len()
    };
    assert_eq!([true, false].map(flowers), [1, 0]);
}

#[test]
fn stems_curve_and_leaflets_stand_as_planned() {
    let tip = |stem: &str| {
        at(&planned(&format!("orders: [(internodes: 1)], stem: (length: 1, {stem})")), "stem", 0.0)
            [0]
        .tip()
    };
    assert_at(tip("turn: 90"), [-1.0, 0.0, 0.0]);
    assert_at(tip("roll: 90, turn: 90"), [0.0, 0.0, -1.0]);
    assert_at(tip("elevation: 60, pitch: 30"), [0.0, 0.5, -0.866]);
    assert_at(tip("elevation: 0, elasticity: 0.5"), [0.0, -0.5f32.sin(), -0.5f32.cos()]);

    let shop = planned(
        "orders: [(internodes: 1)], stem: (length: 2), leaf: (count: 2, flat: true, length: 1, width: 2, angle: 90, asymmetry: 0.25)",
    );
    let leaves = at(&shop, "leaf", 0.0);
    assert_at(leaves[0].tip(), [-1.0, 2.0, 0.0]);
    assert_at(leaves[1].tip(), [1.0, 1.5, 0.0]);
    assert_near(leaves[1].number("radius"), 0.55, 1e-5);
}

#[test]
fn any_number_can_vary_by_seed() {
    let shop =
        planned("orders: [(internodes: 300)], stem: (length: Vary(value: 2, by: 0.1, share: 0.2))");
    let lengths = |arguments: &str| {
        shop.organs("stem", arguments).iter().map(Row::length).collect::<Vec<_>>()
    };
    let last = lengths("s.ron");
    assert_near(last.iter().copied().fold(9.0, f32::min), 1.5, 0.03);
    assert_near(last.iter().copied().fold(0.0, f32::max), 2.5, 0.03);
    assert!(last == lengths("s.ron --frame 1") && last != lengths("s.ron --seed 1"));
}

#[test]
fn poor_light_slows_a_plant_that_needs_it_and_it_casts_shade() {
    let shop = planned("orders: [(internodes: 1)]");
    shop.write("p.ron", &shop.read("p.ron").replace("))", "), ecology: (light_need: 0.8))"));
    shop.write("roof.ron", "Species(growth: Preformed(orders: [(internodes: 1)], stem: (length: 1, width: 0), leaf: (count: 1, angle: 90, length: 4)), leaves: (transmittance: 0), organs: {\"Leaf\": Leaf(curl: 0)})");
    let plants = r#"[One(species: "p", at: (0, 0, 2)), One(species: "p", at: (0, 0, -1.5)), One(species: "roof")]"#;
    let lights =
        "[Sun(elevation: 90, irradiance: 60), Sun(elevation: 10, azimuth: 90, irradiance: 40)]";
    shop.write("s.ron", &format!(r#"Scene(species: {{"p": "p.ron", "roof": "roof.ron"}}, plants: {plants}, lights: {lights}, time: (end: 6))"#));
    let plants = shop.table("inspect s.ron --plants");
    assert_eq!(plants[0].number("age"), 6.0);
    assert_near(plants[1].number("age"), 6.0 * 0.4 / 0.8, 0.4);
}

#[test]
fn the_lilacs_match_their_tables_and_have_no_degenerate_triangle() {
    for (name, flowers, internodes, metres) in
        [("congo", 309, 463, 2.3754), ("reticulata", 3567, 5312, 11.0021)]
    {
        let (shop, scene) = (Workshop::new(), format!("@scenes/lilac_{name}.ron"));
        let stems = shop.organs("stem", &scene);
        assert_eq!((shop.organs("flower", &scene).len(), stems.len()), (flowers, internodes));
        assert_near(stems.iter().map(Row::length).sum::<f32>(), metres, 1e-3);
        for frame in [1, 48] {
            shop.run(&format!("grow {scene} --out o --no-preview --format ply --frames {frame}"));
            let ply = Ply::read(&shop.path(&format!("o/ply/frame.{frame:04}.ply")));
            let has_area =
                |[a, b, c]: [Vec3; 3]| (b - a).as_dvec3().cross((c - a).as_dvec3()).length() > 0.0;
            assert!(
                ply.triangles
                    .iter()
                    .all(|triangle| has_area(triangle.map(|corner| ply.points[corner])))
            );
        }
    }
}

#[test]
fn reticulata_rises_sags_and_recovers() {
    let rise = |frame| {
        let tip = &Workshop::new()
            .organs("stem", &format!("@scenes/lilac_reticulata.ron --frame {frame}"))[19];
        (tip.tip() - tip.base()).normalize().y
    };
    assert!(rise(8) > 0.9 && rise(28) < 0.2 && rise(60) > 0.9, "{:?}", [8, 28, 60].map(rise));
}

#[test]
fn the_ferns_base_starts_before_its_tip() {
    let stems =
        |frame| Workshop::new().organs("stem", &format!("@scenes/fern.ron --frame {frame}"));
    let (first, early, last) = (stems(1), stems(18), stems(60));
    assert!(
        early[0].length() > 0.95 * last[0].length() && last[35].length() > 2.0 * first[35].length()
    );
    assert_near(early[35].length(), first[35].length().into(), 1e-6);
}

#[test]
fn a_table_may_come_from_a_spreadsheet() {
    let shop = planned(r#"orders: "t.csv", unit: 0.1"#);
    shop.write(
        "t.csv",
        "Measured in June;;\n\nOrder;Index;Length;Branches\n0;0;1,5;1\n;;;\n1;0;2,5;\n",
    );
    assert_lengths(&at(&shop, "stem", 20.0), &[0.15, 0.25, 0.25]);
}

#[test]
fn mistakes_in_a_plan_are_named() {
    let cases: &[(&str, &[&str])] = &[
        ("stem: (lenght: 1)", &["p.ron:2:8", "did you mean `length`?"]),
        ("stem: (length: (duration: -1))", &["p.ron:2:27", "growth time cannot be negative"]),
        ("timing: (duration: Keys([(x: 0, y: 1), (x: 1, y: -2)]))", &["p.ron:2:20", "down to -2"]),
        ("stem: (width: Keys([(x: 1, y: 0), (x: 0, y: 1)]))", &["p.ron:2:35", "point 2"]),
        (
            "stem: (width: BSpline([(0, 0), (0.6, 0), (0.4, 1), (1, 1)]))",
            &["p.ron:2:42", "doubles back at point 3"],
        ),
        ("timing: (rate: Sigmod)", &["p.ron:2:16", "did you mean `Sigmoid`?"]),
        ("stem: (width: [1, 2, 3])", &["p.ron:2:15", "3 rows", "2 internodes"]),
        (r#"stem: (width: (tie: (to: "leaf.length")))"#, &["p.ron:2:26", "`stem.length`"]),
        ("overrides: [(at: [(0, 0)])]", &["p.ron:2:18", "no such branch"]),
    ];
    cases.iter().for_each(|(fields, parts)| {
        planned(&format!("orders: [(internodes: 2)],\n{fields}")).fails("check p.ron", 2, parts)
    });

    planned("orders: [(branches: [1,\n3]), (internodes: 2)]").fails(
        "check p.ron",
        2,
        &["p.ron:2:1", "row 1 of order 0", "order 1 has 2"],
    );
    planned(&format!("orders: [{}(internodes: 99)]", "(internodes: 99, branches: 99), ".repeat(9)))
        .fails("check p.ron", 2, &["limit of 1,000,000"]);
    let shop = planned(r#"orders: "t.csv""#);
    for (rows, parts) in [
        ("0,0,0,1\n0,2,0,1", ["t.csv:3:1", "index 1"]),
        ("0,0,0,1mm", ["t.csv:2:1", "`1mm`"]),
        ("0,0,0,1\n0,1,4,1", ["t.csv:3:1", "branches of 4"]),
    ] {
        shop.write("t.csv", &format!("order,index,branches,length\n{rows}\n"));
        shop.fails("check p.ron", 2, &parts);
    }
}

#[test]
fn check_plots_a_curve() {
    let plot = Workshop::with(&[("c.ron", "Curve(shape: Keys([(x: 2, y: -1), (x: 6, y: 3)]))")])
        .run("check c.ron");
    let lines: Vec<&str> = plot.lines().collect();
    assert!(lines[0].contains(" 3 │") && lines[14].contains("-1 │"), "{plot}");
    let ends: Vec<usize> = lines[..15].iter().map(|line| line.chars().count()).collect();
    assert!(
        ends.is_sorted_by(|above, below| above > below)
            && lines[16].split_whitespace().eq(["2", "6"]),
        "{plot}"
    );
}
