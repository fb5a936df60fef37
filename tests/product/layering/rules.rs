//! The layers of `src/`, and the search for imports that break them.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::imports::{Import, Sources};

/// The top-level modules, from the top row down. A module imports from the rows below its own, and
/// from its own row where that makes no circle.
const ROWS: [&[&str]; 9] = [
    &["main", "lib", "internals"],
    &["cli", "editor"],
    &["run"],
    &["scene"],
    &["sim"],
    &["growth", "export", "render", "import", "bake"],
    &["lsystem", "light", "ecology", "direction", "pose", "mesh"],
    &["skeleton", "raytrace"],
    &[
        "geometry", "curve", "colour", "error", "limits", "memory", "random", "saved", "schema",
        "texture",
    ],
];

/// For each file or module, those that it imports, each with one path as an example.
type Graph<'a> = BTreeMap<&'a str, BTreeMap<&'a str, &'a str>>;

/// Finds modules that have no row, imports from a higher row, and ways around the public API.
pub fn layer_violations(sources: &Sources) -> Vec<String> {
    let mut violations = Vec::new();
    for module in sources.files().into_iter().map(top_module).collect::<BTreeSet<_>>() {
        if row(module).is_none() {
            violations.push(format!("the module `{module}` has no row in ROWS"));
        }
    }
    // The compiler holds `cli` to the public API as long as it belongs to the binary.
    if sources.library_declares("cli") {
        violations.push("`cli` is part of the library, where it can use private items".into());
    }
    for Import { from, to, path, .. } in sources.imports() {
        let module = top_module(&from);
        if module == "cli" && path.split("::").any(|segment| segment == "internals") {
            violations.push(format!("{from} imports `{path}`, which is not public API"));
        } else if let (Some(own), Some(other)) = (row(module), row(top_module(&to)))
            && other < own
        {
            violations.push(format!("{from} imports `{path}` from {to}, which is in a higher row"));
        }
    }
    violations
}

/// Finds circles of files, and circles of modules that share a row.
pub fn circle_violations(sources: &Sources) -> Vec<String> {
    let imports = sources.imports();
    let mut files = Graph::new();
    let mut modules = Graph::new();
    for import in &imports {
        if import.uses_item {
            files.entry(&import.from).or_default().insert(&import.to, &import.path);
        }
        let from = top_module(&import.from);
        let to = top_module(&import.to);
        if from != to && row(from) == row(to) {
            modules.entry(from).or_default().insert(to, &import.path);
        }
    }
    let mut violations = Vec::new();
    for graph in [files, modules] {
        for circle in circles(&graph) {
            let mut message = format!("circle: {}", circle[0]);
            for pair in circle.windows(2) {
                message += &format!(" -> {} (`{}`)", pair[1], graph[pair[0]][pair[1]]);
            }
            violations.push(message);
        }
    }
    violations
}

fn top_module(file: &str) -> &str {
    file.split(['/', '.']).next().unwrap()
}

fn row(module: &str) -> Option<usize> {
    ROWS.iter().position(|row| row.contains(&module))
}

/// Enough circles to show every node that lies on one. Each ends with the node that it starts with.
fn circles<'a>(graph: &Graph<'a>) -> Vec<Vec<&'a str>> {
    let mut circles: Vec<Vec<&str>> = Vec::new();
    for &start in graph.keys() {
        if !circles.iter().any(|circle| circle.contains(&start)) {
            circles.extend(shortest_circle(graph, start));
        }
    }
    circles
}

/// Searches breadth first for a way from `start` back to itself.
fn shortest_circle<'a>(graph: &Graph<'a>, start: &'a str) -> Option<Vec<&'a str>> {
    let mut seen = BTreeSet::new();
    let mut routes = VecDeque::from([vec![start]]);
    while let Some(route) = routes.pop_front() {
        let Some(imported) = graph.get(route[route.len() - 1]) else { continue };
        for &next in imported.keys() {
            let longer = [&route[..], &[next]].concat();
            if next == start {
                return Some(longer);
            }
            if seen.insert(next) {
                routes.push_back(longer);
            }
        }
    }
    None
}
