//! Bezier patches.

use glam::Vec3;

/// A grid of points on a bicubic Bezier patch, row by row, with so many spans each way.
pub fn bezier_patch(
    control: [Vec3; 16],
    rows: usize,
    columns: usize,
) -> impl Iterator<Item = Vec3> {
    let bernstein = |k: usize, spans: usize| {
        let t = k as f32 / spans as f32;
        let s = 1.0 - t;
        [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t]
    };
    (0..=rows).flat_map(move |row| {
        (0..=columns).map(move |column| {
            let (down, across) = (bernstein(row, rows), bernstein(column, columns));
            (0..16).map(|k| control[k] * down[k / 4] * across[k % 4]).sum()
        })
    })
}
