use glam::Vec3;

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
    let ((x, y), mut indices) =
        (area.normalize_or(Vec3::Y).any_orthonormal_pair(), Vec::<u32>::new());
    let flat = corners.iter().map(|corner| [corner.dot(x), corner.dot(y)]);
    earcut::Earcut::new().earcut(flat, &[], &mut indices);
    indices.as_chunks().0.to_vec()
}
