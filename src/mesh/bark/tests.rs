use glam::{Vec2, Vec3};

use super::grain::TILE;
use crate::geometry::{Material, Mesh};
use crate::mesh::{Detail, Mesher};
use crate::schema::read::options;
use crate::skeleton::samples::stems;
use crate::skeleton::{CloseUp, Looks};

const FURROWED: &str = "(sides: 24, bark: (furrows: (diameters: (0.1, 0.4))))";
const SMOOTH: &str = "(sides: 23, bark: ())";

/// An upright stem with a segment of 1 m between each two radii.
fn trunk(look: &str, close_up: Option<CloseUp>, radii: &[f32]) -> Mesh {
    let list: Vec<_> =
        (1..radii.len() as u32).map(|k| (k.into(), k.checked_sub(2), 0.0, 1.0)).collect();
    let mut skeleton = stems(&list);
    for (organ, ends) in skeleton.organs.iter_mut().zip(radii.array_windows()) {
        organ.radii = *ends;
    }
    let looks = Looks { stems: options().from_str(look).unwrap(), close_up, ..Looks::default() };
    Mesher::new(&looks).mesh(&skeleton, Detail::FULL)
}

/// The triangles whose middles are between two heights.
fn between(mesh: &Mesh, low: f32, high: f32) -> Vec<usize> {
    let height = |triangle: usize| mesh.corners(triangle).iter().sum::<Vec3>().y / 3.0;
    (0..mesh.triangles.len()).filter(|&triangle| (low..high).contains(&height(triangle))).collect()
}

#[test]
fn twig_and_trunk_have_a_metre_of_texture_for_a_metre_of_wood() {
    let close_up = CloseUp { ridges: 0.0, subdivide: 3, ..CloseUp::default() };
    for (look, close_up) in [(FURROWED, None), (SMOOTH, None), (FURROWED, Some(close_up))] {
        for radius in [0.002, 0.03, 0.4] {
            let mesh = trunk(look, close_up.clone(), &[radius; 7]);
            let (mut wood, mut texture) = (0.0, 0.0);
            for triangle in between(&mesh, 2.0, 4.0) {
                let [a, b, c] = mesh.corners(triangle);
                wood += (b - a).cross(c - a).length();
                let [a, b, c] = Vec3::AXES.map(|corner| mesh.uv(triangle, corner) * TILE);
                texture += (b - a).perp_dot(c - a).abs();
            }
            assert!((texture / wood - 1.0).abs() < 0.03, "{look} {radius}: {}", texture / wood);
        }
    }
}

#[test]
fn smooth_bark_meets_itself_whatever_the_girth() {
    let mesh = trunk(SMOOTH, None, &[0.137, 0.11]);
    let mut doubled = 0;
    for (index, vertex) in mesh.vertices.iter().enumerate() {
        for other in mesh.vertices[..index].iter().filter(|other| other.position == vertex.position)
        {
            assert_eq!(other.uv, vertex.uv);
            doubled += 1;
        }
    }
    assert!(doubled >= 2);
}

#[test]
fn the_front_of_a_stem_keeps_its_bark_as_it_thickens_and_lengthens() {
    let front = |mesh: Mesh| {
        let at_one_metre = mesh.vertices.into_iter().filter(|it| it.position[1] == 1.0);
        at_one_metre.max_by(|a, b| a.position[2].total_cmp(&b.position[2])).unwrap().uv
    };
    assert_eq!(
        front(trunk(FURROWED, None, &[0.05, 0.04, 0.03])),
        front(trunk(FURROWED, None, &[0.2, 0.19, 0.1, 0.05]))
    );
}

#[test]
fn thick_wood_is_furrowed_and_thin_wood_smooth_and_nothing_is_lost_between() {
    let radii = [0.3, 0.3, 0.2, 0.1, 0.06, 0.03, 0.005, 0.005];
    let mesh = trunk(FURROWED, None, &radii);
    let steep_share = |material: &Material| {
        let normals = material.finish.normals.as_ref().unwrap();
        let is_steep = |k: &u32| normals.normal(Vec2::new(0.0137, 0.0071) * *k as f32).z < 0.9;
        (0..1000).filter(is_steep).count() as f32 / 1000.0
    };
    let at = |height: f32| steep_share(mesh.material(between(&mesh, height, height + 0.5)[0]));
    assert!(at(0.2) > 0.4 && at(4.2) < 0.05 && at(6.2) < 0.05);

    let plain = trunk("(sides: 24)", None, &radii);
    assert!(
        mesh.triangles.len() == plain.triangles.len()
            && (mesh.area() / plain.area() - 1.0).abs() < 1e-4
    );
    for group in &mesh.groups {
        let corners = mesh.triangles[group.triangles.clone()].as_flattened();
        assert!(corners.iter().all(|&corner| group.vertices.contains(&(corner as usize))));
    }
}
