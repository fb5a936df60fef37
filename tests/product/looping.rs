//! Finished plants in wind: USD that has its topology once, and `--format skin`.

use glam::{Mat4, Quat, Vec3};
use gltf::animation::util::ReadOutputs;

use crate::workshop::*;

/// A simplified stem skips rings by length, which bending must not change.
#[test]
fn a_simplified_prototype_keeps_its_topology_in_a_gale() {
    let scene = format!(
        r#"Scene(time: (end: 0, frames: 4, fps: 6), wind: (speed: 20), instances: Growing, species: {{"p": {:?}}},
        plants: [Scatter(species: "p", count: 2, age: 70, instanced: true)])"#,
        shipped("scenes/species/sunflower.ron")
    );
    let shop = Workshop::with(&[("s.ron", &scene)]);
    shop.run("grow s.ron --out out --no-preview --format usda");
    assert!(!shop.read("out/usd/frame.0003.usda").contains("faceVertexIndices"));
}

const REED: &str =
    "derivation length: 12\naxiom: !(0.012) A\nA -> F(0.15) [&(50) Leaf(0.08)] /(137) A";
const HELD: &str = "time: (end: 12, frames: 12, fps: 12, remap: [(1, 12)])";
const WIND: &str = "wind: (speed: 8, period: 1)";

fn reed(more: &str) -> Workshop {
    Workshop::one_plant(REED, &format!("{HELD}, {WIND}, {more}"))
}

#[test]
fn a_steady_shot_has_its_topology_once() {
    let shop = reed("");
    shop.run("grow s.ron --out o --format usda --no-preview");
    let [still, frame] = ["static", "frame.0005"].map(|it| shop.read(&format!("o/usd/{it}.usda")));
    for name in ["faceVertexCounts", "faceVertexIndices", "primvars:st"] {
        assert!(still.contains(name) && !frame.contains(name), "{name}");
    }
    assert!(frame.contains("points") && frame.contains("velocities"));
    assert!(!frame.contains("displayColor"));

    shop.run("grow s.ron --out o --format usda --no-preview --no-velocities --resume");
    assert!(!shop.read("o/usd/frame.0005.usda").contains("velocities"));
    shop.run("jobs s.ron --out o --engine slurm --no-velocities");
    assert!(shop.read("o/jobs/frames.sbatch").contains("'--no-velocities'"));
}

#[test]
fn a_held_shot_has_the_same_bytes_however_it_is_shared_out() {
    // The second has a camera that is fitted, and detail that depends on it.
    for more in ["", "detail: (pixels: 8)"] {
        let shop = reed(more);
        shop.run("grow s.ron --out whole --no-preview");
        shop.run("grow s.ron --out tasks --prepare 6");
        shop.run("grow s.ron --out tasks --task --frames 7-12");
        shop.run("grow s.ron --out tasks --task --frames 1-6");
        shop.run("grow s.ron --out resumed --no-preview --frames 4-5");
        shop.run("grow s.ron --out resumed --no-preview --resume");
        for folder in ["tasks", "resumed"] {
            assert!(shop.contents(folder) == shop.contents("whole"), "{folder} with {more:?}");
        }
    }
}

#[test]
fn wood_whose_faces_change_in_the_wind_keeps_them_in_its_frames() {
    let shop = reed("close_up: (subdivide: 1)");
    shop.run("grow s.ron --out o --format usda --no-preview");
    assert!(!shop.read("o/usd/static.usda").contains("faceVertexIndices"));
}

/// The vertices of a skin at one of its keys, as the glTF specification works them out.
fn skinned(file: &gltf::Gltf, key: usize) -> Vec<Vec3> {
    let blob = file.blob.as_deref();
    let mut places: Vec<(Vec3, Quat)> =
        file.nodes().map(|it| (it.transform().decomposed().0.into(), Quat::IDENTITY)).collect();
    for channel in file.animations().next().unwrap().channels() {
        let place = &mut places[channel.target().node().index()];
        match channel.reader(|_| blob).read_outputs().unwrap() {
            ReadOutputs::Translations(mut all) => place.0 = all.nth(key).unwrap().into(),
            ReadOutputs::Rotations(all) => {
                place.1 = Quat::from_array(all.into_f32().nth(key).unwrap())
            }
            _ => panic!("a joint only moves and turns"),
        }
    }
    let mut world: Vec<Mat4> =
        places.iter().map(|&(at, turn)| Mat4::from_rotation_translation(turn, at)).collect();
    for node in file.nodes() {
        for child in node.children() {
            world[child.index()] = world[node.index()] * world[child.index()];
        }
    }
    let skin = file.skins().next().unwrap();
    let unbound = skin.reader(|_| blob).read_inverse_bind_matrices().unwrap();
    let joints: Vec<Mat4> = (skin.joints().zip(unbound))
        .map(|(joint, unbound)| world[joint.index()] * Mat4::from_cols_array_2d(&unbound))
        .collect();
    let mut vertices = Vec::new();
    for primitive in file.meshes().next().unwrap().primitives() {
        let reader = primitive.reader(|_| blob);
        let (own, weights) = (reader.read_joints(0).unwrap(), reader.read_weights(0).unwrap());
        let influences = own.into_u16().zip(weights.into_f32());
        for (at, (own, weights)) in reader.read_positions().unwrap().zip(influences) {
            let part =
                |k: usize| joints[usize::from(own[k])].transform_point3(at.into()) * weights[k];
            vertices.push((0..4).map(part).sum());
        }
    }
    vertices
}

#[test]
fn a_skin_follows_the_organs_and_ends_as_it_starts() {
    let shop = reed("");
    shop.run("grow s.ron --out o --format skin --no-preview");
    let file = gltf::Gltf::open(shop.path("o/skin/plants.glb")).unwrap();
    assert_eq!(skinned(&file, 0), skinned(&file, 12));
    let tip =
        |frame: usize| shop.organs("stem", &format!("s.ron --frame {frame}")).last().unwrap().tip();
    let (bound, start) = (skinned(&file, 0), tip(1));
    let gap = |index: &usize| bound[*index].distance(start);
    let nearest = (0..bound.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap();
    for frame in [4, 9] {
        let (found, wanted) =
            (skinned(&file, frame - 1)[nearest] - bound[nearest], tip(frame) - start);
        assert!(found.distance(wanted) < 0.05 * wanted.length(), "{found} for {wanted}");
    }
}

#[test]
fn a_skin_says_what_the_scene_lacks() {
    for (fields, help) in [
        (format!("time: (end: 12), {WIND}"), "remap: [(1, 12)]"),
        (HELD.to_owned(), "period: 10"),
        (format!("{HELD}, wind: (speed: 8)"), "period: 10"),
        (format!("{HELD}, wind: (speed: [(1, 2), (12, 9)], period: 1)"), "one value each"),
        (format!("{HELD}, {WIND}, season: Day([(1, 100), (12, 200)])"), "season: Day(200)"),
    ] {
        let shop = Workshop::one_plant(REED, &fields);
        shop.fails("grow s.ron --out o --format skin", 2, &["a skin", help]);
        assert!(!shop.path("o").exists());
    }
    reed("").fails("grow s.ron --format skin --prepare 4", 2, &["shared out"]);
    reed("").fails("jobs s.ron --format skin --engine slurm", 2, &["shared out"]);
}

#[test]
fn a_calm_a_hurricane_and_the_least_budget_give_a_finite_skin() {
    for (speed, triangles) in [(0, 1000), (150, 1000), (8, 8)] {
        let fields = format!("{HELD}, wind: (speed: {speed}, period: 1)");
        let shop = Workshop::one_plant(&REED.replace("0.012", "0.0001"), &fields);
        shop.run(&format!("grow s.ron --out o --format skin --no-preview --triangles {triangles}"));
        let file = gltf::Gltf::open(shop.path("o/skin/plants.glb")).unwrap();
        assert!(skinned(&file, 5).iter().all(|at| at.length() < 4.0), "at {speed}");
    }
}
