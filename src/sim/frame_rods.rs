//! A frame's plants as the rods that joints are fitted to.

use glam::Vec3;

use super::frame::Frame;
use super::plant::Plant;
use crate::bake::Rod;
use crate::geometry::{Bounds, Instance};
use crate::skeleton::{Organ, Spray, SprayShape};

/// The share of its box that an instanced plant is taken to cover.
const COVER: f32 = 0.25;

impl Frame {
    /// Plant by plant: a rod for each organ and then for each spray, or one for the whole of an instance.
    pub(crate) fn rods(&self) -> Vec<Rod> {
        let (mut rods, instances) = (Vec::new(), self.leaning_instances());
        let mut instances = instances.iter();
        for plant in self.plants() {
            if plant.is_instanced() {
                rods.extend(instances.next().map(|instance| of_instance(plant, &instance)));
            } else {
                add_grown(plant, &mut rods);
            }
        }
        rods
    }
}

fn of_instance(plant: &Plant, instance: &Instance) -> Rod {
    let size = plant.bounds().size();
    Rod {
        id: (plant.identity.id, 0),
        parent: None,
        base: instance.position,
        tip: instance.position + instance.rotation * Vec3::Y * plant.height(),
        rotation: instance.rotation,
        area: COVER * size.x * size.y,
    }
}

fn area(organ: &Organ) -> f32 {
    organ.length * (organ.radii[0].abs() + organ.radii[1].abs()) * organ.count() as f32
}

fn add_grown(plant: &Plant, rods: &mut Vec<Rod>) {
    let (skeleton, first) = (plant.skeleton(), rods.len() as u32);
    rods.extend(skeleton.organs.iter().map(|organ| Rod {
        id: (plant.identity.id, organ.id),
        parent: organ.parent.map(|parent| first + parent),
        base: organ.base,
        tip: organ.end(),
        rotation: organ.rotation,
        area: area(organ),
    }));
    // A spray may hang or curl, so its rod ends in its middle.
    let measure = |shape: &SprayShape| -> (Vec3, f32) {
        let bounds = Bounds::of(shape.organs.iter().map(Organ::end));
        (bounds.centre(), shape.organs.iter().map(area).sum())
    };
    let shapes = if skeleton.sprays.is_empty() { &[] } else { plant.mesher().spray_shapes() };
    let measures: Vec<_> = shapes.iter().map(measure).collect();
    rods.extend(skeleton.sprays.iter().map(|spray: &Spray| {
        let (base, rotation, scale) = spray.placement(&skeleton.organs);
        let (middle, area) = measures[usize::from(spray.shape)];
        Rod {
            id: (plant.identity.id, spray.id),
            parent: Some(first + spray.stem),
            base,
            tip: base + rotation * middle * scale,
            rotation,
            area: area * scale * scale,
        }
    }));
}
