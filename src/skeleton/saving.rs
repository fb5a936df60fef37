//! A skeleton in a checkpoint. [`Organ`] is public, so it does not get a serial form of its own.

use glam::{Quat, Vec3};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Form, Organ, OrganKind, Skeleton};

#[derive(Serialize, Deserialize)]
#[serde(remote = "OrganKind")]
enum KindFields {
    Stem,
    Leaf,
    Flower,
    Other,
    Root,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Organ")]
struct OrganFields {
    id: u64,
    parent: Option<u32>,
    #[serde(with = "KindFields")]
    kind: OrganKind,
    continues: bool,
    form: Form,
    base: Vec3,
    rotation: Quat,
    length: f32,
    radii: [f32; 2],
    colour: Vec3,
    opening: f32,
}

#[derive(Serialize, Deserialize)]
struct Saved(#[serde(with = "OrganFields")] Organ);

impl Serialize for Skeleton {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (
            self.organs.iter().copied().map(Saved).collect::<Vec<_>>(),
            &self.corners,
            &self.sites,
            &self.sprays,
        )
            .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Skeleton {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (organs, corners, sites, sprays) = <(Vec<Saved>, _, _, _)>::deserialize(deserializer)?;
        Ok(Self {
            organs: organs.into_iter().map(|saved| saved.0).collect(),
            corners,
            sites,
            sprays,
            ..Self::default()
        })
    }
}
