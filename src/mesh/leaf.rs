//! A leaf: an outlined blade, a textured card or a life-like blade, on a stalk.

use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::blade::FlatBlade;
use super::lamina::LaminaTemplates;
use super::paint;
use super::stamp::{AreaVectors, stamp};
use crate::geometry::{Finish, Mesh, Vertex};
use crate::random::Key;
use crate::skeleton::{Blade, Form, Lamina, LeafLook, Organ};
use crate::texture::Texture;

/// How many differently curled copies of a leaf a plant draws from.
const CURLS: usize = 8;
/// The radius of a stalk, over its leaf's length.
const STALK_RADIUS: f32 = 0.009;
/// The radius of a prism of three sides, over its mean width.
const PRISM_RADIUS: f32 = 0.605;

#[derive(Debug)]
pub struct Leaf {
    /// Copies of unit size in which blade and stalk are one mesh. A card or a compound leaf has none.
    whole: Vec<Mesh>,
    /// Copies of the blade alone, and the stalk to go with them.
    blades: Vec<Mesh>,
    /// One for each of `whole`, and one for each of `blades`.
    whole_areas: Vec<AreaVectors>,
    blade_areas: Vec<AreaVectors>,
    stalk: Mesh,
    stalk_share: f32,
    /// Over the leaf's length.
    stalk_radius: f32,
    /// A card for each texture, without curl or fold.
    flats: Vec<Mesh>,
    /// What its vertex colours are multiplied by.
    pub gain: Vec3,
    pub finish: Finish,
}

impl Leaf {
    pub fn new(look: &LeafLook) -> (Self, Option<Arc<Texture>>) {
        let blade = Blade { stalk: 0.0, width: look.width / (1.0 - look.stalk), ..look.blade() };
        if let Some(lamina) = &look.lamina {
            return Self::life_like(look, lamina, blade);
        }
        let (mut leaf, texture) = Self::templates(look, blade);
        let areas = |copies: &[Mesh]| {
            copies.iter().map(|copy| AreaVectors::new(copy, texture.as_deref())).collect()
        };
        leaf.whole_areas = areas(&leaf.whole);
        leaf.blade_areas = areas(&leaf.blades);
        (leaf, texture)
    }

    /// One that has no blade yet.
    fn bare(look: &LeafLook) -> Self {
        Self {
            whole: Vec::new(),
            blades: Vec::new(),
            whole_areas: Vec::new(),
            blade_areas: Vec::new(),
            stalk: stalk(),
            stalk_share: look.stalk,
            stalk_radius: STALK_RADIUS,
            flats: Vec::new(),
            gain: Vec3::ONE,
            finish: Finish::default(),
        }
    }

    fn life_like(look: &LeafLook, lamina: &Lamina, blade: Blade) -> (Self, Option<Arc<Texture>>) {
        let LaminaTemplates { blades, flats, coverage, maps, atlas } =
            LaminaTemplates::new(look, lamina, blade, CURLS);
        let area = |copy: &Mesh| AreaVectors::new(copy, None).scaled(coverage);
        let mut leaf = Self {
            blade_areas: blades.iter().map(area).collect(),
            blades,
            flats,
            stalk_radius: PRISM_RADIUS * lamina.veins.width * (1.0 - look.stalk),
            gain: maps.gain,
            finish: maps.finish,
            ..Self::bare(look)
        };
        for (vertex, index) in leaf.stalk.vertices.iter_mut().zip(0u8..) {
            vertex.uv = atlas.stalk_uv(f32::from(index % 3) / 2.0, vertex.position[1]);
            vertex.colour = maps.gain.into();
        }
        (leaf, Some(maps.colour))
    }

    fn templates(look: &LeafLook, blade: Blade) -> (Self, Option<Arc<Texture>>) {
        let mut leaf = Self::bare(look);
        if !look.card && look.pictures.is_empty() {
            leaf.blades = FlatBlade::new(blade).leaves(CURLS);
            if look.leaflets == 1 {
                leaf.whole = FlatBlade::new(look.blade()).leaves(CURLS);
            }
            return (leaf, None);
        }

        let is_drawn = look.pictures.is_empty();
        let variants = if is_drawn { look.variants } else { 0 };
        let drawn: Vec<Texture> = (0..variants).map(|k| paint::leaf(blade, k)).collect();
        let cells: Vec<&Texture> =
            drawn.iter().chain(look.pictures.iter().map(|it| &**it)).collect();
        let texture = Texture::strip(&cells);
        let back = if is_drawn { paint::BACK } else { 0.0 };
        // A drawn texture takes the leaf's colour. The user's keeps its own, and is only dimmed by it.
        let brightest = look.colours.iter().fold(Vec3::ZERO, |most, colour| most.max(colour.0));
        let gain = if is_drawn { texture.mean() } else { brightest }.max(Vec3::splat(1e-3)).recip();
        let copies = |card: FlatBlade, count: usize| {
            let mut copies = card.leaves(count.next_multiple_of(cells.len()));
            for (copy, cell) in copies.iter_mut().zip((0..cells.len()).cycle()) {
                for (vertex, point) in copy.vertices.iter_mut().zip(card.points()) {
                    let across = (cell as f32 + 0.5 + point.x / blade.width) / cells.len() as f32;
                    vertex.uv = [across, (point.y - back) / (1.0 - back)];
                    vertex.colour = gain.into();
                }
            }
            copies
        };
        leaf.blades = copies(FlatBlade::card(blade, back), CURLS);
        leaf.flats = copies(FlatBlade::card(Blade { curl: 0.0, fold: 0.0, ..blade }, back), 2);
        // The stalk shares the card's material, so it needs a texel that is no hole.
        let on_midrib = |k: u32| Vec2::new(0.5 / cells.len() as f32, 0.4 + 0.02 * k as f32);
        let solid = (0..25).map(on_midrib).find(|&uv| texture.covers(uv)).unwrap_or(on_midrib(0));
        for vertex in &mut leaf.stalk.vertices {
            vertex.uv = solid.into();
            vertex.colour = (gain * 0.7).into();
        }
        leaf.gain = gain;
        (leaf, Some(Arc::new(texture)))
    }

    fn is_whole(&self, organ: &Organ) -> bool {
        !self.whole.is_empty() && matches!(organ.form, Form::Look(_))
    }

    /// How many vertices and triangles this leaf has.
    pub fn size(&self, organ: &Organ) -> (usize, usize) {
        let size = |mesh: &Mesh| (mesh.vertices.len(), mesh.triangles.len());
        if self.is_whole(organ) {
            return size(&self.whole[0]);
        }
        let (blade, stalk) = (size(&self.blades[0]), size(&self.stalk));
        if self.stalk_share > 0.0 { (blade.0 + stalk.0, blade.1 + stalk.1) } else { blade }
    }

    /// The organ's blade, as an organ of its own.
    pub fn blade(&self, organ: &Organ) -> Organ {
        Organ {
            base: organ.base.lerp(organ.end(), self.stalk_share),
            rotation: organ.blade_rotation(),
            length: organ.length * (1.0 - self.stalk_share),
            ..*organ
        }
    }

    /// The area of one side of its real outline.
    pub fn area(&self, organ: &Organ) -> f32 {
        let pick = pick(organ);
        if self.is_whole(organ) {
            return self.whole_areas[pick % self.whole.len()].area(organ);
        }
        self.blade_areas[pick % self.blades.len()].area(&self.blade(organ))
    }

    /// Meshes it as two triangles: a flat card, or else a diamond.
    pub fn mesh_plain(&self, organ: &Organ, diamond: &Mesh, mesh: &mut Mesh) {
        let organ = &self.within_maps(organ);
        let flat = self.flats.get(pick(organ) % self.flats.len().max(1));
        let blade = if self.is_whole(organ) { *organ } else { self.blade(organ) };
        stamp(flat.unwrap_or(diamond), &blade, mesh);
    }

    pub fn mesh(&self, organ: &Organ, mesh: &mut Mesh) {
        let organ = &self.within_maps(organ);
        let pick = pick(organ);
        if self.is_whole(organ) {
            return stamp(&self.whole[pick % self.whole.len()], organ, mesh);
        }
        if self.stalk_share > 0.0 {
            let length = organ.length * self.stalk_share;
            let radii = [organ.length * self.stalk_radius; 2];
            stamp(&self.stalk, &Organ { length, radii, ..*organ }, mesh);
        }
        stamp(&self.blades[pick % self.blades.len()], &self.blade(organ), mesh);
    }

    /// A lamina's maps leave room for summer's colours. Autumn's may not fit, and clipping would turn them green.
    #[inline]
    fn within_maps(&self, organ: &Organ) -> Organ {
        let is_lamina = self.finish.underside.is_some();
        let excess =
            if is_lamina { (organ.colour * self.gain).max_element().max(1.0) } else { 1.0 };
        Organ { colour: organ.colour / excess, ..*organ }
    }
}

/// Chooses the copy that a leaf has for life.
fn pick(organ: &Organ) -> usize {
    match organ.form {
        Form::Copied { original, .. } => original.into(),
        _ => Key(organ.id).with(0).0 as usize,
    }
}

/// An open prism of three sides.
fn stalk() -> Mesh {
    let mut mesh = Mesh::default();
    for (along, side) in
        [0.0, 1.0].into_iter().flat_map(|along| (0..3).map(move |side| (along, side)))
    {
        let (sin, cos) = (std::f32::consts::TAU * side as f32 / 3.0).sin_cos();
        let outward = Vec3::new(sin, 0.0, cos);
        mesh.vertices.push(Vertex::new(outward.with_y(along), outward, [0.5, 0.0], Vec3::ONE));
    }
    for k in 0..3 {
        let next = (k + 1) % 3;
        mesh.push_quad([k, next, next + 3, k + 3]);
    }
    mesh
}
