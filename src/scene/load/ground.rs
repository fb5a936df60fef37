//! Loads a scene's `ground`.

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::heightmap::{self, Heightmap};
use super::placed_mesh::PlacedMesh;
use crate::colour::Colour;
use crate::error::Result;
use crate::geometry::{Ground, Heightfield, MaterialKind, Mesh, Optics, Terrain, Thinning, mottle};
use crate::import::Reader;
use crate::import::map::{MapFrame, MapUnit};
use crate::random::Key;
use crate::scene::ron::FieldPath;
use crate::scene::schema::ground::{FlatGround, GroundField, MeshGround, NoiseGround};
use crate::sim::{Seedling, StaticGeometry};

/// The seed moves the hills by up to so many wavelengths in x and in z.
const MAX_HILL_OFFSET: f32 = 100.0;
/// The size in metres of the smaller patches of colour on a mesh that has none of its own.
const MESH_PATCH_SIZE: f32 = 2.0;
/// A mesh that shows less than this share from above of what it shows along Z is probably on its side.
const MIN_PLAN_SHARE: f32 = 0.4;

pub struct LoadedGround {
    pub mesh: Mesh,
    pub terrain: Terrain,
    /// Where it lies on a map, if its file says.
    pub map: Option<MapFrame>,
    /// Whether its `size` is not that on the map.
    pub is_stretched: bool,
    /// If it has this, its `mesh` is only a stand-in.
    pub unmeshed: Option<UnmeshedGround>,
}

/// A ground that is thinned, and so can be meshed only once it is known where the plants stand.
pub struct UnmeshedGround {
    stride: usize,
    reflectance: f32,
    colours: Vec<Colour>,
}

pub fn load(
    field: &FieldPath,
    given: &GroundField,
    key: Key,
    reader: &mut Reader,
) -> Result<LoadedGround> {
    let unmapped = |heights| Heightmap { heights, map: None, is_stretched: false, stride: 1 };
    let (loaded, reflectance, colours) = match given {
        GroundField::Flat(flat) => {
            (unmapped(Heightfield::flat(flat.size.into())), flat.reflectance, &flat.colours)
        }
        GroundField::Noise(noise) => {
            (unmapped(hills(field, noise, key)), noise.reflectance, &noise.colours)
        }
        GroundField::Heightmap(grid) => {
            (heightmap::load(field, grid, reader)?, grid.reflectance, &grid.colours)
        }
        GroundField::Mesh(mesh) => return modelled(field, mesh, reader),
    };
    let Heightmap { heights, map, is_stretched, stride } = loaded;
    let colours = if colours.is_empty() { earth_colours() } else { colours.clone() };
    let ground = Ground { terrain: heights, reflectance, colours };
    let (mesh, unmeshed) = if stride > 1 {
        let stand_in = ground.mesh_of(vec![[0, ground.terrain.columns as u32, 1]]);
        (stand_in, Some(UnmeshedGround { stride, reflectance, colours: ground.colours }))
    } else {
        (ground.mesh(), None)
    };
    Ok(LoadedGround { mesh, terrain: ground.terrain.into(), map, is_stretched, unmeshed })
}

impl UnmeshedGround {
    /// Gives the ground its mesh, with all its points under the seedlings and the props.
    pub fn mesh(self, static_geometry: &mut StaticGeometry, seedlings: &[Seedling]) {
        let Self { stride, reflectance, colours } = self;
        let terrain = static_geometry.terrain.take();
        let Some(mut terrain) = terrain.and_then(Terrain::into_heightfield) else { return };
        let roots = seedlings.iter().map(|seedling| [seedling.site.root.xz(); 2]);
        let props = static_geometry.blas.meshes[1..].iter().map(|mesh| mesh.bounds());
        let footprints = roots.chain(props.map(|bounds| [bounds.min.xz(), bounds.max.xz()]));
        let thinning = Thinning::new(&terrain, stride, footprints);
        thinning.flatten(&mut terrain);
        let ground = Ground { terrain, reflectance, colours };
        static_geometry.replace_ground(ground.mesh_of(thinning.triangles()), ground.terrain.into());
    }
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
    let parts = placed.parts(field, reader)?;
    let footprint = placed.footprint(&parts);
    let is_on_map = given.on_map.unwrap_or(footprint.is_far_out());
    let map =
        is_on_map.then(|| MapFrame { origin: footprint.middle().round(), unit: MapUnit::METRES });
    let origin = map.map(|map| map.origin).unwrap_or_default();
    let mesh = placed.mesh(field, parts, origin, |at| mottle(&earth, at.xz(), MESH_PATCH_SIZE))?;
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
    Ok(LoadedGround { mesh, terrain, map, is_stretched: false, unmeshed: None })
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
