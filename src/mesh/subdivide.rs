//! Catmull-Clark subdivision of a closed cage, on half-edges (Dupuy and Vanhoey, "A Halfedge Refinement
//! Rule for Parallel Catmull-Clark Subdivision"). Each level's topology follows from the last by arithmetic.

use std::collections::HashMap;
use std::ops::{Add, Mul, Range};

use glam::{Vec3, Vec4};

/// All the values that subdivision smooths, packed into two vector registers.
#[derive(Clone, Copy, Default)]
pub struct Point {
    pub position_and_v: Vec4,
    pub colour_and_radius: Vec4,
}

impl Point {
    pub fn new(at: Vec3, v: f32, colour: Vec3, radius: f32) -> Self {
        Self { position_and_v: at.extend(v), colour_and_radius: colour.extend(radius) }
    }

    pub fn at(self) -> Vec3 {
        self.position_and_v.truncate()
    }

    /// The texture's coordinate along the stem.
    pub fn v(self) -> f32 {
        self.position_and_v.w
    }

    pub fn colour(self) -> Vec3 {
        self.colour_and_radius.truncate()
    }

    /// The stem's radius.
    pub fn radius(self) -> f32 {
        self.colour_and_radius.w
    }
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            position_and_v: self.position_and_v + other.position_and_v,
            colour_and_radius: self.colour_and_radius + other.colour_and_radius,
        }
    }
}

impl Mul<f32> for Point {
    type Output = Self;

    fn mul(self, factor: f32) -> Self {
        Self {
            position_and_v: self.position_and_v * factor,
            colour_and_radius: self.colour_and_radius * factor,
        }
    }
}

/// Polygons, every edge of which is shared by two that run along it opposite ways.
#[derive(Default)]
pub struct Cage {
    pub points: Vec<Point>,
    /// The organ that each point moves with.
    pub owners: Vec<u32>,
    /// For each corner of each face: its point, and the texture's `u`, which has seams.
    pub corners: Vec<u32>,
    pub us: Vec<f32>,
    /// Where each face's corners end.
    ends: Vec<u32>,
    /// Each corner starts a half-edge. This is the corner that starts the opposite half-edge.
    twins: Vec<u32>,
}

impl Cage {
    pub fn add_point(&mut self, point: Point, owner: u32) -> u32 {
        self.points.push(point);
        self.owners.push(owner);
        self.points.len() as u32 - 1
    }

    pub fn add_face(&mut self, corners: impl IntoIterator<Item = (u32, f32)>) {
        for (point, u) in corners {
            self.corners.push(point);
            self.us.push(u);
        }
        self.ends.push(self.corners.len() as u32);
    }

    fn faces(&self) -> impl Iterator<Item = Range<usize>> {
        [0].into_iter()
            .chain(self.ends.iter().copied())
            .zip(&self.ends)
            .map(|(start, &end)| start as usize..end as usize)
    }

    /// The corner after each, round its face.
    fn nexts(&self) -> Vec<u32> {
        self.faces()
            .flat_map(|face| (face.start + 1..face.end).chain([face.start]))
            .map(|k| k as u32)
            .collect()
    }

    /// After one level or more, every face has four corners.
    pub fn subdivided(mut self, levels: u32) -> Self {
        let edges: Vec<[u32; 2]> = self
            .corners
            .iter()
            .zip(self.nexts())
            .map(|(&from, next)| [from, self.corners[next as usize]])
            .collect();
        let corner_of: HashMap<[u32; 2], u32> = edges.iter().copied().zip(0..).collect();
        self.twins = edges.iter().map(|&[from, to]| corner_of[&[to, from]]).collect();
        (0..levels).fold(self, |cage, _| cage.refined())
    }

    fn refined(&self) -> Self {
        let old = self.points.len();
        let count = self.corners.len();
        let nexts = self.nexts();
        let point = |corner: u32| self.points[self.corners[corner as usize] as usize];
        let mut new = Self {
            points: vec![Point::default(); old],
            owners: self.owners.clone(),
            ..Self::default()
        };
        new.points.reserve_exact(self.ends.len() + count / 2);

        // Each face gets a point at its centre.
        let mut centres = Vec::with_capacity(count);
        for face in self.faces() {
            let sum = face.clone().fold(Point::default(), |sum, corner| sum + point(corner as u32));
            let centre = new.add_point(
                sum * (face.len() as f32).recip(),
                self.owners[self.corners[face.start] as usize],
            );
            centres.extend(face.map(|_| centre));
        }
        // Each edge gets a point, and each old point sums its neighbours and then moves.
        let mut middles = vec![0; count];
        let mut valences = vec![0f32; old];
        for (corner, &twin) in self.twins.iter().enumerate() {
            let from = self.corners[corner] as usize;
            let centre = new.points[centres[corner] as usize];
            if corner < twin as usize {
                let sum = self.points[from]
                    + point(twin)
                    + centre
                    + new.points[centres[twin as usize] as usize];
                middles[corner] = new.add_point(sum * 0.25, self.owners[from]);
                middles[twin as usize] = middles[corner];
            }
            new.points[from] = new.points[from] + point(twin) + centre;
            valences[from] += 1.0;
        }
        for ((moved, &point), n) in new.points.iter_mut().zip(&self.points).zip(valences) {
            *moved = point * ((n - 2.0) / n) + *moved * (n * n).recip();
        }

        // Each corner becomes a quad: its point, the middle after it, the centre and the middle before it.
        new.corners.reserve_exact(4 * count);
        new.us.reserve_exact(4 * count);
        new.twins.reserve_exact(4 * count);
        for face in self.faces() {
            let centre_u = self.us[face.clone()].iter().sum::<f32>() / face.len() as f32;
            for (corner, before) in face.clone().zip([face.end - 1].into_iter().chain(face.clone()))
            {
                let after = nexts[corner];
                let u = self.us[corner];
                new.corners.extend([
                    self.corners[corner],
                    middles[corner],
                    centres[corner],
                    middles[before],
                ]);
                new.us.extend([
                    u,
                    u.midpoint(self.us[after as usize]),
                    centre_u,
                    u.midpoint(self.us[before]),
                ]);
                let beyond = nexts[self.twins[corner] as usize];
                new.twins.extend([
                    4 * beyond + 3,
                    4 * after + 2,
                    4 * before as u32 + 1,
                    4 * self.twins[before],
                ]);
            }
        }
        new.ends = (1..=count as u32).map(|quad| 4 * quad).collect();
        new
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first level's points are Catmull and Clark's own. A corner's limit is at a half (Halstead, Kass and DeRose).
    #[test]
    fn a_cube_goes_to_its_known_points() {
        let cube = || {
            let mut cube = Cage::default();
            for k in 0..8 {
                let at = Vec3::from([1, 2, 4].map(|bit| if k & bit == 0 { -1.0 } else { 1.0 }));
                cube.add_point(Point::new(at, 0.0, Vec3::ZERO, 0.0), 0);
            }
            for face in
                [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]]
            {
                cube.add_face(face.map(|point| (point, 0.0)));
            }
            cube
        };
        let points = cube().subdivided(1).points;
        let count = |length: f32| {
            points.iter().filter(|it| (it.at().length() - length).abs() < 1e-6).count()
        };
        assert_eq!([5.0 / 9.0 * 3f32.sqrt(), 0.75 * 2f32.sqrt(), 1.0].map(count), [8, 12, 6]);
        assert!(cube().subdivided(5).points[7].at().distance(Vec3::splat(0.5)) < 1e-4);
    }
}
