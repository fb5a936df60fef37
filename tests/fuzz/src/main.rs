//! Feeds one of Arbora's parsers, which the variable `PARSER` names. A refusal is fine, and a panic is not.

#![no_main]

use std::sync::LazyLock;

use arbora::internals::{edit_text, read_files};

static PARSER: LazyLock<String> = LazyLock::new(|| std::env::var("PARSER").expect("PARSER is set"));

const MODEL: &str = "derivation length: 1\naxiom: F";
const CPFG: &str = "lsystem: 1\nderivation length: 1\naxiom: F\nendlsystem\n";
const VIEW: &str = "function: a.func\nfunction set: a.fset\nsurface: a a.s 1\ncontour: 1 a.con\n";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let scene = |fields: &str| format!(r#"Scene(species: {{"p": "m.l"}}, {fields})"#);
    // The first file is the one that is opened, and the fuzzed bytes go by each of `names`.
    let read = |files: &[(&str, &str)], names: &[&str]| {
        let fixed = files.iter().map(|&(name, text)| (name, text.as_bytes()));
        read_files(&fixed.chain(names.iter().map(|&name| (name, bytes))).collect::<Vec<_>>());
    };
    let cpfg = |view: &str, name: &str| {
        let species = r#"Species(growth: LSystem(file: "m.l", view: "m.v"))"#;
        read(&[("s.ron", species), ("m.l", CPFG), ("m.v", view)], &[name]);
    };
    let in_scene =
        |fields: &str, name: &str| read(&[("s.ron", &scene(fields)), ("m.l", MODEL)], &[name]);
    match PARSER.as_str() {
        "model" => read(&[], &["m.l"]),
        "sys" => read(&[], &["m.sys"]),
        "ron" => read(&[], &["s.ron"]),
        "cpfg" => {
            cpfg("", "m.v");
            for line in VIEW.lines() {
                cpfg(line, line.split(' ').find(|word| word.contains('.')).unwrap());
            }
        }
        "table" => {
            read(&[("s.ron", r#"Species(growth: Preformed(orders: "t.csv"))"#)], &["t.csv"]);
            in_scene(r#"plants: [Stems(species: "p", file: "t.csv")]"#, "t.csv");
            in_scene(r#"ground: Heightmap(file: "t.csv")"#, "t.csv");
            in_scene(r#"ground: Heightmap(file: "t.asc")"#, "t.asc");
        }
        "grid" => {
            for name in ["a.tif", "a.xyz", "a.raw", "N46E007.hgt"] {
                in_scene(&format!("ground: Heightmap(file: {name:?})"), name);
            }
        }
        "mesh" => {
            for name in ["a.obj", "a.ply", "a.gltf"] {
                in_scene(&format!("props: [(mesh: {name:?})]"), name);
                in_scene(&format!("ground: Mesh(file: {name:?})"), name);
            }
        }
        "editor" => edit_text(&String::from_utf8_lossy(bytes)),
        other => panic!("there is no parser `{other}`"),
    }
});
