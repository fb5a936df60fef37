//! Makes every level of detail of a frame's plants, and the atlas that they share.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::Vec3;
use rayon::prelude::*;

use super::atlas::{Atlas, Cell, Exemplar};
use super::budget::Form;
use super::cards::Cards;
use super::cover::Cover;
use super::moments::Moments;
use super::plan::{ClusterId, Plan};
use super::source::{Shape, Source};
use crate::geometry::{
    FrameGeometry, Instance, Instances, Material, MaterialKind, Mesh, Optics, PlantMesh, Prototype,
};
use crate::mesh::Detail;

/// Plants of more triangles than this, all told and without their sprays, are simplified before they are baked.
const MAX_SOURCE_TRIANGLES: usize = 10_000_000;
/// The first simplification is that for plants of so many pixels.
const SOURCE_PIXELS: f32 = 4096.0;
/// The atlas's side in texels, and the triangles of the finest level from which it has that.
const ATLAS_SIDES: [(usize, usize); 3] = [(2048, 5000), (1024, 500), (512, 0)];
/// To keep a plant's cover, its cards are scaled within the first range, and its billboard widened within the second.
const CARD_SCALES: [f32; 2] = [0.7, 1.4];
const BILLBOARD_WIDTHS: [f32; 2] = [0.9, 1.15];
/// A card stands for leaves that face many ways and hide much of the sky from each other, so it has little gloss.
const ROUGHNESS: f32 = 0.8;
const SPECULAR: f32 = 0.5;

pub struct Chain<T = PlantMesh> {
    /// The material of all cards. Their meshes count as a species of their own, after the scene's.
    pub atlas: Material,
    /// The meshes for each budget, and then those of the billboards.
    pub levels: Vec<Vec<T>>,
    /// Whether each of the billboards' cards has a back of its own.
    pub are_billboards_backed: bool,
}

/// The wood, the cards or the real organs of a shape at one level. Its mesh's runs tell what each vertex stands for.
pub struct Part<'a> {
    pub shape: &'a Shape<'a>,
    pub prototype: Prototype,
    /// Those of the shape's that are shown.
    pub copies: Vec<Instance>,
}

/// `sprays` are the prototypes of the shapes' sprays, and `species` is the number of the scene's species.
pub fn bake(shapes: &[Shape], sprays: &[Prototype], species: usize, budgets: &[usize]) -> Chain {
    let Chain { atlas, levels, are_billboards_backed } = parts(shapes, sprays, species, budgets);
    let levels = levels.into_iter().map(|parts| placed(parts, sprays)).collect();
    Chain { atlas, levels, are_billboards_backed }
}

/// The same, before the parts are copied to where they stand.
pub fn parts<'a>(
    shapes: &'a [Shape],
    sprays: &'a [Prototype],
    species: usize,
    budgets: &[usize],
) -> Chain<Part<'a>> {
    let sources = sources(shapes, sprays, budgets);
    let plan = Plan::new(&sources, budgets);
    let (exemplars, borrowed) = plan.exemplars();
    let finest = budgets.iter().copied().max().unwrap_or(0);
    let side = ATLAS_SIDES.iter().find(|it| finest >= it.1).map_or(0, |it| it.0);
    let Atlas { texture, cells } = Atlas::new(&exemplars, side);
    let mut atlas = Material::plain(MaterialKind::Leaf, Optics::PETAL, Vec3::ONE);
    atlas.texture = Some(Arc::new(texture));
    atlas.finish.roughness = Some(ROUGHNESS);
    atlas.finish.specular = Some(SPECULAR);

    let materials = Arc::new(vec![atlas.clone()]);
    let baked = Baked { plan: &plan, exemplars, borrowed, cells, materials, species };
    let of_source = |index: usize| baked.parts_by_level(index).into_iter();
    let mut parts: Vec<_> = (0..sources.len()).into_par_iter().map(of_source).collect();
    let mut levels = Vec::new();
    for forms in &plan.forms {
        let mut level = Vec::new();
        for ((&Source { shape, .. }, form), own) in sources.iter().zip(forms).zip(&mut parts) {
            for prototype in own.next().into_iter().flatten() {
                let copies = shape.copies.iter().filter(|copy| form.shows(copy.id));
                level.push(Part { shape, prototype, copies: copies.copied().collect() });
            }
        }
        levels.push(level);
    }
    let is_backed = |form: &Form| matches!(form, Form::Billboard { is_backed: true, .. });
    Chain { atlas, levels, are_billboards_backed: plan.forms[budgets.len()].iter().all(is_backed) }
}

/// A plan whose pictures have been drawn.
struct Baked<'a> {
    plan: &'a Plan<'a>,
    exemplars: Vec<Exemplar<'a>>,
    /// The index of each cluster's exemplar.
    borrowed: BTreeMap<ClusterId, usize>,
    /// By exemplar.
    cells: Vec<Vec<Cell>>,
    materials: Arc<Vec<Material>>,
    /// The species that cards count as.
    species: usize,
}

impl Baked<'_> {
    /// What one source is made of at each level.
    fn parts_by_level(&self, index: usize) -> Vec<Vec<Prototype>> {
        let (source, clouds) = (&self.plan.sources[index], &self.plan.clouds[index]);
        // A scene may have very many plants that are never more than billboards, and those are not measured.
        let triangles = self.plan.forms.iter().filter_map(|forms| match forms[index] {
            Form::Cloud(triangles) => Some(triangles),
            _ => None,
        });
        let cover = triangles.max().map(|triangles| Cover::new(source, triangles));
        let part = |species, mesh: Mesh| Prototype {
            species,
            mesh: mesh.into(),
            instances: Instances::default(),
        };

        let mut levels = Vec::new();
        for (level, cloud) in clouds.iter().enumerate() {
            let form = self.plan.forms[level][index];
            if form == Form::Whole {
                levels.push(vec![source.extract(&source.all_pieces())]);
                continue;
            }
            let cards = |scale: f32| self.mesh(level, index, scale);
            let range = if matches!(form, Form::Cloud(_)) { CARD_SCALES } else { BILLBOARD_WIDTHS };
            let scale = cover.as_ref().map(|cover| cover.matching_scale(cloud, range, cards));
            let mut parts = vec![part(self.species, cards(scale.unwrap_or(1.0) * form.widening()))];
            if matches!(form, Form::Cloud(_)) {
                parts.push(part(source.shape.species, cloud.wood.mesh.clone()));
                parts.push(source.extract(&cloud.real));
            }
            levels.push(parts);
        }
        levels
    }

    /// The cards of one source at one level.
    fn mesh(&self, level: usize, source: usize, scale: f32) -> Mesh {
        let mut mesh = Mesh { materials: self.materials.clone(), ..Mesh::default() };
        // Each corner goes with the nearest of what its card stands for.
        let assign = |id: ClusterId, mesh: &mut Mesh| {
            let (source, pieces) = (&self.plan.sources[source], &self.plan.cluster(id).pieces);
            for (vertex, index) in mesh.vertices.iter().zip(0..).skip(mesh.runs.len()) {
                mesh.runs.push([index, source.nearest(pieces, vertex.position.into())]);
            }
        };
        if let Form::Billboard { cards, is_backed, .. } = self.plan.forms[level][source] {
            let id = ClusterId::billboard(source);
            self.cards(id).add_billboard(cards, is_backed, scale, &mut mesh);
            assign(id, &mut mesh);
        }
        for index in 0..self.plan.clouds[source][level].clusters.len() {
            let id = ClusterId { level: Some(level), source, index };
            self.cards(id).add(scale, &mut mesh);
            assign(id, &mut mesh);
        }
        mesh.close_group_of(0);
        mesh
    }

    fn cards(&self, id: ClusterId) -> Cards<'_> {
        let exemplar = self.borrowed[&id];
        Cards {
            cluster: self.plan.cluster(id),
            exemplar: self.exemplars[exemplar].cluster,
            cells: &self.cells[exemplar],
            crown: &self.plan.sources[id.source].whole,
        }
    }
}

/// The shapes that have anything to show.
fn sources<'a>(shapes: &'a [Shape], sprays: &'a [Prototype], budgets: &[usize]) -> Vec<Source<'a>> {
    let detail = |shape: &Shape, coarseness: f32| {
        Detail::for_pixel(coarseness * shape.skeleton.bounds().size().max_element() / SOURCE_PIXELS)
    };
    let count = |coarseness: f32| -> usize {
        let counts = shapes
            .par_iter()
            .map(|it| it.mesher.count_triangles(&it.skeleton, detail(it, coarseness)));
        counts.sum()
    };
    let most = budgets.iter().copied().fold(MAX_SOURCE_TRIANGLES, usize::max);
    let mut coarseness = 0f32;
    while count(coarseness) > most {
        coarseness = (2.0 * coarseness).max(1.0);
    }
    let moments = |spray: &Prototype| -> Moments {
        (0..spray.mesh.triangles.len()).map(|it| Moments::of_triangle(&spray.mesh, it)).collect()
    };
    let moments: Vec<Moments> = sprays.iter().map(moments).collect();
    let source = |shape| Source::new(shape, detail(shape, coarseness), sprays, &moments);
    shapes.par_iter().map(source).filter(|source| !source.pieces.is_empty()).collect()
}

/// A copy of each part wherever it stands.
fn placed(parts: Vec<Part>, sprays: &[Prototype]) -> Vec<PlantMesh> {
    let shared = |it: &Prototype| Prototype {
        mesh: it.mesh.clone(),
        instances: Instances::default(),
        ..*it
    };
    let mut prototypes: Vec<Prototype> = sprays.iter().map(shared).collect();
    let mut instances = Instances::default();
    for part in parts {
        for copy in part.copies {
            instances.push(Instance { prototype: prototypes.len() as u32, ..copy });
        }
        prototypes.push(part.prototype);
    }
    FrameGeometry { meshes: Vec::new(), prototypes: prototypes.into(), instances }.flatten()
}
