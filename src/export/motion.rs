//! What is known of a shot's motion before its frames are written.

use std::sync::OnceLock;

use xxhash_rust::xxh3::Xxh3;

use crate::geometry::{FrameGeometry, Instances, Mesh};

#[derive(Default)]
pub struct Motion {
    pub has_velocities: bool,
    /// Whether the frame after the last would be the first again.
    pub loops: bool,
    /// Whether instanced plants stand still.
    pub has_still_instances: bool,
    pub held: Option<Held>,
}

/// The first frame of a shot in which nothing grows. The other frames need only say how they differ from it.
/// Every run makes it anew, so a frame's bytes do not depend on which others are asked for.
pub struct Held {
    pub first: FrameGeometry,
    /// Whether every frame is to have its topology.
    pub is_steady: bool,
    /// A hash of each of its arrays in USD, as text and as binary.
    pub(super) digests: [OnceLock<Vec<u64>>; 2],
    topology: u64,
}

impl Motion {
    pub fn is_steady(&self) -> bool {
        self.held.as_ref().is_some_and(|held| held.is_steady)
    }
}

impl Held {
    pub fn new(first: FrameGeometry, is_steady: bool) -> Self {
        Self { topology: topology(&first), first, is_steady, digests: Default::default() }
    }

    /// Whether a frame breaks the promise of a steady topology.
    pub fn is_broken_by(&self, frame: &FrameGeometry) -> bool {
        self.is_steady && topology(frame) != self.topology
    }
}

/// A hash of which organ has which vertices, and of which instances there are. Frames that agree in that can share
/// their faces and texture coordinates, though rounding may have left those a sliver or a last digit apart.
fn topology(geometry: &FrameGeometry) -> u64 {
    let mut hash = Xxh3::new();
    let mut add = |mesh: &Mesh, instances: &Instances| {
        for group in &mesh.groups {
            hash.update(bytemuck::bytes_of(&[group.material, group.vertices.end]));
        }
        hash.update(bytemuck::cast_slice(&mesh.runs));
        hash.update(bytemuck::cast_slice(&instances.ids));
        hash.update(bytemuck::cast_slice(&instances.prototypes));
    };
    add(&Mesh::default(), &geometry.instances);
    geometry.meshes.iter().for_each(|plant| add(&plant.mesh, &plant.sprays));
    geometry.prototypes.iter().for_each(|prototype| add(&prototype.mesh, &prototype.instances));
    hash.digest()
}
