//! Ray density against closed forms.

use std::f32::consts::PI;

use glam::{Vec2, Vec3};

use super::*;
use crate::colour::Colour;
use crate::geometry::{Body, Bounds, Ground, Material, Mesh, Optics, World};
use crate::random::Key;

/// A level square of side 4.
fn sheet(height: f32, reflectance: f32, transmittance: f32) -> Mesh {
    let mut mesh =
        Ground { size: Vec2::splat(4.0), reflectance, colours: vec![Colour(Vec3::ONE)] }.mesh();
    mesh.vertices.iter_mut().for_each(|vertex| vertex.position[1] = height);
    mesh.groups[0].material = Material::Prop(Optics { reflectance, transmittance });
    mesh
}

fn read(lights: &[Light], meshes: Vec<Mesh>, at: Vec3) -> Reading {
    let (body, region) =
        (Body::new(meshes), Bounds { min: Vec3::new(-2.0, 1e-6, -2.0), max: Vec3::splat(2.0) });
    let lighting = Lighting {
        world: World::new([&body]),
        emission: Emission::new(lights, region, 1_000_000, Key(1)),
        full_light: 1.0,
    };
    lighting.read(&[Probe { at, radius: 0.3 }])[0]
}

fn assert_reads(reading: Reading, fluence: f32, toward: Vec3) {
    assert!((reading.intensity / fluence - 1.0).abs() < 0.03, "{reading:?}, not {fluence}");
    assert!(reading.toward.dot(toward) > 0.99, "{reading:?}");
}

/// The solid angle of the sheet from half a metre off, over pi.
fn sheet_seen() -> f32 {
    4.0 * (4.0 / (0.5 * 8.25f32.sqrt())).atan() / PI
}

#[test]
fn a_lamp_in_a_void() {
    let reading = read(&[Light::Point { at: Vec3::ZERO, power: 100.0 }], vec![], Vec3::X);
    assert_reads(reading, 100.0 * (1.0 - 0.91f32.sqrt()) / (2.0 * PI * 0.09), -Vec3::X);
}

#[test]
fn a_low_sun_in_the_east() {
    let reading = read(&[Light::sun(30.0, 90.0, 100.0)], vec![sheet(0.0, 0.0, 0.0)], Vec3::Y * 0.5);
    assert_reads(reading, 100.0, Vec3::new(0.75f32.sqrt(), 0.5, 0.0));
}

#[test]
fn a_uniform_sky_gives_twice_its_irradiance() {
    assert_reads(
        read(&[Light::Sky { irradiance: 100.0 }], vec![], Vec3::new(1.0, 0.5, 0.0)),
        200.0,
        Vec3::Y,
    );
}

#[test]
fn a_translucent_sheet_reflects_and_transmits() {
    let at = |height| {
        read(&[Light::sun(90.0, 0.0, 100.0)], vec![sheet(1.0, 0.2, 0.5)], Vec3::Y * height)
    };
    assert_reads(at(1.5), 100.0 * (1.0 + 0.2 * sheet_seen()), Vec3::Y);
    assert_reads(at(0.5), 50.0 * sheet_seen(), Vec3::Y);
}

#[test]
fn the_dark_reads_nothing() {
    let under_a_roof =
        read(&[Light::sun(90.0, 0.0, 100.0)], vec![sheet(1.0, 0.5, 0.0)], Vec3::Y * 0.5);
    for reading in [under_a_roof, read(&[], vec![], Vec3::Y)] {
        assert_eq!(reading, Reading { intensity: 0.0, toward: Vec3::ZERO });
    }
}
