//! The plants of one frame, as the path tracer, the exporters and the editor all take them.

use std::sync::Arc;

use glam::Vec3;
use rayon::prelude::*;

use super::instance::{Instance, Instances, Placement};
use super::triangle_mesh::{Mesh, Vertex};
use crate::colour::within_white;

#[derive(Clone, Default)]
pub struct FrameGeometry {
    /// The meshes of the plants that are not instances, in order of id. No mesh is empty.
    pub meshes: Vec<PlantMesh>,
    /// Each keeps its index from frame to frame. One that changes is left empty in a frame that does not use it.
    pub prototypes: Arc<[Prototype]>,
    pub instances: Instances,
}

/// One plant's triangles, in the scene's space.
#[derive(Clone)]
pub struct PlantMesh {
    pub id: usize,
    /// An index into the scene's species.
    pub species: usize,
    pub mesh: Arc<Mesh>,
    /// Its instanced sprays. Their prototypes are of its species, and hold no instances.
    pub sprays: Instances,
}

/// A shape that instances share.
#[derive(Clone)]
pub struct Prototype {
    pub species: usize,
    pub mesh: Arc<Mesh>,
    /// Copies within it, such as a tree's twigs. Their prototypes are of its species, and come before it.
    pub instances: Instances,
}

impl FrameGeometry {
    /// Counts the triangles of every instance too.
    pub fn count_triangles(&self) -> usize {
        let mut counts: Vec<usize> = Vec::with_capacity(self.prototypes.len());
        let instanced = |instances: &Instances, counts: &[usize]| -> usize {
            instances.prototypes.iter().map(|&prototype| counts[prototype as usize]).sum()
        };
        for prototype in self.prototypes.iter() {
            counts.push(prototype.mesh.triangles.len() + instanced(&prototype.instances, &counts));
        }
        let sprays: usize = self.meshes.iter().map(|plant| instanced(&plant.sprays, &counts)).sum();
        self.count_own_triangles() + sprays + instanced(&self.instances, &counts)
    }

    /// Counts the triangles of the plants that are not instances, without their sprays.
    pub fn count_own_triangles(&self) -> usize {
        self.meshes.iter().map(|plant| plant.mesh.triangles.len()).sum()
    }

    /// The sprays of all the plants that are not instances, in one list.
    pub fn sprays(&self) -> Instances {
        self.meshes.iter().flat_map(|plant| plant.sprays.iter()).collect()
    }

    /// Calls `visit` with the index and the placement in the scene of each prototype that the
    /// instance at `index` shows: its own, and then those within that.
    pub fn visit_instance(&self, index: usize, visit: &mut impl FnMut(usize, &Placement)) {
        let instance = self.instances.get(index);
        self.visit_prototype(instance.prototype as usize, &instance.placement(), visit);
    }

    fn visit_prototype(
        &self,
        prototype: usize,
        placement: &Placement,
        visit: &mut impl FnMut(usize, &Placement),
    ) {
        visit(prototype, placement);
        for inner in self.prototypes[prototype].instances.iter() {
            self.visit_prototype(
                inner.prototype as usize,
                &placement.of(&inner.placement()),
                visit,
            );
        }
    }

    /// A mesh for each plant, for the formats that cannot instance: first the plants that have their own,
    /// and then a copy for each instance.
    pub fn flatten(&self) -> Vec<PlantMesh> {
        let mut meshes: Vec<PlantMesh> =
            self.meshes.par_iter().map(|plant| self.with_sprays(plant)).collect();
        meshes.par_extend((0..self.instances.len()).into_par_iter().map(|index| self.copy(index)));
        meshes.retain(|plant| !plant.mesh.triangles.is_empty());
        meshes
    }

    fn with_sprays(&self, plant: &PlantMesh) -> PlantMesh {
        if plant.sprays.is_empty() {
            return plant.clone();
        }
        let mut parts = vec![(&*plant.mesh, Instance::new(0, 0).placement())];
        for spray in plant.sprays.iter() {
            parts.push((&self.prototypes[spray.prototype as usize].mesh, spray.placement()));
        }
        PlantMesh { mesh: Arc::new(joined(&parts)), sprays: Instances::default(), ..*plant }
    }

    fn copy(&self, index: usize) -> PlantMesh {
        let mut parts: Vec<(&Mesh, Placement)> = Vec::new();
        self.visit_instance(index, &mut |prototype, placement| {
            parts.push((&self.prototypes[prototype].mesh, *placement));
        });
        PlantMesh {
            id: self.instances.ids[index] as usize,
            species: self.prototypes[self.instances.prototypes[index] as usize].species,
            mesh: Arc::new(joined(&parts)),
            sprays: Instances::default(),
        }
    }
}

/// One mesh of placed parts, which have the same materials.
fn joined(parts: &[(&Mesh, Placement)]) -> Mesh {
    let moves = |(part, placement): &(&Mesh, Placement)| {
        placement.velocity != Vec3::ZERO || !part.velocities.is_empty()
    };
    let has_velocities = parts.iter().any(moves);
    let mut mesh = Mesh { materials: parts[0].0.materials.clone(), ..Mesh::default() };
    mesh.vertices.reserve_exact(parts.iter().map(|(part, _)| part.vertices.len()).sum());
    mesh.triangles.reserve_exact(parts.iter().map(|(part, _)| part.triangles.len()).sum());
    for material in 0..mesh.materials.len() {
        for (part, placement) in parts {
            append(part, material, placement, has_velocities, &mut mesh);
        }
        mesh.close_group_of(material);
    }
    mesh
}

/// Adds to `mesh` a placed copy of the triangles of `part` that have this material.
fn append(
    part: &Mesh,
    material: usize,
    placement: &Placement,
    has_velocities: bool,
    mesh: &mut Mesh,
) {
    let normal_matrix = placement.normal_matrix();
    let tint = if mesh.materials[material].kind.takes_tint() { placement.tint } else { Vec3::ONE };
    for group in part.groups.iter().filter(|group| group.material == material) {
        let shift = (mesh.vertices.len() as u32).wrapping_sub(group.vertices.start as u32);
        let triangles = part.triangles[group.triangles.clone()].iter();
        mesh.triangles
            .extend(triangles.map(|corners| corners.map(|corner| corner.wrapping_add(shift))));
        mesh.vertices.extend(part.vertices[group.vertices.clone()].iter().map(|vertex| {
            Vertex::new(
                placement.transform.transform_point3(vertex.position.into()),
                (normal_matrix * Vec3::from(vertex.normal)).normalize_or(Vec3::Y),
                vertex.uv,
                within_white(Vec3::from(vertex.colour) * tint),
            )
        }));
        if has_velocities {
            mesh.velocities.extend(group.vertices.clone().map(|vertex| {
                let own = part.velocities.get(vertex).copied().unwrap_or(Vec3::ZERO);
                placement.velocity + placement.transform.transform_vector3(own)
            }));
        }
    }
}

#[cfg(test)]
pub mod samples {
    use glam::Quat;

    use super::*;
    use crate::geometry::{MaterialKind, Optics, sphere_direction};
    use crate::random::Key;

    /// Leaves of one triangle each.
    pub fn soup(triangles: impl IntoIterator<Item = [Vec3; 3]>) -> Mesh {
        let mut mesh = Mesh::default();
        for [a, b, c] in triangles {
            let first = mesh.vertices.len() as u32;
            let normal = (b - a).cross(c - a).normalize_or(Vec3::Y);
            mesh.vertices.extend([a, b, c].map(|at| Vertex::new(at, normal, [0.0; 2], Vec3::ONE)));
            mesh.triangles.push([first, first + 1, first + 2]);
        }
        mesh.close_group(MaterialKind::Leaf, Optics::matte(0.0, 0.0));
        mesh
    }

    /// Five trees of four twigs of three leaves. Every level has triangles of its own, and every instance is
    /// turned about a random axis, stretched, tinted and moving.
    pub fn nested_forest() -> FrameGeometry {
        let mut random = Key(2).stream();
        let mut point = || Vec3::new(random.unit(), random.unit(), random.unit());
        let meshes =
            [4, 3, 2].map(|count| Arc::new(soup((0..count).map(|_| [point(), point(), point()]))));
        let mut copies = |prototype: u32, count: u64| -> Instances {
            let copy = |id: u64| {
                let turn = point();
                Instance {
                    position: point() * (1 + prototype) as f32,
                    rotation: Quat::from_axis_angle(sphere_direction(turn.x, turn.y), 6.0 * turn.z),
                    scale: point() + 0.4,
                    tint: point(),
                    velocity: point(),
                    ..Instance::new(id, prototype)
                }
            };
            (1..=count).map(copy).collect()
        };
        let within = [Instances::default(), copies(0, 3), copies(1, 4)];
        let prototypes = meshes.into_iter().zip(within).map(|(mesh, instances)| Prototype {
            species: 0,
            mesh,
            instances,
        });
        FrameGeometry {
            meshes: Vec::new(),
            prototypes: prototypes.collect(),
            instances: copies(2, 5),
        }
    }

    #[test]
    fn a_flattened_leaf_is_where_its_twig_and_its_tree_put_it() {
        let forest = nested_forest();
        let flat = forest.flatten();
        assert_eq!(flat.iter().map(|plant| plant.id).collect::<Vec<_>>(), [1, 2, 3, 4, 5]);
        assert_eq!(forest.count_triangles(), 5 * (2 + 4 * (3 + 3 * 4)));
        assert_eq!(
            flat.iter().map(|plant| plant.mesh.triangles.len()).sum::<usize>(),
            forest.count_triangles()
        );

        // The last triangle of all, carried outward one level at a time.
        let chain = [
            forest.prototypes[1].instances.get(2),
            forest.prototypes[2].instances.get(3),
            forest.instances.get(4),
        ];
        let mut corners = forest.prototypes[0].mesh.corners(3);
        let (mut colour, mut velocity) = (Vec3::ONE, Vec3::ZERO);
        for level in chain {
            corners =
                corners.map(|corner| level.position + level.rotation * (level.scale * corner));
            colour *= level.tint;
            velocity = level.velocity + level.rotation * (level.scale * velocity);
        }
        let [a, b, c] = corners;
        let (mesh, last) = (&flat[4].mesh, flat[4].mesh.vertices.len() - 1);
        assert!(Vec3::from(mesh.vertices[last].position).distance(c) < 1e-5);
        assert!(
            Vec3::from(mesh.vertices[last].normal).distance((b - a).cross(c - a).normalize())
                < 1e-4
        );
        assert!(Vec3::from(mesh.vertices[last].colour).distance(colour) < 1e-6);
        assert!(mesh.velocities[last].distance(velocity) < 1e-5);
    }
}
