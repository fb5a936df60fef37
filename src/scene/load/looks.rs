//! Loads a species' `stems`, `organs` and `close_up`, with the meshes and pictures that they name.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::Vec3;

use super::flower;
use crate::error::Result;
use crate::geometry::{MaterialKind, Mesh};
use crate::import::{Reader, mesh, picture};
use crate::scene::ron::FieldPath;
use crate::scene::schema::species::{GrowthField, MeshKind, MeshOrgan, OrganField};
use crate::skeleton::{
    CloseUp, Lamina, Laterals, LeafLook, Looks, MeshLook, OrganKind, OrganLook, Pattern, StemLook,
};

pub fn check_stems(field: &FieldPath, look: &StemLook, growth: &GrowthField) {
    use GrowthField::{Climber, Custom, LSystem, Preformed};

    if look.colours.is_empty() {
        return;
    }
    let colours = field.at("colours");
    if matches!(growth, LSystem(_) | Preformed(_) | Climber(_) | Custom { .. }) {
        colours.refuse("only a `Tree` colours its stems by their diameter", "give one `colour`");
    }
    for replaced in ["colour", "twig_colour"] {
        if field.at(replaced).is_given() {
            let message = format!("`colours` takes the place of `{replaced}`");
            field.at(replaced).refuse(message, "leave out one of the two");
        }
    }
    if let Some(before) = look.colours.array_windows().position(|[thin, thick]| thick.0 <= thin.0) {
        colours.item(before + 1).refuse(
            "this diameter is not larger than the one before",
            "list the colours from thin wood to thick",
        );
    }
}

/// Refuses a pattern in the `close_up` of a species whose stems have bark of their own.
pub fn check_one_bark(species: &FieldPath) {
    for name in ["bark", "segments"] {
        let field = species.at("close_up").at(name);
        if field.is_given() && species.at("stems").at("bark").is_given() {
            field.refuse(
                format!("`stems.bark` takes the place of `close_up.{name}`"),
                "leave out one of the two",
            );
        }
    }
}

pub fn close_up(field: &FieldPath, mut look: CloseUp, reader: &mut Reader) -> CloseUp {
    if let Pattern::Picture { file } = &look.bark {
        let picture = picture::load(&field.file(file), &field.at("bark").place(), reader);
        let picture = field.document.keep(picture.map_err(Into::into));
        look.picture = picture.map(|picture| Arc::new(picture.without_holes()));
    }
    look
}

/// Adds the organs to `looks`. One with the name of a default takes its place.
pub fn add_organs(
    map: &FieldPath,
    organs: BTreeMap<String, OrganField>,
    looks: &mut Looks,
    reader: &mut Reader,
) {
    for (name, organ) in organs {
        let field = map.at(&name);
        if name.is_empty() || name.contains(|c: char| c.is_whitespace() || "<>:*()[]".contains(c)) {
            field.refuse(
                format!("`{name}` cannot be a module's name"),
                "use a letter, or a word such as `Leaf`",
            );
        }
        let look = match organ {
            OrganField::Leaf(look) => leaf_look(&field, look, reader).map(OrganLook::Leaf),
            OrganField::Flower(look) => Ok(OrganLook::Flower(flower::checked(&field, look))),
            OrganField::Mesh(organ) => mesh_look(&field, &organ, reader).map(OrganLook::Mesh),
        };
        let Some(look) = map.document.keep(look) else { continue };
        match looks.organs.iter_mut().find(|(bound, _)| *bound == name) {
            Some((_, default)) => *default = look,
            None => looks.organs.push((name, look)),
        }
    }
}

fn check_lamina(leaf: &FieldPath, look: &LeafLook, lamina: &Lamina) {
    let field = leaf.at("lamina");
    if look.card || !look.textures.is_empty() {
        field.refuse("a `lamina` paints its own textures", "leave out `card` and `textures`");
    }
    if let Some(margin) = &lamina.margin {
        if leaf.at("outline").is_given() {
            leaf.at("outline")
                .refuse("`lamina.margin` takes the place of `outline`", "leave out one of the two");
        }
        check_half(&field.at("margin"), margin, f32::INFINITY);
    }
    let veins = field.at("veins");
    let widest = match &lamina.margin {
        Some(margin) => margin.iter().fold(0.0, |most, [across, _]| across.max(most)),
        None => look.width / (1.0 - look.stalk) / 2.0,
    };
    check_half(&veins.at("ribs"), &lamina.veins.ribs, widest);
    match &lamina.veins.laterals {
        Laterals::To { ends } => check_half(&veins.at("laterals").at("ends"), ends, widest),
        Laterals::ToTeeth if lamina.teeth.is_none() => {
            veins
                .at("laterals")
                .refuse("this leaf has no teeth for its veins to run to", "give it `teeth`");
        }
        _ => {}
    }
}

fn check_half(list: &FieldPath, points: &[[f32; 2]], widest: f32) {
    if let Some(index) = points.iter().position(|&[across, _]| across <= 0.0) {
        list.item(index).refuse(
            "this point is not to the right of the midrib",
            "give only the right half, without the stalk's end and the tip",
        );
    }
    if let Some(index) = points.iter().position(|&[across, _]| across > widest) {
        let help = format!("keep it within {widest} of the midrib");
        list.item(index).refuse("this point is outside the blade", help);
    }
}

fn leaf_look(field: &FieldPath, mut look: LeafLook, reader: &mut Reader) -> Result<LeafLook> {
    if let Some(lamina) = &look.lamina {
        check_lamina(field, &look, lamina);
    }
    for (index, name) in look.textures.iter().enumerate() {
        let place = field.at("textures").item(index).place();
        let picture = picture::load(&field.file(name), &place, reader)?;
        if !picture.is_cutout {
            let warning = place
                .warning("this picture has no transparent part, so its leaves will be rectangles");
            reader.warn([warning.help("save it as PNG, with alpha around the leaf")]);
        }
        look.pictures.push(picture);
    }
    Ok(look)
}

fn mesh_look(field: &FieldPath, organ: &MeshOrgan, reader: &mut Reader) -> Result<MeshLook> {
    let mut mesh = Mesh::default();
    for part in mesh::load(&field.file(&organ.file), Some(&field.at("file").place()), reader)? {
        part.append_to(&mut mesh);
    }
    for vertex in &mut mesh.vertices {
        vertex.position = vertex.position.map(|x| x * organ.scale);
    }
    let is_painted = mesh.vertices.iter().any(|vertex| vertex.colour != [1.0; 3]);
    let colour = match organ.colour {
        Some(colour) => Some(colour.0),
        None if is_painted => Some(Vec3::ONE),
        None => None,
    };
    let (kind, material) = match organ.kind {
        MeshKind::Leaf => (OrganKind::Leaf, MaterialKind::Leaf),
        MeshKind::Flower => (OrganKind::Flower, MaterialKind::Petal),
        MeshKind::Other => (OrganKind::Other, MaterialKind::Bark),
    };
    Ok(MeshLook::new(mesh, kind, material, colour))
}
