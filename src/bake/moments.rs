//! Where a set of triangles lies, how it is spread and turned, and what colour it has.

use std::f32::consts::PI;

use glam::{Mat3, Vec3};

use crate::geometry::{Mesh, Placement};

/// A matrix is squared this many times, which leaves little but its largest eigenvector.
const SQUARINGS: usize = 8;

/// All but `area` are means, weighted by area.
#[derive(Clone, Copy)]
pub struct Moments {
    pub area: f32,
    pub centre: Vec3,
    pub covariance: Mat3,
    /// Of each normal's outer product with itself.
    pub facing: Mat3,
    pub colour: Vec3,
}

fn outer(vector: Vec3) -> Mat3 {
    Mat3::from_cols(vector * vector.x, vector * vector.y, vector * vector.z)
}

impl Moments {
    pub const EMPTY: Self = Self {
        area: 0.0,
        centre: Vec3::ZERO,
        covariance: Mat3::ZERO,
        facing: Mat3::ZERO,
        colour: Vec3::ZERO,
    };

    pub fn of_triangle(mesh: &Mesh, triangle: usize) -> Self {
        let [a, b, c] = mesh.corners(triangle);
        let centre = (a + b + c) / 3.0;
        let normal = (b - a).cross(c - a);
        let colours =
            mesh.triangles[triangle].map(|it| Vec3::from(mesh.vertices[it as usize].colour));
        let texture = mesh.material(triangle).texture.as_ref();
        Self {
            area: normal.length() / 2.0,
            centre,
            covariance: (outer(a - centre) + outer(b - centre) + outer(c - centre)) / 12.0,
            facing: outer(normal.normalize_or_zero()),
            colour: colours.iter().sum::<Vec3>() / 3.0 * texture.map_or(Vec3::ONE, |it| it.mean()),
        }
    }

    pub fn joined(self, other: Self) -> Self {
        let area = self.area + other.area;
        if area == 0.0 {
            return self;
        }
        let share = other.area / area;
        let mixed = |own: Mat3, others: Mat3| own * (1.0 - share) + others * share;
        let between = outer(other.centre - self.centre) * (share * (1.0 - share));
        Self {
            area,
            centre: self.centre.lerp(other.centre, share),
            covariance: mixed(self.covariance, other.covariance) + between,
            facing: mixed(self.facing, other.facing),
            colour: self.colour.lerp(other.colour, share),
        }
    }

    /// The placement scales alike along all axes.
    pub fn placed(self, placement: &Placement) -> Self {
        let matrix = Mat3::from(placement.transform.matrix3);
        let scale_squared = matrix.x_axis.length_squared();
        Self {
            area: self.area * scale_squared,
            centre: placement.transform.transform_point3(self.centre),
            covariance: matrix * self.covariance * matrix.transpose(),
            facing: matrix * self.facing * matrix.transpose() / scale_squared,
            colour: self.colour * placement.tint,
        }
    }

    /// The standard deviation along a unit vector.
    pub fn spread(&self, along: Vec3) -> f32 {
        along.dot(self.covariance * along).max(0.0).sqrt()
    }

    /// The direction of the greatest spread among those that are square to `normal`, or among all if that is zero.
    pub fn longest_across(&self, normal: Vec3) -> Vec3 {
        let projection = Mat3::IDENTITY - outer(normal);
        let mut power = projection * self.covariance * projection;
        let longest_column = |matrix: Mat3| {
            let columns = [matrix.x_axis, matrix.y_axis, matrix.z_axis];
            let longer = |a: Vec3, b: Vec3| {
                if a.abs().max_element() > b.abs().max_element() { a } else { b }
            };
            columns.into_iter().fold(Vec3::ZERO, longer)
        };
        for _ in 0..SQUARINGS {
            power /= longest_column(power).abs().max_element().max(f32::MIN_POSITIVE);
            power *= power;
        }
        let any = normal.normalize_or(Vec3::X).any_orthonormal_vector();
        let longest = (projection * longest_column(power)).normalize_or(any);
        // Rounding is all that is left of a spread along `normal` alone.
        if longest.dot(normal).abs() < 1e-3 { longest } else { any }
    }

    /// Three directions at right angles, from that of the greatest spread to that of the least.
    pub fn axes(&self) -> [Vec3; 3] {
        let major = self.longest_across(Vec3::ZERO);
        let middle = self.longest_across(major);
        [major, middle, major.cross(middle)]
    }

    /// About how much it hides from its broad side, in square metres, were its triangles strewn through an ellipsoid.
    pub fn cover(&self) -> f32 {
        let [major, middle, _] = self.axes().map(|axis| 2.0 * self.spread(axis));
        let outline = (PI * major * middle).max(f32::MIN_POSITIVE);
        -outline * (-0.5 * self.area / outline).exp_m1()
    }

    /// About how many triangles lie behind each other, where it hides anything.
    pub fn layers(&self) -> f32 {
        (0.5 * self.area / self.cover()).max(1.0)
    }
}

impl FromIterator<Self> for Moments {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        parts.into_iter().fold(Self::EMPTY, Self::joined)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::samples::soup;

    #[test]
    fn a_rectangle_has_the_spread_of_its_sides() {
        let (long, short) = (Vec3::new(3.0, 4.0, 0.0), Vec3::Z * 2.0);
        let mesh = soup([[Vec3::ZERO, long, long + short], [Vec3::ZERO, long + short, short]]);
        let moments: Moments =
            (0..2).map(|triangle| Moments::of_triangle(&mesh, triangle)).collect();
        let axes = moments.axes();
        assert_eq!(moments.area, 10.0);
        assert!(moments.centre.distance((long + short) / 2.0) < 1e-5);
        for (axis, side) in axes.into_iter().zip([long, short]) {
            assert!((axis.dot(side).abs() - side.length()).abs() < 1e-4);
            assert!((moments.spread(axis) - side.length() / 12f32.sqrt()).abs() < 1e-4);
        }
    }
}
