//! Holds `src/` to its layers: no module imports from a higher row, and no files import each other
//! in a circle. Code under `#[cfg(test)]` is exempt.

mod imports;
mod rules;
mod tokens;

use std::fs;

use imports::Sources;
use rules::{circle_violations, layer_violations};

fn project() -> Sources {
    Sources::read(&|file| {
        fs::read_to_string(format!("{}/src/{file}", env!("CARGO_MANIFEST_DIR"))).ok()
    })
}

fn assert_none(violations: Vec<String>) {
    assert!(violations.is_empty(), "\n{}", violations.join("\n"));
}

#[test]
fn no_module_imports_from_a_higher_row() {
    assert_none(layer_violations(&project()));
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    assert_none(circle_violations(&project()));
}

#[test]
fn the_projects_imports_are_found() {
    let imports = project().imports();
    let found = |from: &str, to: &str| {
        imports.iter().any(|import| import.from.starts_with(from) && import.to.starts_with(to))
    };
    assert!(found("cli/", "run/"));
    assert!(found("growth/", "lsystem/"));
}

/// What the rules say about a made-up `src/`.
fn messages(files: &[(&str, &str)]) -> Vec<String> {
    let sources = Sources::read(&|wanted| {
        files.iter().find(|(name, _)| *name == wanted).map(|(_, text)| text.to_string())
    });
    let mut violations = layer_violations(&sources);
    violations.extend(circle_violations(&sources));
    violations
}

/// What the rules say about a `mesh` that holds `code`, below a `sim`.
fn mesh_messages(code: &str) -> Vec<String> {
    messages(&[
        ("lib.rs", "mod mesh; mod sim; pub use sim::Plant;"),
        ("sim.rs", "use crate::mesh::Tube; pub struct Plant;"),
        ("mesh.rs", code),
    ])
}

#[test]
fn an_import_from_a_higher_row_is_found_however_it_is_written() {
    for (code, path) in [
        ("use crate::sim::Plant;", "crate::sim::Plant"),
        ("use crate::{sim::{Plant as Other}};", "crate::sim::Plant"),
        ("use super::sim::*;", "super::sim::*"),
        ("use crate::sim::{self}; fn f(_: sim::Plant) {}", "sim::Plant"),
        ("pub use crate::Plant;", "crate::Plant"),
        ("fn f<'a>(_: &'a str) { g('\"', crate::sim::Plant::new()) }", "crate::sim::Plant::new"),
        ("mod inner { use super::super::Plant; }", "super::super::Plant"),
        ("#[cfg(test)] fn f() {} use crate::Plant;", "crate::Plant"),
    ] {
        let expected = format!("mesh.rs imports `{path}` from sim.rs, which is in a higher row");
        assert!(mesh_messages(code).contains(&expected), "{code}: {:?}", mesh_messages(code));
    }
}

#[test]
fn comments_strings_and_test_code_import_nothing() {
    for code in [
        "/// See [`crate::Plant`].\npub struct Tube;",
        "/* /* nested */ crate::Plant */",
        r##"const A: [&str; 2] = ["\" crate::Plant", r#"" crate::Plant"#];"##,
        "#[cfg(test)] use crate::{Plant};",
        "#[cfg(test)] mod tests { fn f() {} use crate::Plant; }",
        "#[cfg(test)] mod tests;",
    ] {
        assert_eq!(mesh_messages(code), [""; 0], "{code}");
    }
}

#[test]
fn a_module_without_a_row_is_refused() {
    let found = messages(&[("lib.rs", "mod extras;"), ("extras.rs", "")]);
    assert_eq!(found, ["the module `extras` has no row in ROWS"]);
}

#[test]
fn the_command_line_is_held_to_the_public_api() {
    let found = messages(&[("lib.rs", "mod cli;"), ("cli.rs", "")]);
    assert_eq!(found, ["`cli` is part of the library, where it can use private items"]);
    let found = messages(&[
        ("lib.rs", "pub mod internals; mod mesh;"),
        ("internals.rs", "pub use crate::mesh::Tube;"),
        ("mesh.rs", "pub struct Tube;"),
        ("main.rs", "mod cli;"),
        ("cli.rs", "use arbora::internals::Tube;"),
    ]);
    assert_eq!(found, ["cli.rs imports `arbora::internals::Tube`, which is not public API"]);
}

#[test]
fn a_circle_of_files_is_followed_through_reexports() {
    let with_last_file = |code| {
        messages(&[
            ("lib.rs", "mod mesh;"),
            ("mesh/mod.rs", "mod a; mod b; mod c; pub use a::A; pub use b::*; pub use c::c;"),
            ("mesh/a.rs", "use super::B; pub struct A;"),
            ("mesh/b.rs", "use crate::mesh::c; pub struct B;"),
            ("mesh/c.rs", code),
        ])
    };
    assert_eq!(with_last_file("pub fn c() {}"), [""; 0]);
    assert_eq!(
        with_last_file("pub fn c(_: super::A) {}"),
        ["circle: mesh/a.rs -> mesh/b.rs (`super::B`) -> mesh/c.rs (`crate::mesh::c`) \
          -> mesh/a.rs (`super::A`)"]
    );
}

#[test]
fn a_parent_is_in_a_circle_only_if_it_uses_the_child_that_uses_it() {
    let with_parent = |code| {
        messages(&[
            ("lib.rs", "mod mesh;"),
            ("mesh/mod.rs", code),
            ("mesh/a.rs", "use super::Shared; pub struct A;"),
        ])
    };
    assert_eq!(with_parent("mod a; pub(crate) use a::A; struct Shared;"), [""; 0]);
    assert_eq!(
        with_parent("mod a; pub use a::A; struct Shared(A);"),
        ["circle: mesh/a.rs -> mesh/mod.rs (`super::Shared`) -> mesh/a.rs (`A`)"]
    );
}

#[test]
fn modules_of_one_row_may_import_each_other_in_one_direction_only() {
    let with_light = |code| {
        messages(&[
            ("lib.rs", "mod light; mod mesh;"),
            ("light.rs", code),
            ("mesh/mod.rs", "pub mod a; pub mod b;"),
            ("mesh/a.rs", "use crate::light::Lamp;"),
            ("mesh/b.rs", "pub struct B;"),
        ])
    };
    assert_eq!(with_light("pub struct Lamp;"), [""; 0]);
    assert_eq!(
        with_light("pub struct Lamp(crate::mesh::b::B);"),
        ["circle: light -> mesh (`crate::mesh::b::B`) -> light (`crate::light::Lamp`)"]
    );
}
