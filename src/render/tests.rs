use glam::{Vec2, Vec3};

use super::*;
use crate::colour::Colour;
use crate::geometry::{Bounds, Ground, MaterialKind, Mesh};
use crate::light::Light;
use crate::raytrace::{Blas, RayScene};

fn square(side: f32, height: f32, material: MaterialKind) -> Mesh {
    let mut mesh = Ground {
        terrain: crate::geometry::Heightfield::flat(Vec2::splat(side)),
        reflectance: 0.0,
        colours: vec![Colour(Vec3::splat(0.2))],
    }
    .mesh();
    mesh.vertices.iter_mut().for_each(|vertex| vertex.position[1] = height);
    std::sync::Arc::make_mut(&mut mesh.materials)[0].kind = material;
    mesh
}

/// The green of a narrow view from `at` to `look_at`, under a sun overhead.
fn seen(meshes: Vec<Mesh>, at: Vec3, look_at: Vec3) -> u8 {
    let blas = Blas::new(meshes);
    let camera = Camera { at, look_at, fov: 1.0, aperture: 0.0 };
    let sun = [Light::sun(90.0, 0.0, 100.0)];
    let tracer = PathTracer::new(
        RayScene::new([&blas]),
        camera,
        Lights::new(&sun, Lights::exposure(&sun, look_at)),
    );
    tracer.render(Quality { width: 3, height: 3, samples: 64, exposure: 0.0 }).pixels[4][1]
}

#[test]
fn a_roof_casts_a_shadow_and_a_leaf_glows_from_below() {
    let opaque = MaterialKind::Prop;
    let scene = |roof| vec![square(2.0, 0.0, opaque), square(0.5, 5.0, roof)];
    let from = Vec3::new(0.0, 1.0, 3.0);
    assert!(seen(scene(opaque), from, Vec3::X * 0.8) > 150);
    assert!(seen(scene(opaque), from, Vec3::ZERO) < 10);
    assert!(seen(scene(MaterialKind::Leaf), from, Vec3::Y * 5.0) > 120);
    assert!(seen(scene(opaque), from, Vec3::Y * 5.0) < 30);
}

#[test]
fn a_fitted_camera_shows_every_corner_and_wastes_little() {
    for size in [Vec3::new(1.0, 9.0, 1.0), Vec3::new(30.0, 0.4, 30.0), Vec3::new(0.02, 0.001, 0.0)]
    {
        let bounds = Bounds { min: Vec3::splat(3.0), max: 3.0 + size };
        let camera = Camera::framing(&[bounds], 2.0);
        let forward = (camera.look_at - camera.at).normalize();
        let right = forward.cross(Vec3::Y).normalize();
        let on_film = |corner: Vec3| {
            let way = corner - camera.at;
            assert!(way.dot(forward) > 0.0);
            way.dot(right).abs().max(2.0 * way.dot(right.cross(forward)).abs())
                / way.dot(forward)
                / 22.5f32.to_radians().tan()
        };
        let farthest = bounds.corners().map(on_film).into_iter().fold(0.0, f32::max);
        assert!((0.85..1.0).contains(&farthest), "{size}: {farthest}");
    }
}

#[test]
fn a_letter_past_ascii_is_drawn_as_one() {
    let written = |text: &str| {
        let mut picture = Picture { width: 64, pixels: vec![[0; 3]; 64 * 16] };
        picture.write([0, 0], text);
        picture.pixels
    };
    assert!(written("松") == written("?") && written("ö") != written("?"));
    assert!(written("ö").chunks(64).all(|row| row[16..] == [[0; 3]; 48]));
}
