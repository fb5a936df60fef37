//! A coarse cage round a plant's limbs. Each is a square tube, and at a fork a hole in one side of the
//! parent is bridged to the child, so that the whole is one closed surface.

use std::f32::consts::FRAC_PI_2;
use std::ops::Range;

use glam::{Vec2, Vec3};

use super::limbs::Limb;
use super::subdivide::{Cage, Point};

/// A limb is followed out of its parent in at most this many steps of a quarter of the parent's radius.
const MAX_STEPS: u32 = 40;
/// A face for a socket is first sought within this many rings of where the child comes out.
const NEARBY_RINGS: usize = 16;

/// Where a limb starts from its parent.
struct Socket {
    /// The points along each of the four sides of the hole, anticlockwise, with both ends.
    sides: [Vec<u32>; 4],
    /// The direction across the parent in which the texture's `u` rises.
    right: Vec3,
    /// How far along the child its first ring is.
    start: f32,
}

/// Where a limb comes out through its parent's bark. Its socket is cut as near to that as there is room.
struct Exit {
    limb: usize,
    /// The direction from the parent's axis to where the limb comes out.
    heading: Vec3,
    radius: f32,
    /// The range of distances along the parent that it covers.
    span: Range<f32>,
    /// How far along the limb it is clear of the parent.
    start: f32,
}

struct CageRing {
    distance: f32,
    /// The directions along the limb, and to the ring's first corner.
    along: Vec3,
    side: Vec3,
    first_point: u32,
}

impl CageRing {
    fn corner(&self, column: usize) -> u32 {
        self.first_point + column as u32 % 4
    }

    /// The outward direction at this many quarter turns from its first corner.
    fn outward(&self, quarters: f32) -> Vec3 {
        let (sin, cos) = (quarters * FRAC_PI_2).sin_cos();
        self.side * cos + self.along.cross(self.side) * sin
    }
}

pub struct CageBuilder<'a> {
    limbs: &'a [Limb],
    cage: Cage,
    /// How much wider the cage is than the surface that it shrinks to.
    swell: f32,
    /// The direction of the first corner of a root limb's first ring.
    seam: Vec3,
}

impl<'a> CageBuilder<'a> {
    /// The cage for a surface that is to be subdivided `levels` times.
    pub fn build(limbs: &'a [Limb], levels: u32, seam: Vec3) -> Cage {
        // Subdivision shrinks a square ring toward about two thirds of its corners' radius.
        let swell = (0.657 + 0.285 / 4f32.powi(levels as i32)).recip();
        let mut builder = Self { limbs, cage: Cage::default(), swell, seam };
        let mut waiting: Vec<_> =
            (0..limbs.len()).filter(|&it| limbs[it].is_root).map(|it| (it, None)).collect();
        while let Some((limb, socket)) = waiting.pop() {
            for (child, socket) in builder.add_limb(&limbs[limb], socket) {
                waiting.push((child, Some(socket)));
            }
        }
        builder.cage
    }

    /// Adds a limb's faces, and gives the sockets of its children.
    fn add_limb(&mut self, limb: &Limb, socket: Option<Socket>) -> Vec<(usize, Socket)> {
        let start = socket.as_ref().map_or(0.0, |socket| socket.start);
        let mut exits: Vec<Exit> =
            limb.forks.iter().filter_map(|&fork| self.exit(limb, fork)).collect();
        exits.sort_by(|a, b| b.radius.total_cmp(&a.radius));
        let along = limb.heading(start);
        let side =
            socket.as_ref().map_or(self.seam, |socket| -socket.right - along.cross(socket.right));
        let rings = self.add_rings(limb, &ring_distances(limb, start, &exits), side);

        let mut is_open = vec![[false; 4]; rings.len() - 1];
        let mut spare = 4 * is_open.len() - exits.len();
        let sockets = exits
            .iter()
            .map(|exit| (exit.limb, self.open(limb, &rings, exit, &mut is_open, &mut spare)))
            .collect();
        let corner = |ring: &CageRing, column: usize| (ring.corner(column), column as f32 / 4.0);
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
    fn exit(&self, parent: &Limb, (limb, fork): (usize, f32)) -> Option<Exit> {
        let child = &self.limbs[limb];
        let girth = parent.section(fork).radius();
        // The distance along the parent that the child is beside, and that at which it first broke the bark.
        let mut beside = fork;
        let mut enters = None;
        for step in 1..=MAX_STEPS {
            let start = (step as f32 * 0.25 * girth).min(child.length());
            let own = child.section(start);
            let along = parent.heading(beside);
            beside = (beside + (own.point.at() - parent.section(beside).point.at()).dot(along))
                .clamp(0.0, parent.length());
            let section = parent.section(beside);
            let radius = own.radius();
            let cos = child.heading(start).dot(along);
            let outward = own.point.at() - section.point.at();
            // How far the child's axis is above the bark, and how far its ring reaches up and down from that.
            let height = outward.length() - section.radius();
            let reach = radius * cos.abs();
            let first = if height + reach >= 0.0 { *enters.get_or_insert(beside) } else { beside };
            let is_out = height >= reach + 0.3 * radius;
            if is_out || start == child.length() || step == MAX_STEPS {
                let half = (1.2 * radius).max(0.35 * girth);
                let span = first.min(beside) - half..first.max(beside) + half * (1.0 - cos.abs());
                let heading = outward.normalize_or(child.heading(start));
                let start = start.min(0.8 * child.length());
                if height > 0.0 || !child.forks.is_empty() {
                    return Some(Exit { limb, heading, radius, span, start });
                }
                return None;
            }
        }
        None
    }

    fn add_rings(&mut self, limb: &Limb, distances: &[f32], mut side: Vec3) -> Vec<CageRing> {
        let ring = |&distance: &f32| {
            let section = limb.section(distance);
            let along = limb.heading(distance);
            side = side.reject_from_normalized(along).normalize_or(along.any_orthonormal_vector());
            let ring =
                CageRing { distance, along, side, first_point: self.cage.points.len() as u32 };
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

    /// Cuts a child's socket: the free face nearest to its exit, and as many of the `spare` faces above
    /// and below that as the exit covers.
    fn open(
        &mut self,
        limb: &Limb,
        rings: &[CageRing],
        exit: &Exit,
        is_open: &mut [[bool; 4]],
        spare: &mut usize,
    ) -> Socket {
        let middle = exit.span.start.midpoint(exit.span.end);
        let half = (exit.span.end - exit.span.start).max(1e-9) / 2.0;
        let centre = |row: usize| rings[row].distance.midpoint(rings[row + 1].distance);
        let cost = |&(row, column): &(usize, usize)| {
            let beyond =
                (rings[row].distance - middle).max(middle - rings[row + 1].distance).max(0.0);
            let across = exit.heading.reject_from_normalized(rings[row].along).normalize_or_zero();
            beyond / half - 3.0 * rings[row].outward(column as f32 + 0.5).dot(across)
        };
        let exit_ring = rings.partition_point(|ring| ring.distance < middle);
        let nearest_within = |reach: usize| {
            let rows = exit_ring.saturating_sub(reach)..(exit_ring + reach).min(is_open.len());
            let free = rows
                .flat_map(|row| (0..4).map(move |column| (row, column)))
                .filter(|&(row, column)| !is_open[row][column]);
            free.min_by(|a, b| cost(a).total_cmp(&cost(b)))
        };
        let (row, column) = nearest_within(NEARBY_RINGS)
            .or_else(|| nearest_within(rings.len()))
            .expect("there is a face for each child");
        let mut take = |row: &usize| {
            let is_taken =
                *spare > 0 && exit.span.contains(&centre(*row)) && !is_open[*row][column];
            *spare -= usize::from(is_taken);
            is_taken
        };
        let low = (0..row).rev().take_while(&mut take).last().unwrap_or(row);
        let high = (row + 1..is_open.len()).take_while(&mut take).last().unwrap_or(row) + 1;
        for faces in &mut is_open[low..high] {
            faces[column] = true;
        }

        let edge = |column: usize| rings[low..=high].iter().map(move |ring| ring.corner(column));
        let sides = [
            vec![rings[low].corner(column), rings[low].corner(column + 1)],
            edge(column + 1).collect(),
            vec![rings[high].corner(column + 1), rings[high].corner(column)],
            edge(column).rev().collect(),
        ];
        let socket =
            Socket { sides, right: rings[row].outward(column as f32 + 1.5), start: exit.start };
        self.narrowed(socket, limb, [&rings[low], &rings[high]], column, exit)
    }

    /// Fills a hole that is far wider than its twig with bark, and leaves only a collar open.
    fn narrowed(
        &mut self,
        socket: Socket,
        limb: &Limb,
        [low, high]: [&CageRing; 2],
        column: usize,
        exit: &Exit,
    ) -> Socket {
        let middle = low.distance.midpoint(high.distance);
        let height = high.distance - low.distance;
        let section = limb.section(middle);
        let collar = 1.5 * exit.radius;
        if collar > 0.6 * section.radius() {
            return socket;
        }
        let facing = column as f32 + 0.5;
        let aside =
            Vec2::new(exit.heading.dot(low.outward(facing)), exit.heading.dot(socket.right))
                .to_angle()
                / FRAC_PI_2;
        let half_width = collar / section.radius() / FRAC_PI_2;
        let turn = aside.clamp(half_width - 0.42, 0.42 - half_width);
        let half_height = (1.3 * collar).min(0.35 * height);
        let inner = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(|[across, up]| {
            let quarters = facing + turn + across * half_width;
            let section = limb.section(middle + up * half_height);
            let outward =
                low.outward(quarters).lerp(high.outward(quarters), 0.5).normalize_or_zero();
            let point = moved(section.point, outward * section.radius());
            (self.cage.add_point(point, section.owner), quarters / 4.0)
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
            start: (socket.start + skew).min(0.8 * self.limbs[exit.limb].length()),
            ..socket
        }
    }
}

fn moved(point: Point, offset: Vec3) -> Point {
    Point { position_and_v: point.position_and_v + offset.extend(0.0), ..point }
}

/// Where a limb has rings: at its joints, and at each end of each child's hole.
fn ring_distances(limb: &Limb, start: f32, exits: &[Exit]) -> Vec<f32> {
    let length = limb.length();
    let radius = |distance: f32| limb.section(distance).radius();
    let holes = exits.iter().flat_map(|exit| [exit.span.start, exit.span.end]);
    let mut distances: Vec<f32> = limb.joints().chain(holes).collect();
    if limb.is_root {
        // A second ring near the base keeps subdivision from rounding it off.
        distances.push(start + 0.5 * radius(start));
    }
    distances.retain(|&distance| distance > start && distance < length);
    distances.push(start);
    distances.sort_by(f32::total_cmp);
    distances.dedup_by(|next, last| *next - *last < 0.35 * radius(*last));
    distances.extend([length, length + 0.6 * radius(length).min(length)]);
    // Every child needs a face, so rings are added until there are twice as many faces as children.
    while 2 * (distances.len() - 1) < exits.len() {
        let halved = distances.array_windows().flat_map(|&[low, high]| [low, low.midpoint(high)]);
        distances = halved.chain(distances.last().copied()).collect();
    }
    distances
}
