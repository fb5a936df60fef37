//! A coarse cage round a plant's limbs. Each is a square tube, and at a fork a hole in one side of the
//! parent is bridged to the child, so that the whole is one closed surface.

use std::f32::consts::FRAC_PI_2;
use std::ops::Range;

use glam::{Vec2, Vec3};

use super::limbs::Limb;
use super::subdivide::{Cage, Point};

/// A limb is followed out of its parent in at most so many steps of a quarter of the parent's radius.
const MAX_STEPS: u32 = 40;

/// Where a limb starts from its parent.
struct Socket {
    /// The points along each of the four sides of the hole, anticlockwise, with both ends.
    sides: [Vec<u32>; 4],
    /// Across the parent, the way that its `u` rises.
    right: Vec3,
    /// How far along the child its first ring is.
    start: f32,
}

/// The stretch of its parent that a limb would like to leave by.
struct Wish {
    limb: usize,
    /// From the parent's axis to where it comes out.
    heading: Vec3,
    radius: f32,
    span: Range<f32>,
    start: f32,
}

struct Ring {
    distance: f32,
    /// The way along the limb, and to its first corner.
    along: Vec3,
    side: Vec3,
    first_point: u32,
}

impl Ring {
    fn corner(&self, column: usize) -> u32 {
        self.first_point + column as u32 % 4
    }

    /// The way out at so many quarter turns from its first corner.
    fn outward(&self, quarters: f32) -> Vec3 {
        let (sin, cos) = (quarters * FRAC_PI_2).sin_cos();
        self.side * cos + self.along.cross(self.side) * sin
    }
}

pub struct Builder<'a> {
    limbs: &'a [Limb],
    cage: Cage,
    /// How much wider the cage is than the surface that it shrinks to.
    swell: f32,
}

impl<'a> Builder<'a> {
    /// The cage for a surface that is to be subdivided `levels` times.
    pub fn build(limbs: &'a [Limb], levels: u32) -> Cage {
        let swell = (0.657 + 0.285 / 4f32.powi(levels as i32)).recip();
        let mut builder = Self { limbs, cage: Cage::default(), swell };
        let mut waiting: Vec<_> =
            (0..limbs.len()).filter(|&it| limbs[it].is_root).map(|it| (it, None)).collect();
        while let Some((limb, socket)) = waiting.pop() {
            waiting.extend(
                builder
                    .add_limb(&limbs[limb], socket)
                    .into_iter()
                    .map(|(limb, it)| (limb, Some(it))),
            );
        }
        builder.cage
    }

    /// Gives the sockets of its children.
    fn add_limb(&mut self, limb: &Limb, socket: Option<Socket>) -> Vec<(usize, Socket)> {
        let start = socket.as_ref().map_or(0.0, |socket| socket.start);
        let mut wishes: Vec<Wish> =
            limb.forks.iter().filter_map(|&fork| self.wish(limb, fork)).collect();
        wishes.sort_by(|a, b| b.radius.total_cmp(&a.radius));
        let along = limb.heading(start);
        let side =
            socket.as_ref().map_or(Vec3::Z, |socket| -socket.right - along.cross(socket.right));
        let rings = self.add_rings(limb, &ring_distances(limb, start, &wishes), side);

        let mut is_open = vec![[false; 4]; rings.len() - 1];
        let mut spare = 4 * is_open.len() - wishes.len();
        let sockets = wishes
            .iter()
            .map(|wish| (wish.limb, self.open(limb, &rings, wish, &mut is_open, &mut spare)))
            .collect();
        let corner = |ring: &Ring, column: usize| (ring.corner(column), column as f32 / 4.0);
        for ([low, high], is_open) in rings.array_windows().zip(is_open) {
            for k in (0..4).filter(|&k| !is_open[k]) {
                self.cage.add_face([
                    corner(low, k),
                    corner(low, k + 1),
                    corner(high, k + 1),
                    corner(high, k),
                ]);
            }
        }
        self.cage.add_face([0, 1, 2, 3].map(|k| corner(&rings[rings.len() - 1], k)));
        let Some(socket) = socket else {
            self.cage.add_face([3, 2, 1, 0].map(|k| corner(&rings[0], k)));
            return sockets;
        };
        for (k, side) in socket.sides.iter().enumerate() {
            let hole = side.iter().zip(0..).map(|(&point, step)| {
                (point, (k as f32 + step as f32 / (side.len() - 1) as f32) / 4.0)
            });
            self.cage.add_face(hole.chain([corner(&rings[0], k + 1), corner(&rings[0], k)]));
        }
        sockets
    }

    /// Follows a child out of its parent. `None` for a bud that has not yet come out.
    fn wish(&self, parent: &Limb, (limb, fork): (usize, f32)) -> Option<Wish> {
        let (child, girth) = (&self.limbs[limb], parent.section(fork).radius());
        let (mut beside, mut enters) = (fork, None);
        for step in 1..=MAX_STEPS {
            let start = (step as f32 * 0.25 * girth).min(child.length());
            let (own, along) = (child.section(start), parent.heading(beside));
            beside = (beside + (own.point.at() - parent.section(beside).point.at()).dot(along))
                .clamp(0.0, parent.length());
            let (section, radius, cos) =
                (parent.section(beside), own.radius(), child.heading(start).dot(along));
            let outward = own.point.at() - section.point.at();
            // How far the child's axis is above the bark, and how far its ring reaches up and down from that.
            let (height, reach) = (outward.length() - section.radius(), radius * cos.abs());
            let first = *if height + reach >= 0.0 { enters.get_or_insert(beside) } else { &beside };
            let is_out = height >= reach + 0.3 * radius;
            if is_out || start == child.length() || step == MAX_STEPS {
                let half = (1.2 * radius).max(0.35 * girth);
                let span = first.min(beside) - half..first.max(beside) + half * (1.0 - cos.abs());
                let heading = outward.normalize_or(child.heading(start));
                let start = start.min(0.8 * child.length());
                return (height > 0.0 || !child.forks.is_empty()).then_some(Wish {
                    limb,
                    heading,
                    radius,
                    span,
                    start,
                });
            }
        }
        None
    }

    fn add_rings(&mut self, limb: &Limb, distances: &[f32], mut side: Vec3) -> Vec<Ring> {
        let ring = |&distance: &f32| {
            let (section, along) = (limb.section(distance), limb.heading(distance));
            side = side.reject_from_normalized(along).normalize_or(along.any_orthonormal_vector());
            let ring = Ring { distance, along, side, first_point: self.cage.points.len() as u32 };
            for corner in 0..4 {
                // The last ring stands past the tip, since smoothing draws the end back.
                let offset = ring.outward(corner as f32) * section.radius() * self.swell
                    + along * (distance - limb.length()).max(0.0);
                self.cage.add_point(moved(section.point, offset), section.owner);
            }
            ring
        };
        distances.iter().map(ring).collect()
    }

    /// Opens the free faces that are nearest to what a child wishes for: one, and any of the `spare` ones.
    fn open(
        &mut self,
        limb: &Limb,
        rings: &[Ring],
        wish: &Wish,
        is_open: &mut [[bool; 4]],
        spare: &mut usize,
    ) -> Socket {
        let (middle, half) = (
            wish.span.start.midpoint(wish.span.end),
            (wish.span.end - wish.span.start).max(1e-9) / 2.0,
        );
        let centre = |row: usize| rings[row].distance.midpoint(rings[row + 1].distance);
        let cost = |&(row, column): &(usize, usize)| {
            let beyond =
                (rings[row].distance - middle).max(middle - rings[row + 1].distance).max(0.0);
            beyond / half
                - 3.0
                    * rings[row].outward(column as f32 + 0.5).dot(
                        wish.heading.reject_from_normalized(rings[row].along).normalize_or_zero(),
                    )
        };
        let wished = rings.partition_point(|ring| ring.distance < middle);
        let nearest_within = |reach: usize| {
            let rows = wished.saturating_sub(reach)..(wished + reach).min(is_open.len());
            let free = rows
                .flat_map(|row| (0..4).map(move |column| (row, column)))
                .filter(|&(row, column)| !is_open[row][column]);
            free.min_by(|a, b| cost(a).total_cmp(&cost(b)))
        };
        let (row, column) = nearest_within(16)
            .or_else(|| nearest_within(rings.len()))
            .expect("there is a face for each child");
        let mut take = |row: &usize| {
            let is_taken =
                *spare > 0 && wish.span.contains(&centre(*row)) && !is_open[*row][column];
            *spare -= usize::from(is_taken);
            is_taken
        };
        let low = (0..row).rev().take_while(&mut take).last().unwrap_or(row);
        let high = (row + 1..is_open.len()).take_while(&mut take).last().unwrap_or(row) + 1;
        is_open[low..high].iter_mut().for_each(|faces| faces[column] = true);

        let edge = |column: usize| rings[low..=high].iter().map(move |ring| ring.corner(column));
        let sides = [
            vec![rings[low].corner(column), rings[low].corner(column + 1)],
            edge(column + 1).collect(),
            vec![rings[high].corner(column + 1), rings[high].corner(column)],
            edge(column).rev().collect(),
        ];
        let socket =
            Socket { sides, right: rings[row].outward(column as f32 + 1.5), start: wish.start };
        self.narrowed(socket, limb, [&rings[low], &rings[high]], column, wish)
    }

    /// A hole that is far wider than its twig is filled in with bark, but for a collar.
    fn narrowed(
        &mut self,
        socket: Socket,
        limb: &Limb,
        [low, high]: [&Ring; 2],
        column: usize,
        wish: &Wish,
    ) -> Socket {
        let (middle, height) = (low.distance.midpoint(high.distance), high.distance - low.distance);
        let (section, collar) = (limb.section(middle), 1.5 * wish.radius);
        if collar > 0.6 * section.radius() {
            return socket;
        }
        let facing = column as f32 + 0.5;
        let aside =
            Vec2::new(wish.heading.dot(low.outward(facing)), wish.heading.dot(socket.right))
                .to_angle()
                / FRAC_PI_2;
        let half_width = collar / section.radius() / FRAC_PI_2;
        let turn = aside.clamp(half_width - 0.42, 0.42 - half_width);
        let half_height = (1.3 * collar).min(0.35 * height);
        let inner = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(|[across, up]| {
            let (quarters, section) =
                (facing + turn + across * half_width, limb.section(middle + up * half_height));
            let outward =
                low.outward(quarters).lerp(high.outward(quarters), 0.5).normalize_or_zero();
            (
                self.cage
                    .add_point(moved(section.point, outward * section.radius()), section.owner),
                quarters / 4.0,
            )
        });
        for (k, side) in socket.sides.iter().enumerate() {
            let outer = side.iter().map(|&point| {
                (point, (column + usize::from(point % 4 != low.corner(column) % 4)) as f32 / 4.0)
            });
            self.cage.add_face(outer.chain([inner[(k + 1) % 4], inner[k]]));
        }
        let sides = [0, 1, 2, 3].map(|k| vec![inner[k].0, inner[(k + 1) % 4].0]);
        let skew = (aside - turn).abs() * section.radius();
        Socket {
            sides,
            start: (socket.start + skew).min(0.8 * self.limbs[wish.limb].length()),
            ..socket
        }
    }
}

fn moved(point: Point, offset: Vec3) -> Point {
    Point(point.0 + offset.extend(0.0), point.1)
}

/// Where a limb has rings: at its joints, and at each end of each child's hole.
fn ring_distances(limb: &Limb, start: f32, wishes: &[Wish]) -> Vec<f32> {
    let (length, radius) = (limb.length(), |distance: f32| limb.section(distance).radius());
    let holes = wishes.iter().flat_map(|wish| [wish.span.start, wish.span.end]);
    let held = [start + 0.5 * radius(start)].into_iter().filter(|_| limb.is_root);
    let mut distances: Vec<f32> =
        limb.joints().chain(holes).chain(held).filter(|&it| it > start && it < length).collect();
    distances.push(start);
    distances.sort_by(f32::total_cmp);
    distances.dedup_by(|next, last| *next - *last < 0.35 * radius(*last));
    distances.extend([length, length + 0.6 * radius(length).min(length)]);
    while 2 * (distances.len() - 1) < wishes.len() {
        let halved = distances.array_windows().flat_map(|&[low, high]| [low, low.midpoint(high)]);
        distances = halved.chain(distances.last().copied()).collect();
    }
    distances
}
