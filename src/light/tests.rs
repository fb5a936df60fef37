//! Ray density against closed forms and brute force, and repair against tracing afresh.

use std::f32::consts::PI;
use std::sync::Arc;

use glam::{Quat, Vec2, Vec3};

use super::octree::{ProbeSphere, gather};
use super::*;
use crate::geometry::{Bounds, MaterialKind, Mesh, Optics, Vertex, sphere_direction};
use crate::random::{Key, Stream};
use crate::raytrace::Blas;

const BLACK: Optics = Optics::matte(0.0, 0.0);

fn mesh(
    quads: impl IntoIterator<Item = [Vec3; 4]>,
    material: MaterialKind,
    optics: Optics,
) -> Mesh {
    let mut mesh = Mesh::default();
    for corners in quads {
        let first = mesh.vertices.len() as u32;
        mesh.vertices.extend(corners.map(|at| Vertex::new(at, Vec3::Y, [0.0; 2], Vec3::ONE)));
        mesh.push_quad([first, first + 1, first + 2, first + 3]);
    }
    mesh.close_group(material, optics);
    mesh
}

fn square(centre: Vec3, normal: Vec3, side: f32) -> [Vec3; 4] {
    let turn = Quat::from_rotation_arc(Vec3::Y, normal);
    [(-1.0, -1.0), (-1.0, 1.0), (1.0, 1.0), (1.0, -1.0)]
        .map(|(x, z)| centre + turn * Vec3::new(x, 0.0, z) * side / 2.0)
}

fn sheet(height: f32, side: f32, optics: Optics) -> Mesh {
    mesh([square(Vec3::Y * height, Vec3::Y, side)], MaterialKind::Prop, optics)
}

fn cuboid(min: Vec3, max: Vec3, reflectance: f32) -> Mesh {
    let corners = Bounds { min, max }.corners();
    let faces =
        [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]];
    mesh(
        faces.map(|face| face.map(|k| corners[k])),
        MaterialKind::Prop,
        Optics::matte(reflectance, 0.0),
    )
}

fn lamp(at: Vec3, shape: LampShape) -> Light {
    Light::Lamp(Lamp { at, facing: Vec3::NEG_Y, power: 100.0, shape })
}

fn spheres(points: &[Vec3], radius: f32) -> Vec<Probe> {
    points.iter().map(|&at| Probe { at, estimator: Estimator::Sphere(radius) }).collect()
}

/// Lights the props, and a ground of this side and reflectance, as a scene would.
fn read(
    lights: &[Light],
    ground: Option<(f32, f32)>,
    mut props: Vec<Mesh>,
    probes: &[Probe],
    photons: usize,
) -> Vec<Reading> {
    let content = props.iter().map(Mesh::bounds).chain(probes.iter().map(Probe::bounds)).collect();
    props.extend(
        ground.map(|(side, reflectance)| sheet(0.0, side, Optics::matte(reflectance, 0.0))),
    );
    let floor = ground.map(|(_, reflectance)| Floor {
        bounds: props[props.len() - 1].bounds(),
        reflectance,
        is_periodic: false,
    });
    let region =
        lit_region(content, floor.map_or(Bounds::EMPTY, |floor| floor.bounds), Bounds::EMPTY);
    let (static_geometry, emission) =
        (Blas::new(props), Emission::new(lights, floor, region, photons, Key(1)));
    PhotonMap::new(&static_geometry, Blas::new(vec![]), emission, None).read(
        &static_geometry,
        probes,
        100.0,
    )
}

fn read_at(light: Light, ground: Option<(f32, f32)>, props: Vec<Mesh>, at: Vec3) -> Reading {
    read(&[light], ground, props, &spheres(&[at], 0.3), 1_000_000)[0]
}

#[track_caller]
fn assert_within_3_percent(found: f32, wanted: f32) {
    assert!((found / wanted - 1.0).abs() < 0.03, "{found}, not {wanted}");
}

#[track_caller]
fn assert_reads(reading: Reading, fluence: f32, toward: Vec3) {
    assert_within_3_percent(reading.fluence, fluence);
    assert!(Vec3::from(reading.toward).dot(toward.normalize()) > 0.99, "{reading:?}");
}

/// The solid angle of a square of side `side` from `height` over its middle.
fn solid_angle(side: f32, height: f32) -> f32 {
    4.0 * (side * side / 4.0 / (height * (side * side / 2.0 + height * height).sqrt())).atan()
}

/// Of 100 W spread over `steradians`, through a sphere of radius 0.3.
fn beam(distance: f32, steradians: f32) -> f32 {
    100.0 / steradians * 2.0 * (1.0 - (1.0 - 0.09 / (distance * distance)).sqrt()) / 0.09
}

#[test]
fn lamps_in_a_void() {
    assert_reads(
        read_at(lamp(Vec3::ZERO, LampShape::Point), None, vec![], Vec3::X),
        beam(1.0, 4.0 * PI),
        -Vec3::X,
    );
    let spot = |at| read_at(lamp(Vec3::ZERO, LampShape::Spot(0.5)), None, vec![], at);
    assert_reads(spot(Vec3::NEG_Y * 2.0), beam(2.0, PI), Vec3::Y);
    assert_eq!(spot(Vec3::X * 2.0), Reading::default());
    let panel = read(
        &[lamp(Vec3::ZERO, LampShape::Rectangle(Vec2::splat(2.0)))],
        None,
        vec![],
        &spheres(&[Vec3::NEG_Y], 0.15),
        2_000_000,
    );
    assert_reads(panel[0], 100.0 / (4.0 * PI) * solid_angle(2.0, 1.0), Vec3::Y);
}

#[test]
fn sun_and_skies_over_black_ground() {
    let over_black = |light| read_at(light, Some((4.0, 0.0)), vec![], Vec3::Y * 0.5);
    assert_reads(over_black(Light::sun(90.0, 0.0, 100.0)), 100.0, Vec3::Y);
    assert_reads(
        over_black(Light::sun(30.0, 90.0, 100.0)),
        100.0,
        Vec3::new(0.75f32.sqrt(), 0.5, 0.0),
    );
    assert_reads(over_black(Light::sun(2.0, 0.0, 100.0)), 100.0, Vec3::NEG_Z);
    assert_reads(over_black(Light::Sky { irradiance: 100.0 }), 200.0, Vec3::Y);
    assert_reads(over_black(Light::Overcast { irradiance: 100.0 }), 1200.0 / 7.0, Vec3::Y);
    // At an equinox the sun's mean lies where it stands at noon.
    assert_reads(
        over_black(Light::SunPath { latitude: 60.0, day: 81.0, irradiance: 100.0 }),
        100.0,
        Vec3::new(0.0, 0.5, 0.866),
    );
    assert_eq!(
        over_black(Light::SunPath { latitude: 80.0, day: 355.0, irradiance: 100.0 }),
        Reading::default()
    );
}

#[test]
fn the_sun_rises_in_the_east_and_stands_high_at_midsummer() {
    assert!(sun_position(51.0, 81.0, 6.0).distance(Vec3::X) < 0.01);
    assert!((sun_position(51.0, 172.0, 12.0).y.asin().to_degrees() - 62.45).abs() < 0.1);
    assert!(sun_position(-34.0, 172.0, 12.0).z < -0.8);
}

#[test]
fn an_environment_map_shines_from_its_bright_part() {
    // The eastern half, above and below the horizon.
    let map = Arc::new(SkyMap::new(2, vec![Vec3::ZERO, Vec3::splat(10.0)]));
    assert_within_3_percent(map.irradiance, 5.0 * PI);
    let turned = |degrees: f32| Light::Environment {
        map: map.clone(),
        strength: 1.0,
        turn: degrees.to_radians(),
    };
    assert_reads(read_at(turned(0.0), None, vec![], Vec3::Y), 20.0 * PI, Vec3::X);
    assert_reads(
        read_at(turned(90.0), Some((1e4, 0.0)), vec![], Vec3::Y),
        10.0 * PI,
        Vec3::new(0.0, 1.0, 1.0),
    );
}

#[test]
fn bright_ground_adds_its_share_however_wide() {
    let over = |side, light| read_at(light, Some((side, 0.5)), vec![], Vec3::Y * 0.5).fluence;
    assert_within_3_percent(over(1e4, Light::sun(90.0, 0.0, 100.0)), 200.0);
    assert_within_3_percent(
        over(4.0, Light::sun(90.0, 0.0, 100.0)),
        100.0 + 50.0 * solid_angle(4.0, 0.5) / PI,
    );
    assert_within_3_percent(over(1e4, Light::Sky { irradiance: 100.0 }), 300.0);
    assert_eq!(
        read_at(Light::sun(30.0, 0.0, 100.0), Some((1e4, 0.5)), vec![], Vec3::NEG_Y).rays,
        0
    );
}

#[test]
fn a_lamp_in_a_closed_sphere() {
    let corner = |row: usize, column: usize| {
        sphere_direction((1.0 - (PI * row as f32 / 48.0).cos()) / 2.0, (column % 96) as f32 / 96.0)
            * 2.0
    };
    let quad = |k: usize| {
        [(0, 0), (0, 1), (1, 1), (1, 0)]
            .map(|(down, across)| corner(k / 96 + down, k % 96 + across))
    };
    let sphere = mesh((0..48 * 96).map(quad), MaterialKind::Prop, Optics::matte(0.6, 0.0));
    let found = read_at(lamp(Vec3::ZERO, LampShape::Point), None, vec![sphere], Vec3::X).fluence;
    assert_within_3_percent(found, beam(1.0, 4.0 * PI) + 100.0 * 0.6 / (PI * 4.0 * 0.4));
}

#[test]
fn a_sheet_reflects_and_transmits() {
    let at = |optics, height| {
        read_at(Light::sun(90.0, 0.0, 100.0), None, vec![sheet(1.0, 4.0, optics)], Vec3::Y * height)
    };
    let seen = solid_angle(4.0, 0.5) / PI;
    assert_reads(at(Optics::matte(0.2, 0.5), 1.5), 100.0 * (1.0 + 0.2 * seen), Vec3::Y);
    assert_reads(at(Optics::matte(0.2, 0.5), 0.5), 50.0 * seen, Vec3::Y);
    let pane = Optics { is_smooth: true, ..Optics::matte(0.2, 0.5) };
    assert_reads(at(pane, 1.5), 120.0, Vec3::Y);
    assert_reads(at(pane, 0.5), 50.0, Vec3::Y);
    assert_eq!(at(Optics::matte(0.5, 0.0), 0.5), Reading::default());
}

#[test]
fn a_mirror_shows_a_lamps_image() {
    let mirror = sheet(0.0, 9.0, Optics { is_smooth: true, ..Optics::matte(0.9, 0.0) });
    let reading = read_at(
        lamp(Vec3::new(-1.0, 1.0, 0.0), LampShape::Point),
        None,
        vec![mirror],
        Vec3::new(0.5, 0.5, 0.0),
    );
    assert_within_3_percent(
        reading.fluence,
        beam(2.5f32.sqrt(), 4.0 * PI) + 0.9 * beam(4.5f32.sqrt(), 4.0 * PI),
    );
}

/// Square leaves at random in a slab 24 m wide, between heights 0.15 and 1.65.
fn canopy(area_index: f32, is_level: bool, optics: Optics) -> Mesh {
    let (mut random, side) = (Key(2).stream(), 0.06);
    let leaf = |_| {
        let at = Vec3::new(
            random.unit() * 24.0 - 12.0,
            0.15 + 1.5 * random.unit(),
            random.unit() * 24.0 - 12.0,
        );
        square(
            at,
            if is_level { Vec3::Y } else { sphere_direction(random.unit(), random.unit()) },
            side,
        )
    };
    mesh((0..(area_index * 576.0 / (side * side)) as usize).map(leaf), MaterialKind::Leaf, optics)
}

/// The mean over the middle of a level plane, as a share of the sun's irradiance.
fn mean_at(heights: &[f32], elevation: f32, meshes: Vec<Mesh>) -> Vec<f32> {
    let grid = |height: f32| {
        (0..10_000).map(move |k| {
            Vec3::new((k % 100) as f32 * 0.1 - 5.0, height, (k / 100) as f32 * 0.1 - 5.0)
        })
    };
    let points: Vec<Vec3> = heights.iter().flat_map(|&height| grid(height)).collect();
    let readings = read(
        &[Light::sun(elevation, 30.0, 1.0)],
        Some((99.0, 0.0)),
        meshes,
        &spheres(&points, 0.04),
        1_500_000,
    );
    readings
        .chunks(10_000)
        .map(|plane| plane.iter().map(|reading| reading.fluence).sum::<f32>() / 10_000.0)
        .collect()
}

#[test]
fn black_leaves_follow_beers_law() {
    assert_within_3_percent(
        mean_at(&[0.05], 90.0, vec![canopy(1.0, true, BLACK)])[0],
        (-1f32).exp(),
    );
    assert_within_3_percent(
        mean_at(&[0.05], 30.0, vec![canopy(1.0, false, BLACK)])[0],
        (-1f32).exp(),
    );
}

#[test]
fn translucent_leaves_follow_the_two_stream_solution() {
    // Mirrors round the slab make it endless.
    let walls = [Vec3::X, Vec3::NEG_X, Vec3::Z, Vec3::NEG_Z]
        .map(|out| square(out * 12.0, out, 24.0).map(|at| at.with_y(at.y.clamp(0.0, 2.0))));
    let mirrors =
        mesh(walls, MaterialKind::Prop, Optics { is_smooth: true, ..Optics::matte(1.0, 0.0) });
    let found =
        mean_at(&[1.7, 0.1], 90.0, vec![canopy(3.0, true, Optics::matte(0.45, 0.45)), mirrors]);
    assert_within_3_percent(found[0], 1.9204);
    assert_within_3_percent(found[1], 0.5395);
}

fn room(reflectance: f32) -> Vec<Mesh> {
    vec![
        cuboid(Vec3::new(-2.0, 0.0, -2.0), Vec3::new(2.0, 2.5, 2.0), reflectance),
        cuboid(Vec3::new(-0.6, 0.7, -0.4), Vec3::new(0.6, 0.75, 0.4), 0.4),
    ]
}

fn ceiling_lamp() -> [Light; 1] {
    [lamp(Vec3::new(1.0, 2.2, 0.5), LampShape::Point)]
}

/// The figures are Mitsuba's. There are more rays than are kept, so some are traced on demand.
#[test]
fn a_room_with_a_table() {
    let cases = [
        ([0.0, 0.35, 0.0], 5.190, [0.801, -0.215, 0.558]),
        ([0.0, 1.2, 0.0], 12.366, [0.714, 0.601, 0.360]),
        ([-1.7, 0.3, -1.7], 5.270, [0.663, 0.486, 0.569]),
        ([1.5, 1.0, 1.5], 13.655, [-0.172, 0.852, -0.495]),
    ];
    let mut probes = spheres(&cases.map(|case| case.0.into()), 0.1);
    probes.extend(
        cases.map(|case| Probe { at: case.0.into(), estimator: Estimator::Nearest(20_000) }),
    );
    for (reading, (_, fluence, toward)) in
        read(&ceiling_lamp(), None, room(0.6), &probes, 8_000_000)
            .into_iter()
            .zip(cases.iter().cycle())
    {
        assert_reads(reading, *fluence, Vec3::from(*toward));
    }
}

#[test]
fn a_closed_white_room_ends() {
    let walls = room(1.0).into_iter().take(1).collect();
    assert!(read(&ceiling_lamp(), None, walls, &spheres(&[Vec3::Y], 0.5), 2000)[0].fluence > 500.0);
}

fn leaves(count: usize, random: &mut Stream) -> Vec<[Vec3; 4]> {
    let leaf = |_| {
        let at = Vec3::new(random.unit() - 0.5, 0.6 + random.unit(), random.unit() - 0.5) * 1.4;
        // Some have no area.
        square(
            at,
            sphere_direction(random.unit(), random.unit()),
            (0.3 * random.unit() - 0.03).max(0.0),
        )
    };
    (0..count).map(leaf).collect()
}

fn lit(
    static_geometry: &Blas,
    lights: &[Light],
    leaves: &[[Vec3; 4]],
    earlier: Option<PhotonMap>,
) -> PhotonMap {
    let plants =
        Blas::new(vec![mesh(leaves.iter().copied(), MaterialKind::Leaf, Optics::matte(0.3, 0.3))]);
    PhotonMap::new(
        static_geometry,
        plants,
        Emission::new(lights, None, Bounds::around(Vec3::Y, 2.0), 60_000, Key(3)),
        earlier,
    )
}

#[test]
fn repaired_paths_equal_those_of_a_full_retrace() {
    for (static_geometry, lights) in [
        (room(0.7), ceiling_lamp().to_vec()),
        (vec![sheet(0.0, 4.0, Optics::matte(0.5, 0.0))], Light::daylight()),
    ] {
        let (static_geometry, mut random) = (Blas::new(static_geometry), Key(4).stream());
        let mut plant = leaves(300, &mut random);
        let mut map = lit(&static_geometry, &lights, &plant, None);
        for (shed, grown) in [(0, 0), (0, 20), (15, 0), (20, 30), (5, 5)] {
            plant.splice(..shed, leaves(grown, &mut random));
            map = lit(&static_geometry, &lights, &plant, Some(map));
            assert!(map.kept == lit(&static_geometry, &lights, &plant, None).kept);
            assert!(
                map.traced < 6000 && (map.traced == 0) == (shed + grown == 0),
                "{}",
                map.traced
            );
        }
        // When most has changed, or a light has, all is traced afresh.
        map = lit(&static_geometry, &lights, &leaves(300, &mut random), Some(map));
        assert_eq!(map.traced, 60_000);
        assert_eq!(
            lit(&static_geometry, &[lamp(Vec3::Y, LampShape::Point)], &plant, Some(map)).traced,
            60_000
        );
    }
}

#[test]
fn the_octree_finds_the_rays_that_a_brute_force_search_does() {
    let (static_geometry, mut random) = (Blas::new(room(0.6)), Key(5).stream());
    let map = lit(&static_geometry, &ceiling_lamp(), &leaves(100, &mut random), None);
    let probe = |(k, leaf): (usize, [Vec3; 4])| Probe {
        at: leaf[0],
        estimator: if k % 3 == 0 {
            Estimator::Nearest(40)
        } else {
            Estimator::Sphere(0.02 + 0.03 * (k % 7) as f32)
        },
    };
    let probes: Vec<Probe> = leaves(240, &mut random).into_iter().enumerate().map(probe).collect();
    for (probe, reading) in probes.iter().zip(map.read(&static_geometry, &probes, 1e4)) {
        let measure = |segment: &paths::Segment| {
            let (offset, direction) =
                ((probe.at - segment.ray.origin).as_dvec3(), segment.ray.direction.as_dvec3());
            (
                offset.distance(direction * offset.dot(direction).clamp(0.0, segment.length.into()))
                    as f32,
                segment.ray.direction,
            )
        };
        let mut rays: Vec<(f32, Vec3)> = map
            .kept
            .iter()
            .flat_map(|bundle| &bundle.segments)
            .map(measure)
            .filter(|ray| ray.0 < 0.5)
            .collect();
        rays.sort_by(|a, b| a.0.total_cmp(&b.0));
        let within = |radius: f32| rays.partition_point(|ray| ray.0 <= radius);
        match probe.estimator {
            Estimator::Sphere(radius) => assert!(
                (within(radius - 1e-5)..=within(radius + 1e-5)).contains(&(reading.rays as usize))
            ),
            Estimator::Nearest(_) => assert!(
                (reading.fluence * PI * rays[39].0.powi(2) / map.emission.photon_power - 39.0)
                    .abs()
                    < 0.01
            ),
        }
        let sum: Vec3 = rays[..reading.rays as usize].iter().map(|ray| ray.1).sum();
        assert!((-sum.normalize_or_zero()).distance(reading.toward.into()) < 1e-3);
    }
}

#[test]
fn the_octree_is_refined_only_around_the_probes() {
    let static_geometry = Blas::new(room(0.6));
    let map = lit(&static_geometry, &ceiling_lamp(), &[], None);
    let rays: Vec<&[paths::Segment]> = map.kept.iter().map(|bundle| &bundle.segments[..]).collect();
    let cells = |count: usize| {
        let probe = |index: usize| ProbeSphere {
            centre: Vec3::new(1.0, 1.0, index as f32 * 1e-3),
            radius: 0.01,
            index,
            collector: estimate::RaySum::default(),
        };
        gather(&mut (0..count).map(probe).collect::<Vec<_>>(), &rays)
    };
    // A full tree of cells this small would have millions.
    assert_eq!((cells(0), cells(1)), (0, 1));
    assert!((20..300).contains(&cells(1000)), "{}", cells(1000));
}
