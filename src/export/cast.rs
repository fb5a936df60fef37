//! What there is in a scene to write, with names that are safe in every format.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::io::{self, Write};
use std::sync::Arc;

use glam::Vec3;

use crate::geometry::{Group, MaterialKind, Mesh, Optics, Vertex};
use crate::mesh::Material;
use crate::random::Key;
use crate::texture::Texture;

/// The species, and then the ground and each prop.
pub struct Cast {
    families: Vec<Family>,
    species: usize,
}

pub struct Family {
    /// As the user wrote it.
    pub title: String,
    /// Letters, digits and underscores of ASCII, and unique.
    pub name: String,
    pub surfaces: Vec<Surface>,
}

/// One material of one family.
pub struct Surface {
    /// Of ASCII and unique, as its family's is.
    pub name: String,
    /// Unique too, but with the title's own letters.
    pub label: String,
    pub material: MaterialKind,
    pub texture: Option<Arc<Texture>>,
    /// A typical colour of its vertices.
    pub tint: Vec3,
    /// A mirror's or a pane's.
    pub smooth: Option<Optics>,
}

/// One plant, prop or the ground.
pub struct Item<'a> {
    pub family: &'a Family,
    pub number: usize,
    pub mesh: &'a Mesh,
}

/// The part of a mesh that has one surface.
#[derive(Clone, Copy)]
pub struct Submesh<'a> {
    mesh: &'a Mesh,
    group: &'a Group,
}

/// OBJ names end at a blank, and `#` starts a comment.
pub fn plain(title: &str) -> String {
    title.chars().map(|c| if c.is_alphanumeric() || c == '-' { c } else { '_' }).collect()
}

fn identifier(title: &str, number: usize) -> String {
    // Blender cuts names at 63 bytes.
    let letters: String =
        title.chars().take(32).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    format!(
        "{}{letters}_{number}",
        if letters.starts_with(|c: char| c.is_ascii_digit()) { "_" } else { "" }
    )
}

impl Cast {
    pub fn new<'a>(
        species: impl ExactSizeIterator<Item = (&'a str, &'a [Material])>,
        fixtures: impl Iterator<Item = (&'a str, &'a Mesh)>,
    ) -> Self {
        let (mut cast, mut labels) =
            (Self { families: Vec::new(), species: species.len() }, HashSet::new());
        // The next number to try for each label, since thousands of props may share a title.
        let mut untried = HashMap::new();
        let of_fixture = |(title, mesh): (&'a str, &Mesh)| {
            let coat = |group: &Group| {
                let colours = mesh.vertices[group.vertices.clone()]
                    .iter()
                    .map(|it| Vec3::from(it.colour).as_dvec3());
                let tint = (colours.sum::<glam::DVec3>() / group.vertices.len() as f64).as_vec3();
                (
                    Material { material: group.material, texture: group.texture.clone(), tint },
                    Some(group.optics),
                )
            };
            (title, mesh.groups.iter().map(coat).collect::<Vec<_>>())
        };
        let of_species = |(title, materials): (&'a str, &[Material])| {
            (title, materials.iter().map(|it| (it.clone(), None)).collect())
        };
        for ((title, materials), number) in
            species.map(of_species).chain(fixtures.map(of_fixture)).zip(1..)
        {
            let (name, mut surfaces) = (identifier(title, number), Vec::<Surface>::new());
            for (Material { material, texture, tint }, optics) in materials {
                let numbered = |count: usize| {
                    format!(
                        "{}{}",
                        material.name(),
                        if count > 0 { (count + 1).to_string() } else { String::new() }
                    )
                };
                let stem = plain(title);
                let counts = untried.entry((stem.clone(), material.name())).or_insert(0..);
                let mut candidates = counts.map(|count| format!("{stem}_{}", numbered(count)));
                surfaces.push(Surface {
                    name: format!(
                        "{name}_{}",
                        numbered(surfaces.iter().filter(|it| it.material == material).count())
                    ),
                    label: candidates
                        .find(|label| labels.insert(label.clone()))
                        .unwrap_or_default(),
                    material,
                    texture,
                    tint,
                    smooth: optics.filter(|optics: &Optics| optics.is_smooth),
                });
            }
            cast.families.push(Family { title: title.to_owned(), name, surfaces });
        }
        cast
    }

    pub fn species(&self) -> &[Family] {
        &self.families[..self.species]
    }

    pub fn fixtures(&self) -> &[Family] {
        &self.families[self.species..]
    }

    pub fn surfaces(&self) -> impl Iterator<Item = &Surface> {
        self.families.iter().flat_map(|family| &family.surfaces)
    }
}

impl Family {
    pub fn surface_of(&self, group: &Group) -> &Surface {
        self.surfaces.iter().find(|surface| surface.is_of(group)).unwrap_or(&self.surfaces[0])
    }
}

impl Surface {
    fn is_of(&self, group: &Group) -> bool {
        (self.material, &self.texture) == (group.material, &group.texture)
    }

    /// Its typical colour, texture and all.
    pub fn colour(&self) -> Vec3 {
        self.tint * self.texture.as_ref().map_or(Vec3::ONE, |texture| texture.mean)
    }

    pub fn is_cutout(&self) -> bool {
        self.texture.as_ref().is_some_and(|texture| texture.is_cutout)
    }

    pub fn roughness(&self) -> f32 {
        match self.material {
            _ if self.smooth.is_some() => 0.0,
            MaterialKind::Leaf => 0.5,
            MaterialKind::Petal => 0.7,
            _ => 0.9,
        }
    }

    /// The share of the light that it scatters that goes through it.
    pub fn translucency(&self) -> f32 {
        if matches!(self.material, MaterialKind::Leaf | MaterialKind::Petal) { 0.35 } else { 0.0 }
    }

    /// A pane's share of the light that goes straight through.
    pub fn clearness(&self) -> f32 {
        self.smooth.map_or(0.0, |optics| optics.transmittance)
    }

    pub fn is_mirror(&self) -> bool {
        self.smooth.is_some() && self.clearness() == 0.0
    }

    /// From the output folder. Surfaces that look alike share it.
    pub fn texture_file(&self) -> Option<String> {
        let key = self
            .tint
            .to_array()
            .iter()
            .fold(Key(self.texture.as_ref()?.id), |key, it| key.with(it.to_bits().into()));
        Some(format!("textures/{}_{:012x}.png", self.material.name(), key.0 >> 16))
    }

    /// Its texture with the tint in it, since few formats can multiply by vertex colours.
    pub fn write_texture(&self, out: impl Write) -> io::Result<()> {
        self.texture.as_ref().map_or(Ok(()), |texture| texture.tinted(self.tint).write_png(out))
    }
}

/// The pieces of the items that have this surface.
pub fn pieces<'a>(items: &[Item<'a>], surface: &Surface) -> Vec<Submesh<'a>> {
    let own =
        items.iter().filter(|item| item.family.surfaces.iter().any(|it| std::ptr::eq(it, surface)));
    own.flat_map(Item::pieces).filter(|piece| surface.is_of(piece.group)).collect()
}

impl<'a> Item<'a> {
    pub fn pieces(&self) -> impl Iterator<Item = Submesh<'a>> + use<'a> {
        let mesh = self.mesh;
        mesh.groups.iter().map(move |group| Submesh { mesh, group })
    }
}

impl<'a> Submesh<'a> {
    pub fn vertices(&self) -> &'a [Vertex] {
        &self.mesh.vertices[self.group.vertices.clone()]
    }

    /// Zero if its mesh has none.
    pub fn velocities(&self) -> Cow<'a, [Vec3]> {
        let known = self.mesh.velocities.get(self.group.vertices.clone());
        known.map_or_else(|| vec![Vec3::ZERO; self.group.vertices.len()].into(), Cow::from)
    }

    pub fn triangle_count(&self) -> usize {
        self.group.triangles.len()
    }

    /// Its triangles' corners, and what to add to them for a list of vertices in which its own start at `first`.
    pub fn corners(&self, first: u32) -> (&'a [u32], u32) {
        (
            self.mesh.triangles[self.group.triangles.clone()].as_flattened(),
            first.wrapping_sub(self.group.vertices.start as u32),
        )
    }

    /// With that added.
    pub fn triangles(&self, first: u32) -> impl ExactSizeIterator<Item = [u32; 3]> + use<'a> {
        let (corners, shift) = self.corners(first);
        corners.as_chunks::<3>().0.iter().map(move |it| it.map(|corner| corner.wrapping_add(shift)))
    }

    /// Each of `pieces` with the number of its first vertex, when they are written as one mesh.
    pub fn numbered(pieces: &[Self]) -> impl Iterator<Item = (Self, u32)> {
        pieces.iter().scan(0, |next, &piece| {
            Some((piece, std::mem::replace(next, *next + piece.vertices().len() as u32)))
        })
    }

    pub fn count_vertices(pieces: &[Self]) -> usize {
        pieces.iter().map(|piece| piece.vertices().len()).sum()
    }

    pub fn count_triangles(pieces: &[Self]) -> usize {
        pieces.iter().map(Self::triangle_count).sum()
    }
}
