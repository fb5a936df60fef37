//! Checks that nothing pops. With four times the frames, the largest jump from one frame to the next
//! shrinks to a quarter if growth is smooth, and stays the same at a pop.

use std::collections::HashMap;

use arbora::{LoadOptions, Organ, OrganKind, Plant, Scene};
use glam::Vec3;

use crate::workshop::*;

/// The most of a jump that may be left with four times the frames.
const MAX_SHARE_LEFT: f32 = 0.6;
/// A jump below this, in metres, is rounding.
const ROUNDING: f32 = 1e-4;

/// Checks each organ, and the mesh as a whole, of a scene of these fields over so many steps.
/// The scene stays in `s.ron`, with 32 frames to a step.
pub fn assert_smooth(shop: &Workshop, fields: &str, steps: usize) {
    assert_each_organ_is_smooth(shop, fields, steps);
    let coarse = mesh_jumps(shop, fields, steps, 8);
    let fine = mesh_jumps(shop, fields, steps, 32);
    assert!(
        fine.area < MAX_SHARE_LEFT * coarse.area && fine.size < MAX_SHARE_LEFT * coarse.size,
        "{coarse:?} {fine:?} for\n{}",
        shop.read("m.l")
    );
}

/// An organ of a long new chain grows in a small part of a step, so this takes many frames to a step.
pub fn assert_each_organ_is_smooth(shop: &Workshop, fields: &str, steps: usize) {
    let coarse = organ_jumps(shop, fields, steps, 128);
    let fine = organ_jumps(shop, fields, steps, 512);
    assert!(fine.values().any(|jump| jump.metres > 0.0), "nothing grows");
    for (id, jump) in &fine {
        let before = coarse.get(id).map_or(0.0, |jump| jump.metres);
        assert!(
            jump.metres < MAX_SHARE_LEFT * before + ROUNDING,
            "{jump:?}, and {before} m with a quarter of the frames, for\n{}",
            shop.read("m.l")
        );
    }
}

fn write_scene(shop: &Workshop, fields: &str, steps: usize, frames_per_step: usize) {
    let frames = steps * frames_per_step + 1;
    shop.write("s.ron", &format!("Scene({fields}, time: (end: {steps}, frames: {frames}))"));
}

/// The ids of a plant and of one of its organs.
type OrganId = (usize, u64);

#[derive(Debug)]
#[expect(dead_code, reason = "a failure prints the time and the organ")]
struct Jump {
    metres: f32,
    time: f64,
    organ: Organ,
}

/// An organ in one frame.
struct Posed {
    organ: Organ,
    /// How much of it would show if it appeared now: its length, or the radius that it adds. A stem of
    /// no length adds nothing while it is within the radius of its parent.
    size: f32,
}

impl Posed {
    fn new(organ: Organ, plant: &Plant) -> Self {
        let length = Vec3::from(organ.base()).distance(organ.tip().into());
        let hidden_radius = match organ.parent() {
            Some(parent) if organ.kind() == OrganKind::Stem => plant.organs()[parent].radius(),
            _ => 0.0,
        };
        // Dead wood thins away at its full length.
        let length =
            if organ.kind() == OrganKind::Stem && organ.radius() < ROUNDING { 0.0 } else { length };
        Self { organ, size: length.max(organ.radius() - hidden_radius) }
    }

    /// How far its ends or radius are from those in a neighbouring frame. If it is not in that frame it
    /// has appeared or vanished, and so jumps by its whole size.
    fn distance(&self, neighbour: Option<&Self>) -> f32 {
        let Some(Self { organ: other, .. }) = neighbour else {
            return self.size;
        };
        let base = Vec3::from(self.organ.base()).distance(other.base().into());
        let tip = Vec3::from(self.organ.tip()).distance(other.tip().into());
        base.max(tip).max((self.organ.radius() - other.radius()).abs())
    }
}

/// The largest jump that each organ makes.
fn organ_jumps(
    shop: &Workshop,
    fields: &str,
    steps: usize,
    frames_per_step: usize,
) -> HashMap<OrganId, Jump> {
    write_scene(shop, fields, steps, frames_per_step);
    let scene = Scene::load(shop.path("s.ron"), &LoadOptions::default()).unwrap();
    let mut simulation = scene.simulate().unwrap();
    let mut jumps: HashMap<OrganId, Jump> = HashMap::new();
    let mut earlier: Option<HashMap<OrganId, Posed>> = None;
    for number in 1..=scene.frames() {
        let frame = simulation.frame(number).unwrap();
        let mut later = HashMap::new();
        for plant in frame.plants() {
            for organ in plant.organs() {
                let repeated = later.insert((plant.id(), organ.id()), Posed::new(*organ, plant));
                assert!(repeated.is_none(), "two organs have the id of {organ:?}");
            }
        }
        if let Some(earlier) = &earlier {
            for (one, other) in [(earlier, &later), (&later, earlier)] {
                for (id, posed) in one {
                    let metres = posed.distance(other.get(id));
                    if jumps.get(id).is_none_or(|largest| metres > largest.metres) {
                        jumps.insert(*id, Jump { metres, time: frame.time(), organ: posed.organ });
                    }
                }
            }
        }
        earlier = Some(later);
    }
    jumps
}

/// The area of a frame's mesh and the diagonal of its bounds, or the largest jumps in those.
#[derive(Debug)]
struct Totals {
    area: f32,
    size: f32,
}

fn mesh_jumps(shop: &Workshop, fields: &str, steps: usize, frames_per_step: usize) -> Totals {
    write_scene(shop, fields, steps, frames_per_step);
    shop.run("grow s.ron --out o --no-preview --format ply");
    let measure = |frame| {
        let ply = Ply::read(&shop.path(&format!("o/ply/frame.{frame:04}.ply")));
        let (low, high) = ply.bounds();
        Totals { area: ply.area(), size: low.distance(high) }
    };
    let frames: Vec<Totals> = (1..=steps * frames_per_step + 1).map(measure).collect();
    let mut largest = Totals { area: 0.0, size: 0.0 };
    for [earlier, later] in frames.array_windows() {
        largest.area = largest.area.max((later.area - earlier.area).abs());
        largest.size = largest.size.max((later.size - earlier.size).abs());
    }
    largest
}
