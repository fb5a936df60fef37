//! `grow --lods`. Each file is drawn here as an engine would draw it, and held to the plant in full.

use glam::{Quat, Vec2, Vec3, Vec3Swizzles, Vec4};
use image::RgbaImage;

use crate::workshop::*;

/// More triangles than any plant here has.
const IN_FULL: usize = 50_000_000;
/// Azimuths and elevations in degrees. None is a view by which cards are sized.
const VIEWS: [[f32; 2]; 4] = [[0.0, 3.0], [70.0, 15.0], [215.0, 0.0], [310.0, 25.0]];
const PIXELS: usize = 160;

/// Linear colours with straight alpha.
#[derive(Clone)]
struct Texture {
    width: usize,
    texels: Vec<Vec4>,
}

impl Texture {
    fn new(picture: &RgbaImage) -> Self {
        let decode =
            |it: f32| if it < 0.04045 { it / 12.92 } else { ((it + 0.055) / 1.055).powf(2.4) };
        let linear: Vec<f32> = (0..=255).map(|byte| decode(byte as f32 / 255.0)).collect();
        let texel = |it: &image::Rgba<u8>| {
            Vec3::from([0, 1, 2].map(|k| linear[usize::from(it[k])]))
                .extend(f32::from(it[3]) / 255.0)
        };
        Self { width: picture.width() as usize, texels: picture.pixels().map(texel).collect() }
    }

    fn at(&self, uv: Vec2) -> Vec4 {
        let size = Vec2::new(self.width as f32, (self.texels.len() / self.width) as f32);
        let place = uv * size - 0.5;
        let texel = |x: f32, y: f32| {
            let at = (place.floor() + Vec2::new(x, y)).rem_euclid(size).as_usizevec2();
            self.texels[at.y * self.width + at.x]
        };
        let share = place - place.floor();
        let row = |y: f32| texel(0.0, y).lerp(texel(1.0, y), share.x);
        row(0.0).lerp(row(1.0), share.y)
    }

    fn next_mipmap(&self) -> Self {
        let width = self.width / 2;
        let mean = |index: usize| {
            let first = 2 * (index / width * self.width + index % width);
            [0, 1, self.width, self.width + 1].iter().map(|k| self.texels[first + k] / 4.0).sum()
        };
        Self { width, texels: (0..self.texels.len() / 4).map(mean).collect() }
    }
}

struct Primitive {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    uvs: Vec<Vec2>,
    colours: Vec<Vec3>,
    triangles: Vec<[usize; 3]>,
    texture: Option<Texture>,
    is_cards: bool,
    is_double_sided: bool,
}

fn read(shop: &Workshop, level: usize) -> Vec<Primitive> {
    let file = gltf::Gltf::open(shop.path(&format!("o/lod/lod{level}.glb"))).unwrap();
    let blob = file.blob.as_deref();
    let primitive = |primitive: gltf::Primitive| {
        let (reader, material) = (primitive.reader(|_| blob), primitive.material());
        let png = material.pbr_metallic_roughness().base_color_texture().map(|it| {
            let gltf::image::Source::View { view, .. } = it.texture().source().source() else {
                panic!("the texture is not in the file")
            };
            &blob.unwrap()[view.offset()..][..view.length()]
        });
        let is_cards = material.name().unwrap().starts_with("atlas");
        if is_cards {
            assert_eq!(material.alpha_mode(), gltf::material::AlphaMode::Mask);
            assert!(png.unwrap() == std::fs::read(shop.path("o/lod/atlas.png")).unwrap());
        }
        assert_eq!(reader.read_tangents().is_some(), material.normal_texture().is_some());
        let corners: Vec<usize> =
            reader.read_indices().unwrap().into_u32().map(|it| it as usize).collect();
        Primitive {
            positions: reader.read_positions().unwrap().map(Vec3::from).collect(),
            normals: reader.read_normals().unwrap().map(Vec3::from).collect(),
            uvs: reader.read_tex_coords(0).unwrap().into_f32().map(Vec2::from).collect(),
            colours: reader.read_colors(0).unwrap().into_rgb_f32().map(Vec3::from).collect(),
            triangles: corners.as_chunks().0.to_vec(),
            texture: png
                .map(|png| Texture::new(&image::load_from_memory(png).unwrap().into_rgba8())),
            is_cards,
            is_double_sided: material.double_sided(),
        }
    };
    file.meshes().flat_map(|mesh| mesh.primitives().map(primitive).collect::<Vec<_>>()).collect()
}

fn count(level: &[Primitive]) -> usize {
    level.iter().map(|primitive| primitive.triangles.len()).sum()
}

/// The colour of each pixel that is covered, in a view of a sphere with this centre and radius.
fn draw(
    level: &[Primitive],
    (centre, radius): (Vec3, f32),
    [azimuth, elevation]: [f32; 2],
) -> Vec<Option<Vec3>> {
    let turn =
        Quat::from_rotation_x(elevation.to_radians()) * Quat::from_rotation_y(azimuth.to_radians());
    let mut nearest = vec![(f32::MIN, None); PIXELS * PIXELS];
    for part in level {
        let on_screen =
            |point: &Vec3| (turn * (point - centre) / radius + 1.0) * PIXELS as f32 / 2.0;
        let points: Vec<Vec3> = part.positions.iter().map(on_screen).collect();
        for &[i, j, k] in &part.triangles {
            let [a, b, c] = [i, j, k].map(|corner| points[corner].xy());
            let area = (b - a).perp_dot(c - a);
            if area == 0.0 || (area < 0.0 && !part.is_double_sided) {
                continue;
            }
            let low = a.min(b).min(c).ceil().as_usizevec2();
            let high = a.max(b).max(c).as_usizevec2();
            for y in low.y..=high.y.min(PIXELS - 1) {
                for x in low.x..=high.x.min(PIXELS - 1) {
                    let [a, b, c] = [a, b, c].map(|corner| corner - Vec2::new(x as f32, y as f32));
                    let [u, v, w] =
                        [b.perp_dot(c), c.perp_dot(a), a.perp_dot(b)].map(|it| it / area);
                    let depth = u * points[i].z + v * points[j].z + w * points[k].z;
                    if u.min(v).min(w) < 0.0 || depth < nearest[y * PIXELS + x].0 {
                        continue;
                    }
                    let uv = u * part.uvs[i] + v * part.uvs[j] + w * part.uvs[k];
                    let texel = part.texture.as_ref().map_or(Vec4::ONE, |texture| texture.at(uv));
                    if texel.w >= 0.5 {
                        nearest[y * PIXELS + x] = (depth, Some(part.colours[i] * texel.truncate()));
                    }
                }
            }
        }
    }
    nearest.into_iter().map(|pixel| pixel.1).collect()
}

fn sphere_around(level: &[Primitive]) -> (Vec3, f32) {
    let points = || level.iter().flat_map(|part| part.positions.iter().copied());
    let (low, high) = (points().fold(Vec3::MAX, Vec3::min), points().fold(Vec3::MIN, Vec3::max));
    (low.midpoint(high), low.distance(high) / 2.0)
}

/// Beside the plant in full, over all views: the cover, the mean colour, and the share of the
/// cover that is in its place to within a twentieth of the picture.
fn compare(level: &[Primitive], full: &[Primitive]) -> (f32, Vec3, f32) {
    const BLOCK: usize = PIXELS / 20;
    let mut sums = [Vec4::ZERO; 2];
    let mut shared = 0.0;
    for view in VIEWS {
        let mut blocks = vec![[0f32; 2]; PIXELS * PIXELS];
        for (side, model) in [level, full].into_iter().enumerate() {
            for (index, pixel) in draw(model, sphere_around(full), view).into_iter().enumerate() {
                if let Some(colour) = pixel {
                    sums[side] += colour.extend(1.0);
                    blocks[index / PIXELS / BLOCK * PIXELS + index % PIXELS / BLOCK][side] += 1.0;
                }
            }
        }
        shared += blocks.iter().map(|block| block[0].min(block[1])).sum::<f32>();
    }
    let ratios = sums[0] / sums[1];
    (ratios.w, ratios.truncate() / ratios.w, shared / sums[1].w)
}

/// Grows `s.ron`, and holds each level and the billboard to the plants in full. No channel of the colour may
/// be more than `palest` times theirs. Gives those levels.
fn check_chain(shop: &Workshop, budgets: &[usize], palest: f32) -> Vec<Vec<Primitive>> {
    let list: String = budgets.iter().map(|budget| format!(",{budget}")).collect();
    shop.run(&format!("grow s.ron --out o --frames last --no-preview --lods {IN_FULL}{list}"));
    let full = read(shop, 0);
    let mut levels = Vec::new();
    for index in 0..=budgets.len() {
        let level = read(shop, index + 1);
        let (cover, colour, in_place) = compare(&level, &full);
        let figures = format!(
            "{} triangles: cover {cover}, colour {colour}, {in_place} in place",
            count(&level)
        );
        println!("{figures}");
        // Cards are darker by the shade that their leaves would cast on each other.
        let (slack, darkest) = if index < budgets.len() { (0.08, 0.75) } else { (0.2, 0.65) };
        assert!((cover - 1.0).abs() < slack && in_place > 1.0 - 2.0 * slack, "{figures}");
        assert!(colour.min_element() > darkest && colour.max_element() < palest, "{figures}");
        assert!(colour.max_element() < 1.05 * palest * colour.min_element(), "{figures}");
        match budgets.get(index) {
            Some(&budget) => {
                assert!((budget * 4 / 5..=budget).contains(&count(&level)), "{figures}")
            }
            None => assert!(level.iter().all(|part| part.is_cards)),
        }
        levels.push(level);
    }
    for level in &mut levels {
        let (sharp_cover, sharp_colour, _) = compare(level, &full);
        let cards = level.iter().position(|part| part.is_cards).unwrap();
        for mipmap in 1..=3 {
            level[cards].texture = level[cards].texture.as_ref().map(Texture::next_mipmap);
            let (cover, colour, _) = compare(level, &full);
            let (cover, colour) = (cover / sharp_cover, colour / sharp_colour);
            let figures =
                format!("mipmap {mipmap} changes the cover by {cover} and the colour by {colour}");
            println!("{figures}");
            // A dark or a pale fringe would spread into the colour.
            assert!((cover - 1.0).abs() < 0.1 && colour.abs_diff_eq(Vec3::ONE, 0.08), "{figures}");
        }
    }
    levels
}

fn one_tree(species: &str, age: u32) -> Workshop {
    let scene = format!(
        r#"Scene(time: (end: {age}, frames: 2), photons: 20000, species: {{"p": "{}"}}, plants: [One(species: "p")])"#,
        shipped(&format!("scenes/species/trees/{species}.ron"))
    );
    Workshop::with(&[("s.ron", &scene)])
}

#[test]
fn a_tree_of_sprays_keeps_its_cover_and_colour_down_to_a_billboard() {
    // Cards show the leaves' grey undersides, which a GLB file of the plant in full cannot.
    let levels = check_chain(&one_tree("english_oak", 12), &[4000, 800], 1.35);
    assert!(count(&levels[2]) <= 12 && levels[1].len() <= 3, "too many triangles or draw calls");
    let (middle, _) = sphere_around(&levels[0]);
    let cards = levels[0].iter().find(|part| part.is_cards).unwrap();
    let mut outwardness = 0.0;
    for &[i, j, k] in &cards.triangles {
        let [a, b, c] = [i, j, k].map(|corner| cards.positions[corner]);
        assert!((b - a).cross(c - a).dot(cards.normals[i]) > 0.0, "a normal is behind its card");
        outwardness += cards.normals[i].dot((a - middle).normalize());
    }
    assert!(outwardness / cards.triangles.len() as f32 > 0.6);
}

#[test]
fn so_does_a_tree_of_real_leaves() {
    let shop = one_tree("oak", 15);
    check_chain(&shop, &[3000, 600], 1.08);
    let drawn = last_frame(shop.path("s.ron")).meshes().unwrap()[0].triangles().len();
    assert_near(count(&read(&shop, 0)) as f64, drawn as f64, 0.01 * drawn as f64);
}

/// Two red bushes stand at x = -4, and instanced blue ones at x = 4.
fn two_colours() -> Workshop {
    let species = |colour: &str| {
        format!(
            r#"Species(growth: LSystem(file: "m.l"), organs: {{"Leaf": Leaf(colours: ["{colour}"])}})"#
        )
    };
    let scene = r#"Scene(time: (frames: 2), species: {"red": "red.ron", "blue": "blue.ron"}, plants: [
        One(species: "red", at: (-4, 0, 0)), One(species: "red", at: (-4, 0, 3)),
        Stems(species: "blue", file: "stems.csv", instanced: true)])"#;
    let bush =
        "derivation length: 6\naxiom: !(0.02) A\nA -> F(0.3) Leaf(0.2) [+A] /(90) [-A] /(40) [&A]";
    Workshop::with(&[
        ("m.l", bush),
        ("red.ron", &species("#c02020")),
        ("blue.ron", &species("#2020c0")),
        ("stems.csv", "x,z\n4,0\n4,3\n4,-3"),
        ("s.ron", scene),
    ])
}

#[test]
fn several_plants_keep_their_own_colours_whether_instanced_or_not() {
    for level in check_chain(&two_colours(), &[2500], 1.08) {
        let picture = draw(&level, (Vec3::Y, 7.0), [0.0; 2]);
        let mut halves = [Vec3::ZERO; 2];
        for (index, pixel) in picture.into_iter().enumerate() {
            halves[index % PIXELS / (PIXELS / 2)] += pixel.unwrap_or(Vec3::ZERO);
        }
        assert!(halves[0].x > 5.0 * halves[0].z && halves[1].z > 5.0 * halves[1].x, "{halves:?}");
    }
}

#[test]
fn the_smallest_budgets_and_an_empty_scene_still_give_files() {
    let shop = two_colours();
    shop.run("grow s.ron --out o --frames last --no-preview --lods 40,9,1");
    let counts = [0, 1, 2, 3].map(|level| count(&read(&shop, level)));
    assert!((20..=40).contains(&counts[0]) && counts[1..] == [8, 0, 0], "{counts:?}");
    shop.write("s.ron", "Scene(time: (frames: 2))");
    shop.run("grow s.ron --out o --no-preview --lods 100");
    assert_eq!(count(&read(&shop, 1)), 0);
}
