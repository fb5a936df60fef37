//! Loads a scene's `ground`.

use glam::{DVec2, Vec2, Vec3, Vec3Swizzles};

use super::placed_mesh::PlacedMesh;
use crate::colour::Colour;
use crate::error::Result;
use crate::geometry::{Ground, Heightfield, MaterialKind, Mesh, Optics, Terrain, mottle};
use crate::import::{Grid, Reader};
use crate::limits::EXTENT;
use crate::random::Key;
use crate::scene::ron::FieldPath;
use crate::scene::schema::ground::{
    FlatGround, GroundField, HeightmapGround, MeshGround, NoiseGround,
};

/// The seed moves the hills by up to so many wavelengths in x and in z.
const MAX_HILL_OFFSET: f32 = 100.0;
/// The size in metres of the smaller patches of colour on a mesh that has none of its own.
const MESH_PATCH_SIZE: f32 = 2.0;
/// A mesh that shows less than this share from above of what it shows along Z is probably on its side.
const MIN_PLAN_SHARE: f32 = 0.4;

pub struct LoadedGround {
    pub mesh: Mesh,
    pub terrain: Terrain,
    /// The map coordinates of the scene's origin, if its file has them.
    pub origin: Option<DVec2>,
}

pub fn load(
    field: &FieldPath,
    given: &GroundField,
    key: Key,
    reader: &mut Reader,
) -> Result<LoadedGround> {
    let ((terrain, origin), reflectance, colours) = match given {
        GroundField::Flat(flat) => {
            ((Heightfield::flat(flat.size.into()), None), flat.reflectance, &flat.colours)
        }
        GroundField::Noise(noise) => {
            ((hills(field, noise, key), None), noise.reflectance, &noise.colours)
        }
        GroundField::Heightmap(heightmap) => {
            (surveyed(field, heightmap, reader)?, heightmap.reflectance, &heightmap.colours)
        }
        GroundField::Mesh(mesh) => return modelled(field, mesh, reader),
    };
    let colours = if colours.is_empty() { earth_colours() } else { colours.clone() };
    let ground = Ground { terrain, reflectance, colours };
    Ok(LoadedGround { mesh: ground.mesh(), terrain: ground.terrain.into(), origin })
}

fn earth_colours() -> Vec<Colour> {
    FlatGround::RECORD.field("colours").constant()
}

fn modelled(field: &FieldPath, given: &MeshGround, reader: &mut Reader) -> Result<LoadedGround> {
    let placed = PlacedMesh {
        file: ("file", &given.file),
        at: given.at,
        turn: given.turn,
        tilt: given.tilt,
        scale: given.scale,
        up: given.up,
        colour: given.colour,
        texture: given.texture.as_deref(),
        kind: MaterialKind::Ground,
        optics: Optics::matte(given.reflectance, 0.0),
    };
    let earth = earth_colours();
    let mesh = placed.load(field, |at| mottle(&earth, at.xz(), MESH_PATCH_SIZE), reader)?;
    let place = field.at("file").place();
    let help = "say which axis of the file points up, as in `up: Z`";
    let Some(terrain) = Terrain::of_meshes(&[&mesh]) else {
        return Err(place
            .error("this ground has no top, since it stands on edge")
            .help(help)
            .into());
    };
    if !field.at("up").is_given() && !field.at("tilt").is_given() && is_on_its_side(&mesh) {
        reader.warn([place.warning("this ground seems to lie on its side").help(help)]);
    }
    Ok(LoadedGround { mesh, terrain, origin: None })
}

/// Whether it shows little of itself from above, and most of itself along Z.
fn is_on_its_side(mesh: &Mesh) -> bool {
    let mut shown = Vec3::ZERO.as_dvec3();
    for triangle in 0..mesh.triangles.len() {
        let [a, b, c] = mesh.corners(triangle);
        shown += (b - a).cross(c - a).abs().as_dvec3();
    }
    let shown = shown.as_vec3();
    shown.y < MIN_PLAN_SHARE * shown.z && shown.x < shown.z
}

fn hills(field: &FieldPath, noise: &NoiseGround, key: Key) -> Heightfield {
    let size = Vec2::from(noise.size);
    let wavelength = noise.wavelength.unwrap_or_else(|| {
        field.computed(NoiseGround::RECORD, "wavelength", size.max_element() / 2.0) as f32
    });
    let height = noise.height.unwrap_or(wavelength / 5.0);
    let [x, y, _] = noise.seed.map_or(key, Key).named("hills").three_units();
    Heightfield::hills(size, height, wavelength, Vec2::new(x, y) * MAX_HILL_OFFSET)
}

fn surveyed(
    field: &FieldPath,
    heightmap: &HeightmapGround,
    reader: &mut Reader,
) -> Result<(Heightfield, Option<DVec2>)> {
    let place = field.at("file").place();
    let grid = Grid::load(&field.file(&heightmap.file), &place, reader)?;
    let refuse = |why: &str| {
        let error = place.error(format!("cannot use {}: {why}", heightmap.file));
        error.help("a heightmap needs 2 by 2 points or more, and some heights")
    };
    if grid.columns.min(grid.rows()) < 2 {
        return Err(refuse("it has only one row or column").into());
    }
    let computed =
        |name: &str, value: f32| field.computed(HeightmapGround::RECORD, name, value) as f32;
    let side = |points: usize| computed("size", (points - 1) as f32 * grid.cell.unwrap_or(1.0));
    let size = Vec2::from(heightmap.size.unwrap_or_else(|| [grid.columns, grid.rows()].map(side)));
    let scale = match heightmap.height {
        Some(height) => height,
        None if grid.is_picture => computed("height", size.max_element() / 10.0),
        None => 1.0,
    };
    let limit = EXTENT as f32;
    let heights = grid.values.iter().map(|value| (value * scale).clamp(-limit, limit)).collect();
    let terrain = Heightfield::surveyed(size, grid.columns, heights);
    Ok((terrain.ok_or_else(|| refuse("none of its cells has data"))?, grid.middle))
}
