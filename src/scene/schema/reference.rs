//! Makes `docs/reference.md` from the schema, and tests the declarations.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use super::curve::CurveFile;
use super::scene::SceneFile;
use super::species::SpeciesFile;
use crate::scene::ron::{Node, Typed, violations};
use crate::schema::{Field, Precision, Record, Schema, Type};

const REGENERATE: &str = "UPDATE_REFERENCE=1 cargo test --lib reference";
const INTRODUCTION: &str = "\
# Reference

These are all the fields of [scene](#scene), [species](#species) and [curve](#curve) files.
[Scenes, species and curves](scenes.md) has examples, and says how units, axes, paths and colours are written.

A number without a range may be anything from -1e9 to 1e9, and a seed any whole number of 0 or more. A range holds
for each number in its field. *Keys* are `[(time, value), ..]`, in order of time, with straight lines between them.
";

/// A struct, an enum or a shared type, which the page describes once.
struct Section {
    title: String,
    ty: Type,
    /// The help of the variant that holds a struct which has none of its own.
    fallback_help: &'static str,
}

struct Page {
    sections: Vec<Section>,
}

/// What tells one section's type from every other.
fn identity(ty: &Type) -> Option<(&'static str, Vec<&'static str>)> {
    match ty {
        Type::Record(record) | Type::Choice(record) => {
            Some((record.name, record.fields.iter().map(|field| field.help).collect()))
        }
        Type::Alias(alias) => Some((alias.name, Vec::new())),
        _ => None,
    }
}

/// The anchor that Markdown gives a heading.
fn anchor(heading: &str) -> String {
    let words = heading.to_lowercase().replace(' ', "-");
    words.chars().filter(|&c| c.is_alphanumeric() || c == '-' || c == '_').collect()
}

impl Page {
    fn new() -> Self {
        let mut page = Self { sections: Vec::new() };
        // A curve's shapes are described under `Curve`, though species hold them too.
        for (title, ty) in
            [("Curve", CurveFile::TYPE), ("Scene", SceneFile::TYPE), ("Species", SpeciesFile::TYPE)]
        {
            page.gather(title, &ty, "");
        }
        let curves = page.sections.iter().position(|section| section.title == "Scene").unwrap();
        page.sections.rotate_left(curves);
        page
    }

    fn section(&self, ty: &Type) -> Option<&Section> {
        self.sections.iter().find(|section| identity(&section.ty) == identity(ty))
    }

    /// Adds a section for each type within `ty` that has none yet. It is named after its first use.
    fn gather(&mut self, title: &str, ty: &Type, fallback_help: &'static str) {
        if identity(ty).is_some() {
            if self.section(ty).is_some() {
                return;
            }
            let title = if let Type::Alias(alias) = ty { alias.name } else { title };
            self.sections.push(Section { title: title.to_owned(), ty: *ty, fallback_help });
        }
        let owner = title.trim_end_matches(": fields").rsplit([' ', '.']).next().unwrap();
        match ty {
            Type::Record(record) => {
                for field in record.fields {
                    self.gather(&format!("{owner}.{}", field.name), field.ty, "");
                }
            }
            Type::Choice(record) => {
                for variant in record.fields {
                    self.gather(&format!("{owner}: {}", variant.name), variant.ty, variant.help);
                }
            }
            Type::Alias(alias) => self.gather(&format!("{}: fields", alias.name), alias.ty, ""),
            Type::Tuple(types) | Type::Either(types) => {
                for ty in *types {
                    self.gather(title, ty, "");
                }
            }
            Type::Optional(ty)
            | Type::List(ty)
            | Type::Map(ty)
            | Type::Keys(ty)
            | Type::Unranged(ty) => {
                self.gather(title, ty, "");
            }
            Type::Unit | Type::Bool | Type::Number(_) | Type::Text | Type::Colour => {}
        }
    }

    fn link(&self, text: &str, ty: &Type) -> String {
        format!("[{text}](#{})", anchor(&self.section(ty).unwrap().title))
    }

    /// How a value of this type is written.
    fn form(&self, ty: &Type, is_whole: bool) -> String {
        let forms =
            |types: &[Type]| types.iter().map(|ty| self.form(ty, is_whole)).collect::<Vec<_>>();
        match ty {
            Type::Unit => String::new(),
            Type::Bool => "true or false".to_owned(),
            Type::Number(precision) if is_whole || *precision == Precision::Integer => {
                "whole number".to_owned()
            }
            Type::Number(_) => "number".to_owned(),
            Type::Text => "text".to_owned(),
            Type::Colour => "colour".to_owned(),
            Type::Optional(ty) | Type::Unranged(ty) => self.form(ty, is_whole),
            Type::Tuple(types @ [Type::Number(_), Type::Number(_), ..]) => {
                format!("({} {}s)", types.len(), forms(types)[0])
            }
            Type::Tuple(types) => format!("({})", forms(types).join(", ")),
            Type::List(ty) => format!("list of {}", self.form(ty, is_whole)),
            Type::Map(ty) => format!("{{\"name\": {}}}", self.form(ty, is_whole)),
            Type::Keys(_) => "keys".to_owned(),
            Type::Either(types) => forms(types).join(" or "),
            Type::Alias(alias) => self.link(alias.name, ty),
            Type::Record(_) => self.link("fields", ty),
            Type::Choice(record) => {
                let names: Vec<String> = record.names().map(|name| format!("`{name}`")).collect();
                self.link(&names.join(", "), ty)
            }
        }
    }

    /// The form, range and unit of a field.
    fn takes(&self, field: &Field) -> String {
        let form = self.form(field.ty, field.range.is_some_and(|range| range.is_whole));
        let constraints = field.constraints();
        if constraints.is_empty() { form } else { format!("{form}; {constraints}") }
    }

    fn field_table(&self, record: &Record) -> String {
        let mut table =
            "| Field | Takes | Unit | Default | Meaning |\n|---|---|---|---|---|\n".to_owned();
        for field in record.fields {
            let default = match field.default {
                Some(text) => format!("`{text}`"),
                None => field.left_out.unwrap_or("Required").to_owned(),
            };
            let Field { name, unit, help, .. } = field;
            table +=
                &format!("| `{name}` | {} | {unit} | {default} | {help} |\n", self.takes(field));
        }
        table
    }

    fn variant_table(&self, record: &Record) -> String {
        let mut table = "| Choice | Takes | Meaning |\n|---|---|---|\n".to_owned();
        for variant in record.fields {
            let mut takes = self.takes(variant);
            if !variant.unit.is_empty() {
                takes += &format!("; in {}", variant.unit);
            }
            table += &format!("| `{}` | {takes} | {} |\n", variant.name, variant.help);
        }
        table
    }

    fn text(&self) -> String {
        let mut text =
            format!("<!-- Made from the schema by `{REGENERATE}`. -->\n\n{INTRODUCTION}");
        for section in &self.sections {
            let (help, body) = match section.ty {
                Type::Record(record) => (record.help, self.field_table(record)),
                Type::Choice(record) => (record.help, self.variant_table(record)),
                Type::Alias(alias) => {
                    (alias.help, format!("It takes: {}.\n", self.form(alias.ty, false)))
                }
                _ => unreachable!("only these types have sections"),
            };
            let help = if help.is_empty() { section.fallback_help } else { help.trim() };
            let is_file = ["Scene", "Species", "Curve"].contains(&&*section.title);
            text += &format!(
                "\n{} {}\n\n{help}\n\n{body}",
                if is_file { "##" } else { "###" },
                section.title
            );
        }
        text.replace("|  |", "| |")
    }
}

fn docs() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/docs"))
}

#[test]
fn the_reference_page_is_up_to_date() {
    let path = docs().join("reference.md");
    let text = Page::new().text();
    if std::env::var_os("UPDATE_REFERENCE").is_some() {
        fs::write(&path, &text).unwrap();
    }
    let saved = fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(saved == text, "docs/reference.md is stale. Run `{REGENERATE}`");
}

#[test]
fn every_link_to_or_from_the_reference_page_finds_its_heading() {
    let reference = Page::new().text();
    let anchors = |page: &str| -> Vec<String> {
        let text = if page == "reference.md" {
            reference.clone()
        } else {
            fs::read_to_string(docs().join(page)).unwrap()
        };
        text.lines()
            .filter(|line| line.starts_with('#'))
            .map(|line| anchor(line.trim_start_matches(['#', ' '])))
            .collect()
    };
    let own = anchors("reference.md");
    assert_eq!(own.iter().collect::<HashSet<_>>().len(), own.len(), "two sections have one anchor");

    let targets = |text: &str| -> Vec<String> {
        text.split("](")
            .skip(1)
            .filter_map(|rest| Some(rest.split_once(')')?.0.to_owned()))
            .collect()
    };
    let mut links = targets(&reference);
    for entry in fs::read_dir(docs()).unwrap() {
        let text = fs::read_to_string(entry.unwrap().path()).unwrap_or_default();
        links.extend(targets(&text).into_iter().filter(|link| link.starts_with("reference.md")));
    }
    for link in links {
        let (page, heading) = link.split_once('#').unwrap_or((&link, ""));
        let known = if page.is_empty() { own.clone() } else { anchors(page) };
        assert!(heading.is_empty() || known.iter().any(|it| it == heading), "{link} leads nowhere");
    }
}

#[test]
fn every_default_is_within_its_own_range_and_every_optional_field_says_what_leaving_it_out_means() {
    let mut defaults = 0;
    for section in Page::new().sections {
        let Type::Record(record) = section.ty else { continue };
        for field in record.fields {
            let name = format!("{}.{}", section.title, field.name);
            let Some(text) = field.default else {
                assert!(
                    field.left_out.is_some() || !matches!(field.ty, Type::Optional(_)),
                    "{name}"
                );
                continue;
            };
            let value = Typed::of_field(Node::root(text), field);
            assert!(value.node.is_well_formed() && violations(&value, 1).is_empty(), "{name}");
            assert_eq!(value.number().is_some(), matches!(value.ty, Type::Number(_)), "{name}");
            defaults += 1;
        }
    }
    assert!(defaults > 200);
}
