//! A species' `organs`.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::colour::Colour;
use crate::error::Result;
use crate::geometry::{MaterialKind, Mesh};
use crate::import::Reader;
use crate::import::{mesh, picture};
use crate::scene::ron::document::Field;
use crate::skeleton::{Blade, FlowerLook, LeafLook, Looks, MeshLook, OrganKind, OrganLook};

const MAX_ORGANS: usize = 1000;
/// Of one leaf. They share one picture.
const MAX_TEXTURES: usize = 8;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub enum OrganField {
    Leaf(LeafLook),
    Flower(FlowerLook),
    Mesh {
        file: String,
        scale: Option<f32>,
        colour: Option<Colour>,
        #[serde(default)]
        kind: MeshKind,
    },
}

#[derive(Clone, Copy, Default, Deserialize)]
pub enum MeshKind {
    Leaf,
    Flower,
    #[default]
    Other,
}

/// Adds the organs to `looks`. One with the name of a default takes its place.
pub fn bind(
    map: &Field,
    organs: BTreeMap<String, OrganField>,
    looks: &mut Looks,
    reader: &mut Reader,
) {
    if organs.len() > MAX_ORGANS {
        map.refuse(
            format!("the species is past the limit of {MAX_ORGANS} kinds of organ"),
            "bind fewer",
        );
    }
    for (name, organ) in organs.into_iter().take(MAX_ORGANS) {
        let field = map.at(&name);
        if name.is_empty() || name.contains(|c: char| c.is_whitespace() || "<>:*()[]".contains(c)) {
            field.refuse(
                format!("`{name}` cannot be a module's name"),
                "use a letter, or a word such as `Leaf`",
            );
        }
        let Some(look) = map.document.keep(organ_look(&field, organ, reader)) else { continue };
        match looks.organs.iter_mut().find(|(bound, _)| *bound == name) {
            Some(default) => default.1 = look,
            None => looks.organs.push((name, look)),
        }
    }
}

fn organ_look(field: &Field, organ: OrganField, reader: &mut Reader) -> Result<OrganLook> {
    Ok(match organ {
        OrganField::Leaf(mut look) => {
            check_blade(field, look.blade(), look.size, &look.colours);
            field.at("variants").count(look.variants, 1..=MAX_TEXTURES);
            field.at("textures").count(look.textures.len() as f64, 0..=MAX_TEXTURES);
            if field.at("leaflets").count(look.leaflets, 1..=99).is_multiple_of(2) {
                field
                    .at("leaflets")
                    .refuse("leaflets come in pairs, with one at the tip", "give an odd number");
            }
            for (index, name) in look.textures.iter().enumerate().take(MAX_TEXTURES) {
                let (path, place) =
                    (field.document.source.sibling(name), field.at("textures").item(index).place());
                let picture = picture::load(&path, &place, reader)?;
                if !picture.is_cutout {
                    let warning = place.warning(
                        "this picture has no transparent part, so its leaves will be rectangles",
                    );
                    reader.warn([warning.help("save it as PNG, with alpha around the leaf")]);
                }
                look.pictures.push(picture);
            }
            OrganLook::Leaf(look)
        }
        OrganField::Flower(look) => {
            check_blade(field, look.petal(), look.size, &look.colours);
            field.at("petals").count(look.petals, 1..=200);
            field.at("whorls").count(look.whorls, 1..=20);
            field.at("spread").number(look.spread, 0.0..=180.0);
            field.at("tube").number(look.tube, 0.0..=20.0);
            field.at("centre").share(look.centre);
            OrganLook::Flower(look)
        }
        OrganField::Mesh { file, scale, colour, kind } => {
            let (path, place) = (field.document.source.sibling(&file), field.at("file").place());
            let (mut mesh, scale) =
                (Mesh::default(), field.at("scale").positive(scale.unwrap_or(1.0)) as f32);
            mesh::load(&path, Some(&place), reader)?
                .iter()
                .for_each(|part| part.append_to(&mut mesh));
            mesh.vertices
                .iter_mut()
                .for_each(|vertex| vertex.position = vertex.position.map(|x| x * scale));
            let is_painted = mesh.vertices.iter().any(|vertex| vertex.colour != [1.0; 3]);
            let colour = colour.map(|colour| colour.0).or(is_painted.then_some(glam::Vec3::ONE));
            let (kind, material) = match kind {
                MeshKind::Leaf => (OrganKind::Leaf, MaterialKind::Leaf),
                MeshKind::Flower => (OrganKind::Flower, MaterialKind::Petal),
                MeshKind::Other => (OrganKind::Other, MaterialKind::Bark),
            };
            OrganLook::Mesh(MeshLook::new(mesh, kind, material, colour))
        }
    })
}

fn check_blade(field: &Field, blade: Blade, size: f32, colours: &[Colour]) {
    field.at("size").positive(size);
    field.at("width").number(blade.width, 0.001..=10.0);
    field.at("curl").number(blade.curl, -720.0..=720.0);
    field.at("fold").number(blade.fold, -60.0..=60.0);
    field.at("sickle").number(blade.sickle, -1.0..=1.0);
    field.at("stalk").number(blade.stalk, 0.0..=0.9);
    field.at("segments").count(blade.segments, 2..=200);
    if colours.is_empty() {
        field
            .at("colours")
            .refuse("there are no colours", "give one or more, such as `[\"#5a7d2a\"]`");
    }
}
