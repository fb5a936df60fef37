//! Woods of life-size trees, and ten million instances.

use std::fs;

use crate::measure::{output, project};
use crate::program::{Cost, Program};
use crate::targets::Targets;

const LAST_FRAME: &[&str] = &["--frames", "last", "--no-preview"];
/// A wood has so many square metres for each tree that is sown, which is 460 a hectare as in `woodland.ron`.
const ROOM: f64 = 21.8;

pub fn small(targets: &mut Targets) {
    judge(targets, "200 life-size trees for 60 years", wood(200), Some(60.0), 3000.0);
}

pub fn large(targets: &mut Targets) {
    judge(targets, "2,000 life-size trees for 60 years", wood(2000), Some(600.0), 8000.0);
    let shrub = project("scenes/species/trees/shrub.ron");
    let shrubs = grow(&format!(
        r#"Scene(time: (end: 4, frames: 2), species: {{"s": {shrub:?}}}, competition: Domination,
            plants: [Scatter(species: "s", count: 10000000, size: (9500, 9500), age: (0, 15), instanced: true)])"#
    ));
    judge(targets, "ten million instances", shrubs, None, 4000.0);
}

fn judge(targets: &mut Targets, what: &str, cost: Cost, seconds: Option<f64>, megabytes: f64) {
    println!("{what}, with the last frame: {cost}");
    if let Some(seconds) = seconds {
        targets.at_most("  seconds", cost.seconds, seconds);
    }
    targets.at_most("  MB of memory", cost.memory_megabytes, megabytes);
}

/// Four species from seed, with the default light and photons.
fn wood(count: usize) -> Cost {
    let side = (ROOM * count as f64).sqrt();
    let [oak, beech, birch, pine] = ["english_oak", "beech", "weeping_birch", "scots_pine"]
        .map(|name| project(&format!("scenes/species/trees/{name}.ron")));
    grow(&format!(
        r#"Scene(time: (end: 60, frames: 2), ground: Flat(size: ({side}, {side})), competition: Light,
            species: {{"oak": {oak:?}, "beech": {beech:?}, "birch": {birch:?}, "pine": {pine:?}}},
            plants: [Scatter(mix: {{"oak": 5, "beech": 2, "birch": 2, "pine": 1}}, count: {count})])"#
    ))
}

fn grow(scene: &str) -> Cost {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("scene.ron");
    fs::write(&path, scene).unwrap();
    Program::current().grow(&path, LAST_FRAME)
}

/// Each species that has a yield table, on a plot without an edge, until its top height is 28 m or it is full grown.
pub fn yields(targets: &mut Targets) {
    for (name, years) in
        [("norway_spruce", 75), ("scots_pine", 120), ("beech", 110), ("english_oak", 120)]
    {
        let file = project(&format!("scenes/species/trees/{name}.ron"));
        let folder = tempfile::tempdir().unwrap();
        let scene = folder.path().join("scene.ron");
        fs::write(&scene, format!(
            r#"Scene(seed: 2, time: (end: {years}, frames: 2), ground: Flat(size: (24, 24)), periodic: true, competition: Light,
                species: {{"p": {file:?}}}, plants: [Scatter(species: "p", count: 346)])"#
        )).unwrap();
        output(
            Program::current()
                .command()
                .arg("grow")
                .arg(&scene)
                .arg("--out")
                .arg(folder.path().join("out"))
                .args(LAST_FRAME),
        );
        let table = yield_table(&fs::read_to_string(&file).unwrap());
        let (mut stems, mut diameters, mut tallest) = (Vec::new(), Vec::new(), 0.0);
        for row in fs::read_to_string(folder.path().join("out/population.csv")).unwrap().lines() {
            let cells: Vec<f64> =
                row.split(',').skip(8).take(3).filter_map(|cell| cell.parse().ok()).collect();
            let [count, height @ 12.0..=28.0, dbh] = cells[..] else { continue };
            let next = table.partition_point(|row| row[0] < height).clamp(1, table.len() - 1);
            let [low, high] = [table[next - 1], table[next]];
            let share = ((height - low[0]) / (high[0] - low[0])).clamp(0.0, 1.0);
            stems.push(count / (low[1] * (high[1] / low[1]).powf(share)));
            diameters.push(100.0 * dbh / (low[2] + (high[2] - low[2]) * share));
            tallest = height.max(tallest);
        }
        println!("{name}, up to a top height of {tallest:.1} m:");
        for (what, ratios, least, most) in
            [("stems", stems, 0.8, 2.5), ("mean diameter", diameters, 0.65, 1.25)]
        {
            targets.at_least(
                &format!("  {what} over the table's, at least"),
                ratios.iter().copied().fold(f64::MAX, f64::min),
                least,
            );
            targets.at_most("    and at most", ratios.iter().copied().fold(0.0, f64::max), most);
        }
    }
}

/// The rows of a species file's `yield_table`, which is on one line.
fn yield_table(species: &str) -> Vec<[f64; 3]> {
    let line = species.lines().find_map(|line| line.trim().strip_prefix("yield_table: ")).unwrap();
    ron::from_str(line.trim_end_matches(',')).unwrap()
}
