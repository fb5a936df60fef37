//! Triangulates polygons.

use glam::{DVec2, DVec3, Vec2, Vec3};

/// An outline that loops over itself is only ear-clipped if it has at most this many corners.
const MAX_TANGLED: usize = 500;

/// How many times the direction goes round along a closed outline: once if it never crosses itself.
fn turns(outline: &[Vec2]) -> f64 {
    let edges = outline
        .iter()
        .zip(outline.iter().cycle().skip(1))
        .map(|(from, to)| (*to - *from).as_dvec2());
    let edges: Vec<_> = edges.filter(|edge| edge.length_squared() > 0.0).collect();
    let turn = |(a, b): (&glam::DVec2, &glam::DVec2)| a.perp_dot(*b).atan2(a.dot(*b));
    edges.iter().zip(edges.iter().cycle().skip(1)).map(turn).sum::<f64>() / std::f64::consts::TAU
}

/// A fan from the first corner where that covers the polygon once, and else by ear clipping.
pub fn triangulate(corners: &[Vec3]) -> Vec<[u32; 3]> {
    let fan = (2..corners.len()).map(|k| [0, k as u32 - 1, k as u32]);
    let normal_of = |triangle: [u32; 3]| {
        let [a, b, c] = triangle.map(|k| corners[k as usize]);
        (b - a).cross(c - a)
    };
    let area: Vec3 = fan.clone().map(normal_of).sum();
    if fan.clone().all(|triangle| normal_of(triangle).dot(area) >= -1e-6 * area.length_squared()) {
        return fan.collect();
    }
    let (x, y) = area.normalize_or(Vec3::Y).any_orthonormal_pair();
    let flat: Vec<Vec2> =
        corners.iter().map(|corner| Vec2::new(corner.dot(x), corner.dot(y))).collect();
    // Clipping an outline that loops over itself takes cubic time, and has no right answer.
    if flat.len() > MAX_TANGLED && turns(&flat).abs().round() != 1.0 {
        return fan.collect();
    }
    let mut indices = Vec::<u32>::new();
    earcut::Earcut::new().earcut(flat.into_iter().map(Into::into), &[], &mut indices);
    indices.as_chunks().0.to_vec()
}

/// The weight of each of a triangle's corners at a place. Neighbours work out the same weight for their edge, so no
/// place falls between them.
pub fn barycentric(corners: [DVec2; 3], at: DVec2) -> DVec3 {
    let [a, b, c] = corners.map(|corner| corner - at);
    let weights = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
    weights / weights.element_sum()
}
