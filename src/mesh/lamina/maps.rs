//! The colours of a blade's two sides, of the light that comes through it, and its normals.

use std::sync::Arc;

use glam::Vec3;

use super::atlas::Texel;
use crate::colour::{gradient, luminance};
use crate::geometry::Finish;
use crate::mesh::raster::Raster;
use crate::random::Key;
use crate::skeleton::{Lamina, LeafLook};
use crate::texture::Texture;

/// Light that has been through a leaf, over what its upper side reflects. It is brighter and yellower.
const THROUGH: Vec3 = Vec3::new(1.45, 1.4, 0.45);
/// How much brighter than that the veins are, which have little chlorophyll.
const THROUGH_VEINS: Vec3 = Vec3::new(2.3, 1.75, 2.6);
/// The change of colour where the blade is most mottled.
const MOTTLE: Vec3 = Vec3::new(0.36, 0.26, 0.08);
/// The linear colour of dead tissue.
const FLECK: Vec3 = Vec3::new(0.085, 0.045, 0.016);

pub struct Maps {
    pub colour: Arc<Texture>,
    pub finish: Finish,
    /// What vertex colours are multiplied by, to leave the maps room for all that is paler than the leaf.
    pub gain: Vec3,
}

pub fn paint(raster: &Raster<Texel>, leaf: &LeafLook, look: &Lamina) -> Maps {
    let green = gradient(&leaf.colours, 0.5).max(Vec3::splat(1e-3));
    let vein = look.veins.colour.0;
    let stalk = look.stalk_colour.map_or(vein, |colour| colour.0);
    let underside = look.underside.map_or(1.3 * green + 0.5 * luminance(green), |colour| colour.0);
    let under_vein = vein.max(1.35 * underside);
    let through = green * THROUGH * look.translucency;

    let palest = [green * (1.0 + MOTTLE), under_vein, stalk, through * THROUGH_VEINS];
    let palest = palest.into_iter().fold(Vec3::ZERO, Vec3::max);
    let brightest = leaf.colours.iter().fold(green, |most, colour| most.max(colour.0));
    let gain = (palest / green).min(brightest.recip());
    let unit = (green * gain).recip();

    let key = Key(0).named(&format!("{leaf:?}"));
    let colour = raster.colour_map(key.named("colour"), true, move |texel| {
        let tissue = green * (1.0 + MOTTLE * texel.mottle);
        let veined = tissue.lerp(vein, (0.5 * texel.vein).max(0.11 * texel.net));
        (veined.lerp(FLECK, texel.fleck).lerp(stalk, texel.stalk) * unit, texel.alpha)
    });
    let underside = raster.colour_map(key.named("underside"), false, move |texel| {
        let tissue = underside * (1.0 + 0.4 * MOTTLE * texel.mottle - 0.22 * texel.net);
        let veined = tissue.lerp(under_vein, texel.vein);
        (veined.lerp(FLECK, texel.fleck).lerp(stalk, texel.stalk) * unit, 1.0)
    });
    let translucency = raster.colour_map(key.named("translucency"), false, move |texel| {
        let tissue = through * (0.92 + 1.3 * MOTTLE * texel.mottle);
        let veined = tissue.lerp(through * THROUGH_VEINS, texel.vein.max(0.55 * texel.net));
        (veined.lerp(FLECK, texel.fleck) * (1.0 - 0.8 * texel.stalk) * unit, 1.0)
    });
    let finish = Finish {
        normals: Some(raster.normal_map(key.named("normals"), |texel| texel.height)),
        underside: Some(underside),
        translucency: Some(translucency),
        roughness: Some(look.roughness),
        specular: None,
    };
    Maps { colour, finish, gain }
}
