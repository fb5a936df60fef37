//! The looks that seasons add to a species: its fruit, and the shapes of what falls from its sprays.

use std::f32::consts::PI;

use glam::{Quat, Vec3};

use super::phenology::{Fruit, PETAL, Seasons};
use crate::colour::gradient;
use crate::skeleton::{FlowerLook, Form, Hinge, Looks, MeshLook, Organ, OrganLook};

/// Fallen leaves are copies of so many.
const LEAF_SHAPES: u16 = 4;
/// A petal that is by itself shows its outline more than one in a flower does.
const PETAL_SEGMENTS: u32 = 5;
/// A fruit's stalk is this thick for the whole length, and the fruit's colour is multiplied by this on it.
const STALK_RADIUS: f32 = 0.012;
const STALK_TINT: Vec3 = Vec3::new(0.35, 0.9, 0.35);

/// Of length 1, with its stalk.
fn fruit_look(fruit: &Fruit) -> MeshLook {
    const RINGS: u32 = 5;
    const SIDES: u32 = 7;
    let body = 1.0 - fruit.stalk;
    let mut profile =
        vec![(0.0, STALK_RADIUS, STALK_TINT), (fruit.stalk, STALK_RADIUS, STALK_TINT)];
    for ring in 1..=RINGS {
        let (sin, cos) = (PI * ring as f32 / RINGS as f32).sin_cos();
        profile.push((
            fruit.stalk + body * (1.0 - cos) / 2.0,
            body * fruit.width * sin.max(0.0) / 2.0,
            Vec3::ONE,
        ));
    }
    MeshLook::turned(&profile, SIDES)
}

/// What falls for a flower: one of its petals.
fn petal_look(flower: &FlowerLook) -> FlowerLook {
    let plain =
        FlowerLook { corolla: None, sepals: None, stamens: None, florets: None, ..flower.clone() };
    FlowerLook {
        petals: 1,
        whorls: 1,
        segments: Some(PETAL_SEGMENTS),
        centre: 0.0,
        tube: 0.0,
        ..plain
    }
}

impl Seasons {
    pub fn add_looks(&self, looks: &mut Looks) {
        let fruit = self.fruit.as_ref().map(|fruit| {
            (
                looks.named_or("Fruit", || OrganLook::Mesh(fruit_look(fruit))),
                gradient(&fruit.colours, 1.0),
            )
        });
        let petal = match looks.organ(Looks::FLOWER) {
            OrganLook::Flower(flower) if self.blossom.is_some() => Some(petal_look(flower)),
            _ => None,
        };
        let petal = petal.map(|look| looks.named_or(PETAL, || OrganLook::Flower(look)));
        if looks.spray_shapes.is_empty() {
            return;
        }
        let organ = |look: u16| {
            let mut organ = Organ::stub(0, None, Vec3::ZERO, Quat::IDENTITY, Vec3::ONE);
            looks.dress(&mut organ, look, 1.0, 1.0, 0.5);
            Organ { base: Vec3::ZERO, ..organ }
        };
        let leaf = |original: u16| Organ {
            form: Form::Copied { look: Looks::LEAF, hinge: Hinge::new(Quat::IDENTITY), original },
            colour: gradient(&self.autumn, 0.5),
            ..organ(Looks::LEAF)
        };
        let mut litter: Vec<Organ> = (0..LEAF_SHAPES).map(leaf).collect();
        if self.blossom.is_some() {
            litter.push(organ(petal.unwrap_or(Looks::FLOWER)));
        }
        if let Some((look, colour)) = fruit {
            litter.push(Organ { colour, ..organ(look) });
        }
        looks.litter = litter;
    }
}
