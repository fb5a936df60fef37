//! The editor's server, over plain HTTP. `tests/editor` drives its page in a browser.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use crate::workshop::*;

struct Server {
    process: Child,
    host: String,
}

impl Server {
    fn start(shop: &Workshop, folder: &str, scene: &str) -> Self {
        let mut command = shop.command(&format!("edit {scene} --port 0 --quiet"));
        let mut process =
            command.current_dir(shop.path(folder)).stdout(Stdio::piped()).spawn().unwrap();
        let address =
            BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        assert!(address.starts_with("http://127.0.0.1:"));
        Self { process, host: address["http://".len()..].trim_end_matches('/').to_owned() }
    }

    fn raw(&self, request: &str) -> (u16, Vec<u8>) {
        let (mut stream, mut answer) = (TcpStream::connect(&self.host).unwrap(), Vec::new());
        stream.write_all(request.replace("HOST", &self.host).as_bytes()).unwrap();
        stream.read_to_end(&mut answer).unwrap();
        let head = answer.windows(4).position(|it| it == b"\r\n\r\n").unwrap();
        (str::from_utf8(&answer[9..12]).unwrap().parse().unwrap(), answer.split_off(head + 4))
    }

    fn get(&self, path: &str) -> (u16, Vec<u8>) {
        self.raw(&format!("GET {path} HTTP/1.1\r\nHost: HOST\r\n\r\n"))
    }

    fn state(&self) -> Value {
        serde_json::from_slice(&self.get("/state/0").1).unwrap()
    }

    /// The new state, or why the edit was refused.
    fn edit(&self, edit: Value) -> Result<Value, String> {
        let body = edit.to_string();
        let head = format!(
            "POST /edit HTTP/1.1\r\nHost: HOST\r\nContent-Type: application/json\r\nContent-Length: {}",
            body.len()
        );
        match self.raw(&format!("{head}\r\n\r\n{body}")) {
            (200, state) => Ok(serde_json::from_slice(&state).unwrap()),
            (_, why) => Err(String::from_utf8(why).unwrap()),
        }
    }

    fn set(&self, file: usize, path: Value, value: f64) -> Value {
        self.edit(json!({"number": {"file": file, "path": path, "value": value, "gesture": value.to_bits() >> 20}})).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

const MODEL: &str = "#define LENGTH 1\nderivation length: 3\naxiom: A\nA -> F(LENGTH)[+A]A\n";

#[test]
fn it_answers_only_its_own_page_and_serves_no_path() {
    let shop = Workshop::one_plant(MODEL, "");
    let server = Server::start(&shop, "", "s.ron");
    assert_eq!([server.get("/").0, server.get("/main.js").0], [200, 200]);
    for headers in [
        "Host: example.test",
        "",
        "Host: HOST\r\nOrigin: http://example.test",
        "Host: HOST\r\nOrigin: null",
        "Host: HOST\r\nSec-Fetch-Site: cross-site",
    ] {
        assert_eq!(
            server.raw(&format!("GET /state/0 HTTP/1.1\r\n{headers}\r\n\r\n")).0,
            403,
            "{headers}"
        );
    }
    for path in ["/s.ron", "/../m.l", "/%2e%2e/m.l", "//m.l", "/frame/../m.l"] {
        assert_eq!(server.get(path).0, 404, "{path}");
    }
    let post = |headers: &str| {
        server.raw(&format!("POST /edit HTTP/1.1\r\nHost: HOST\r\n{headers}\r\n\r\n\"save\"")).0
    };
    assert_eq!(
        [
            post("Content-Length: 99999999999"),
            post("Content-Length: 6\r\nContent-Type: text/plain")
        ],
        [413, 415]
    );
    assert!(
        server
            .edit(json!({"number": {"file": 9, "path": [], "value": 1, "gesture": 0}}))
            .unwrap_err()
            .contains("no such file")
    );
    let port = server.host.split(':').nth(1).unwrap();
    shop.fails(&format!("edit s.ron --port {port}"), 1, &[port, "--port"]);
    shop.fails("edit lost.ron", 2, &["lost.ron"]);
}

#[test]
fn an_unsaved_edit_shows_the_vertices_that_grow_writes_once_it_is_saved() {
    let shop = Workshop::one_plant(MODEL, "");
    let server = Server::start(&shop, "", "s.ron");
    let old = server.state()["version"]["number"].clone();
    let new = server.set(1, json!(["LENGTH"]), 2.5)["version"]["number"].clone();
    assert_eq!(
        (server.get(&format!("/frame/{old}/30")).0, shop.read("m.l")),
        (410, MODEL.to_owned())
    );
    let packet = server.get(&format!("/frame/{new}/30")).1;
    let (packet, length) = packet.split_last_chunk().unwrap();
    let (words, index) = packet.split_at(packet.len() - u32::from_le_bytes(*length) as usize);
    let count = serde_json::from_slice::<Value>(index).unwrap()["meshes"][0]["vertices"][1]
        .as_u64()
        .unwrap() as usize;
    server.edit(json!("save")).unwrap();
    shop.run("grow s.ron --out o --frames 30 --format ply --no-preview");
    let floats = words[..4 * count]
        .as_chunks()
        .0
        .iter()
        .map(|bytes| f32::from_ne_bytes(*bytes))
        .collect::<Vec<_>>();
    assert!(
        floats
            .chunks(11)
            .map(glam::Vec3::from_slice)
            .eq(Ply::read(&shop.path("o/ply/frame.0030.ply")).points)
    );
}

#[test]
fn saving_keeps_the_encoding_and_line_ends_and_adds_only_the_default_that_changed() {
    let text = "\u{feff}// Lierre d'été\r\nSpecies(\r\n  growth: Climber(up: 0.10), // up\r\n)\r\n";
    let wide = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let shop = Workshop::new();
    fs::write(shop.path("c.ron"), wide(text)).unwrap();
    let server = Server::start(&shop, "", "c.ron");
    server.set(0, json!(["growth", "up"]), 0.2);
    server.set(0, json!(["growth", "branch_angle", 1]), 50.0);
    assert!(
        server.set(0, json!(["growth", "gap"]), -1.0)["error"]
            .as_str()
            .unwrap()
            .contains("`gap` cannot be -1")
    );
    assert!(server.edit(json!("undo")).unwrap()["error"].is_null());
    server.set(0, json!(["ecology", "max_radius"]), 2.0);
    server.edit(json!("save")).unwrap();
    let wanted = text
        .replace("0.10", "0.2, branch_angle: (35.0, 50)")
        .replace("// up", "// up\r\n  ecology: (max_radius: 2),");
    assert!(fs::read(shop.path("c.ron")).unwrap() == wide(&wanted));
}

#[test]
fn named_curves_and_those_of_cpfg_can_be_changed() {
    let shop = Workshop::with(&[
        (
            "m.l",
            "function: a.ron\nfunction: b.func\nderivation length: 1\naxiom: F(func(1, 0.5) + func(2, 0.5))",
        ),
        ("a.ron", "Curve(shape: Linear) // plain"),
        ("b.func", "range: 0.0 1.0\r\npoints: 4\r\n0.0 0.0\r\n0.3 1.0\r\n0.6 1.0\r\n1.0 0.0\r\n"),
    ]);
    let server = Server::start(&shop, "", "m.l");
    let change = |file: usize, change: Value| {
        let path = server.state()["files"][file]["curves"][0]["path"].clone();
        server.edit(json!({"curve": {"file": file, "path": path, "change": change, "gesture": 1}}))
    };
    change(1, json!({"add": [0.5, 2]})).unwrap();
    change(1, json!({"move": [1, [1.5, 3]]})).unwrap();
    assert!(change(2, json!({"remove": 1})).unwrap_err().contains("at least 4"));
    change(2, json!({"add": [0.4, 0.5]})).unwrap();
    assert!(change(2, json!({"remove": 3})).unwrap()["error"].is_null());
    server.edit(json!("save")).unwrap();
    assert_eq!(
        shop.read("a.ron"),
        "Curve(shape: Keys([(x: 0, y: 0), (x: 0.5, y: 3), (x: 1, y: 1)])) // plain"
    );
    assert_eq!(
        shop.read("b.func"),
        "range: 0.0 1.0\r\npoints: 4\r\n0.0 0.0\r\n0.3 1.0\r\n0.4 0.5\r\n1.0 0.0\r\n"
    );
}

#[test]
fn it_overwrites_no_file_that_has_changed_or_is_outside_the_project() {
    let shop = Workshop::with(&[("m.l", MODEL)]);
    fs::create_dir(shop.path("project")).unwrap();
    let scene = r#"Scene(seed: 1, species: {"p": "../m.l"}, plants: [One(species: "p")])"#;
    shop.write("project/s.ron", scene);
    let server = Server::start(&shop, "project", "s.ron");
    server.set(0, json!(["seed"]), 2.0);
    server.set(1, json!(["LENGTH"]), 3.0);
    shop.write("project/s.ron", &scene.replace("seed: 1", "seed: 7"));
    let why = server.edit(json!("save")).unwrap_err();
    assert!(
        why.contains("s.ron has changed on disk") && why.contains("m.l is outside the project"),
        "{why}"
    );
    assert!(shop.read("m.l") == MODEL && shop.read("project/s.ron").contains("seed: 7"));
    assert_eq!(server.edit(json!({"revert": 0})).unwrap()["files"][0]["numbers"][0]["text"], "7");
}
