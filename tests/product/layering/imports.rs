//! Finds what each source file imports, and which file defines it.
//!
//! Only paths are followed. A method call names no file, so it is no import.

use std::collections::{BTreeMap, BTreeSet};

use super::tokens::{is_word, tokens};

/// A path that one file names and another file defines. Files are given relative to `src/`.
pub struct Import {
    pub from: String,
    pub to: String,
    pub path: String,
    /// False for a re-export, and for the name of a module: neither needs the other file's code.
    pub uses_item: bool,
}

/// The modules of the library and the binary, by their full paths.
#[derive(Default)]
pub struct Sources {
    modules: BTreeMap<Path, Module>,
}

type Path = Vec<String>;

#[derive(Default)]
struct Module {
    file: String,
    defined: BTreeSet<String>,
    /// The names that `use` binds, with the paths that they stand for.
    bindings: BTreeMap<String, Path>,
    /// Paths that end in `*`.
    globs: Vec<Path>,
    used: BTreeSet<Path>,
    reexported: BTreeSet<Path>,
}

/// Where a path leads: to a module, or to an item that the module defines.
struct Target {
    module: Path,
    is_item: bool,
}

const LIBRARY: &str = "arbora";
const BINARY: &str = "main";
const ITEM_KEYWORDS: [&str; 7] = ["const", "enum", "fn", "static", "struct", "trait", "type"];
/// Bounds a chain of re-exports, because globs may lead back to where they started.
const MAX_REEXPORTS: usize = 6;

impl Sources {
    /// Follows the `mod` declarations from `lib.rs` and `main.rs`. `read` gives a file's text.
    pub fn read(read: &dyn Fn(&str) -> Option<String>) -> Self {
        let mut sources = Self::default();
        for (root, file) in [(LIBRARY, "lib.rs"), (BINARY, "main.rs")] {
            if let Some(text) = read(file) {
                sources.add_module(vec![root.into()], file, &tokens(&text), read);
            }
        }
        sources
    }

    pub fn files(&self) -> BTreeSet<&str> {
        self.modules.values().map(|module| module.file.as_str()).collect()
    }

    pub fn library_declares(&self, name: &str) -> bool {
        self.modules.contains_key(&vec![LIBRARY.to_owned(), name.to_owned()])
    }

    pub fn imports(&self) -> Vec<Import> {
        let mut imports = Vec::new();
        for (name, module) in &self.modules {
            for path in module.used.union(&module.reexported) {
                let Some(target) = self.resolve(name, path, 0) else { continue };
                let to = &self.modules[&target.module].file;
                let is_crate_root = !target.is_item && target.module.len() == 1;
                if *to != module.file && !is_crate_root {
                    imports.push(Import {
                        from: module.file.clone(),
                        to: to.clone(),
                        path: path.join("::"),
                        uses_item: target.is_item && module.used.contains(path),
                    });
                }
            }
        }
        imports
    }

    fn add_module(
        &mut self,
        name: Path,
        file: &str,
        tokens: &[&str],
        read: &dyn Fn(&str) -> Option<String>,
    ) {
        let mut module = Module { file: file.into(), ..Module::default() };
        let mut rest = tokens;
        while !rest.is_empty() {
            let before = &tokens[..tokens.len() - rest.len()];
            rest = match rest {
                ["mod", child, ";", after @ ..] => {
                    let child = joined(&name, child);
                    let stem = child[1..].join("/");
                    let (file, text) = [format!("{stem}.rs"), format!("{stem}/mod.rs")]
                        .into_iter()
                        .find_map(|file| read(&file).map(|text| (file, text)))
                        .unwrap_or_else(|| panic!("no file holds the module {stem}"));
                    self.add_module(child, &file, &super::tokens::tokens(&text), read);
                    after
                }
                ["mod", child, "{", after @ ..] => {
                    let (body, after) = after.split_at(block_length(after));
                    self.add_module(joined(&name, child), file, body, read);
                    after
                }
                ["use", after @ ..] if after.first() != Some(&"<") => {
                    let is_public = matches!(before, [.., "pub"] | [.., ")"]);
                    module.add_use_tree(Vec::new(), after, is_public)
                }
                [keyword, item, after @ ..] if ITEM_KEYWORDS.contains(keyword) => {
                    if !before.ends_with(&["'"]) {
                        module.defined.insert(item.to_string());
                    }
                    if is_word(item) && after.first() != Some(&"::") { after } else { &rest[1..] }
                }
                // A field's name is no path.
                [_, ":", after @ ..] => after,
                [word, ..] if is_word(word) && !matches!(before, [.., "::"]) => {
                    let (path, after) = split_path(rest);
                    if path.len() > 1 || !before.ends_with(&["."]) {
                        module.used.insert(path);
                    }
                    after
                }
                _ => &rest[1..],
            };
        }
        self.modules.insert(name, module);
    }

    /// Follows `path` as it is written in the module `from`. Gives `None` for local names and for
    /// other crates.
    fn resolve(&self, from: &Path, path: &[String], reexports: usize) -> Option<Target> {
        let mut target = Target { module: from.clone(), is_item: false };
        for (at, segment) in path.iter().enumerate() {
            match segment.as_str() {
                _ if target.is_item => break,
                "crate" => target.module.truncate(1),
                LIBRARY if at == 0 => target.module = vec![LIBRARY.into()],
                "super" => target.module.truncate(target.module.len() - 1),
                "self" => {}
                "*" => target.is_item = true,
                name => {
                    let is_last = at + 1 == path.len();
                    target = self.look_up(&target.module, name, is_last, reexports)?;
                }
            }
        }
        Some(target)
    }

    /// Finds `name` in the module `within`. A function may share its name with a module, so the
    /// last segment of a path means the item and any other means the module.
    fn look_up(
        &self,
        within: &Path,
        name: &str,
        is_last: bool,
        reexports: usize,
    ) -> Option<Target> {
        if reexports > MAX_REEXPORTS {
            return None;
        }
        let module = self.modules.get(within)?;
        let child = joined(within, name);
        let binding = module.bindings.get(name);
        let is_defined = module.defined.contains(name);
        if self.modules.contains_key(&child) && !(is_last && (is_defined || binding.is_some())) {
            return Some(Target { module: child, is_item: false });
        }
        if let Some(path) = binding {
            return self.resolve(within, path, reexports + 1);
        }
        if is_defined {
            return Some(Target { module: within.clone(), is_item: true });
        }
        module.globs.iter().find_map(|glob| {
            let prefix = &glob[..glob.len() - 1];
            let source = self.resolve(within, prefix, reexports + 1)?;
            if source.is_item {
                return None;
            }
            self.look_up(&source.module, name, is_last, reexports + 1)
        })
    }
}

impl Module {
    /// Records the tree of a `use` that follows `prefix`, and returns the tokens after the tree.
    fn add_use_tree<'a, 't>(
        &mut self,
        mut prefix: Path,
        tokens: &'a [&'t str],
        is_public: bool,
    ) -> &'a [&'t str] {
        let (name, after) = match tokens {
            ["::", after @ ..] => return self.add_use_tree(prefix, after, is_public),
            [segment, "::", after @ ..] => {
                return self.add_use_tree(joined(&prefix, segment), after, is_public);
            }
            ["{", after @ ..] => {
                let mut rest = after;
                loop {
                    rest = match rest {
                        ["}", after @ ..] => return after,
                        [",", after @ ..] => after,
                        _ => self.add_use_tree(prefix.clone(), rest, is_public),
                    };
                }
            }
            [_, "as", alias, after @ ..] => (alias.to_string(), after),
            ["self", after @ ..] => (prefix.last().unwrap().clone(), after),
            [name, after @ ..] => (name.to_string(), after),
            [] => panic!("{} ends inside a `use`", self.file),
        };
        prefix.push(tokens[0].into());
        if name == "*" {
            self.globs.push(prefix.clone());
        } else {
            self.bindings.insert(name, prefix.clone());
        }
        if is_public {
            self.reexported.insert(prefix);
        } else {
            self.used.insert(prefix);
        }
        after
    }
}

fn joined(path: &Path, segment: &str) -> Path {
    let mut path = path.clone();
    path.push(segment.into());
    path
}

/// Splits off the path `a::b::c` that `tokens` starts with.
fn split_path<'a, 't>(tokens: &'a [&'t str]) -> (Path, &'a [&'t str]) {
    let mut path = vec![tokens[0].to_owned()];
    let mut rest = &tokens[1..];
    while let ["::", segment, after @ ..] = rest
        && is_word(segment)
    {
        path.push(segment.to_string());
        rest = after;
    }
    (path, rest)
}

/// The number of tokens before the `}` that closes the current block.
fn block_length(tokens: &[&str]) -> usize {
    let mut depth = 0;
    for (at, &token) in tokens.iter().enumerate() {
        match token {
            "{" => depth += 1,
            "}" if depth == 0 => return at,
            "}" => depth -= 1,
            _ => {}
        }
    }
    tokens.len()
}
