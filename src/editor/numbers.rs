//! The numbers of a file that the page offers as fields.

use std::collections::HashMap;
use std::ops::Range;

use serde::Serialize;

use super::curves::is_curve;
use super::splice::{self, ensure, find, named, number_at, scannable, walk};
use crate::scene::ron::{Node, Step, Typed};
use crate::scene::typed_root;
use crate::schema::{Field, Type};

/// The most numbers that are listed for one file. A scene may have thousands of plants.
const MAX_NUMBERS: usize = 600;

#[derive(Default, Serialize)]
pub struct Number {
    /// The path to it, or in a model, the constant's name.
    pub path: Vec<Step>,
    label: String,
    text: String,
    /// The help of its field, or the comment of its constant.
    note: String,
    /// Whether the file leaves it out.
    is_default: bool,
    unit: &'static str,
    /// Its range and rule, in words.
    range: String,
    /// The default of its whole field, or what leaving that out means.
    default: String,
    is_whole: bool,
}

/// A field that a file leaves out, and whose default the page offers all the same.
struct Omitted {
    /// The file's field that holds it, unless it is one of the file's own.
    group: Option<&'static str>,
    field: &'static Field,
}

impl Omitted {
    fn path(&self) -> Vec<Step> {
        self.group.into_iter().chain([self.field.name]).map(named).collect()
    }

    fn write(&self, text: &mut String) {
        if let Some(group) = self.group {
            ensure(text, &[], group, "()");
        }
        let parent = Vec::from_iter(self.group.map(named));
        ensure(text, &parent, self.field.name, &default_text(self.field));
    }
}

/// The omitted fields of a scene's seed, of a tree or a climber, and of a species' ecology.
fn omitted(text: &str) -> Vec<Omitted> {
    let text = scannable(text);
    let root = typed_root(&text);
    let Type::Record(file) = root.ty else { return Vec::new() };
    let mut omitted = Vec::new();
    if let Some(field) = file.find("seed")
        && root.node.get("seed").is_none()
    {
        omitted.push(Omitted { group: None, field });
    }
    for group in ["growth", "ecology"].into_iter().filter_map(|name| file.find(name)) {
        let node = root.node.get(group.name).unwrap_or(Node::root("()"));
        let Type::Record(record) = Typed::of_field(node, group).ty else { continue };
        // A preformed plant's defaults are layers, and writing one out would hide another.
        if node.name() == "Preformed" {
            continue;
        }
        for field in record.fields {
            if field.default.is_some() && node.get(field.name).is_none() {
                omitted.push(Omitted { group: Some(group.name), field });
            }
        }
    }
    omitted
}

/// Every number within a value that the schema knows, in the order of the text.
fn typed_numbers<'a>(value: Typed<'a>, numbers: &mut Vec<Typed<'a>>) {
    if let Type::Number(_) = value.ty {
        numbers.push(value);
    }
    for child in value.children() {
        typed_numbers(child, numbers);
    }
}

fn is_whole(number: &Typed) -> bool {
    number.range().is_none_or(|range| range.is_whole)
}

/// A field's default with a decimal point in each real number, so that dragging takes fine steps.
fn default_text(field: &'static Field) -> String {
    let declared = field.default.unwrap_or_default();
    let mut numbers = Vec::new();
    typed_numbers(Typed::of_field(Node::root(declared), field), &mut numbers);
    let mut text = declared.to_owned();
    for number in numbers.iter().rev() {
        if !is_whole(number) && !number.node.text().contains(['.', 'e']) {
            text.insert_str(number.node.bytes().end, ".0");
        }
    }
    text
}

fn label(path: &[Step]) -> String {
    match path {
        [.., Step::Name(name), Step::Index(axis @ 0..3)] if name == "at" || name == "look_at" => {
            format!("{} › {}", splice::label(&path[..path.len() - 1]), ["x", "y", "z"][*axis])
        }
        _ => splice::label(path),
    }
}

/// Help without its Markdown: a link becomes its text, and code loses its backticks.
fn plain_text(markdown: &str) -> String {
    let mut plain = String::new();
    let mut rest = markdown;
    while let Some((before, after)) = rest.split_once("](") {
        let (outside, link_text) = before.rsplit_once('[').unwrap_or((before, ""));
        plain.extend([outside, link_text]);
        rest = after.split_once(')').map_or("", |(_, rest)| rest);
    }
    (plain + rest).replace('`', "")
}

/// What the schema says of a number.
fn described(number: &Typed) -> Number {
    let field = number.field;
    let described =
        Number { note: plain_text(field.help), is_whole: is_whole(number), ..Number::default() };
    // The time of a key has neither the range nor the unit of the value that is keyed.
    if number.is_unranged {
        return described;
    }
    let default = match (field.default, field.left_out) {
        (Some(text), _) => text.to_owned(),
        (None, meaning) => plain_text(meaning.unwrap_or_default()),
    };
    let range = Field { range: number.range(), ..*field }.constraints();
    Number { unit: field.unit, range, default, ..described }
}

pub fn of_ron(text: &str) -> Vec<Number> {
    let omitted = omitted(text);
    let mut full = text.to_owned();
    for field in &omitted {
        field.write(&mut full);
    }
    let omitted_paths: Vec<Vec<Step>> = omitted.iter().map(Omitted::path).collect();
    let plain = scannable(&full);
    let mut typed = Vec::new();
    typed_numbers(typed_root(&plain), &mut typed);

    let mut numbers = Vec::new();
    walk(&plain, &mut |path, node| {
        // The file's own fields, such as its seed, are listed however many numbers come before them.
        if numbers.len() >= MAX_NUMBERS && path.len() > 1 {
            return false;
        }
        if let Ok(value) = node.text().parse::<f64>()
            && value.is_finite()
            && path != [named("version")]
        {
            let known = typed.binary_search_by_key(&node.bytes().start, |it| it.node.bytes().start);
            let written = &full[node.bytes()];
            numbers.push(Number {
                path: path.to_vec(),
                label: label(path),
                text: if written.is_ascii() { written.to_owned() } else { value.to_string() },
                is_default: omitted_paths.iter().any(|omitted| path.starts_with(omitted)),
                ..known.map_or_else(|_| Number::default(), |index| described(&typed[index]))
            });
        }
        !is_curve(path, node)
    });
    numbers
}

pub fn set_in_ron(text: &mut String, path: &[Step], value: f64) -> Option<()> {
    if let Some(field) = omitted(text).iter().find(|field| path.starts_with(&field.path())) {
        field.write(text);
    }
    let bytes = find(text, path)?;
    number_at(text, bytes.clone())?;
    splice::set_number(text, bytes, value);
    Some(())
}

/// A model's `#define` of a plain number.
struct Constant<'a> {
    path: Vec<Step>,
    name: &'a str,
    /// Where the number is.
    bytes: Range<usize>,
    comment: &'a str,
}

fn constants(text: &str) -> Vec<Constant<'_>> {
    let mut constants = Vec::new();
    let mut times_defined = HashMap::new();
    for line in text.split(['\r', '\n']) {
        let Some(definition) = line.trim_start().strip_prefix("#define") else { continue };
        let Some((name, rest)) = definition.trim_start().split_once(char::is_whitespace) else {
            continue;
        };
        let (value, comment) = rest.split_once("/*").unwrap_or((rest, ""));
        let value = value.trim();
        if name.contains('(') || !value.parse::<f64>().is_ok_and(f64::is_finite) {
            continue;
        }
        // Each branch of an `#if` may define the same name.
        let earlier = times_defined.entry(name).or_insert(0);
        let mut path = vec![named(name)];
        if *earlier > 0 {
            path.push(Step::Index(*earlier));
        }
        *earlier += 1;
        let start = value.as_ptr().addr() - text.as_ptr().addr();
        let comment = comment.split("*/").next().unwrap_or_default().trim();
        constants.push(Constant { path, name, bytes: start..start + value.len(), comment });
    }
    constants
}

pub fn of_model(text: &str) -> Vec<Number> {
    let number = |constant: Constant| Number {
        path: constant.path,
        label: constant.name.to_owned(),
        text: text[constant.bytes].to_owned(),
        note: constant.comment.to_owned(),
        ..Number::default()
    };
    constants(text).into_iter().take(MAX_NUMBERS).map(number).collect()
}

pub fn set_in_model(text: &mut String, path: &[Step], value: f64) -> Option<()> {
    let bytes = constants(text).into_iter().find(|constant| constant.path == path)?.bytes;
    splice::set_number(text, bytes, value);
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn listed(text: &str, label: &str) -> Number {
        of_ron(text).into_iter().find(|number| number.label == label).expect(label)
    }

    #[test]
    fn a_number_has_the_help_unit_range_and_default_of_its_field() {
        let scene =
            "Scene(lights: [Sun(elevation: [(0, 10), (5, 80)])], time: (end: 3, frames: 9))";
        let elevation = listed(scene, "lights › 1 › elevation › 2 › 2");
        assert_eq!(
            [
                &*elevation.text,
                &elevation.note,
                elevation.unit,
                &elevation.range,
                &elevation.default
            ],
            ["80", "Its angle above the horizon.", "degrees", "-90 to 90", "50"]
        );
        let time = listed(scene, "lights › 1 › elevation › 2 › 1");
        assert_eq!([&*time.text, time.unit, &time.range], ["5", "", ""]);
        assert!(listed(scene, "time › frames").is_whole && !listed(scene, "time › end").is_whole);

        let need = listed("Species(growth: Tree())", "ecology › light_need");
        assert!(need.is_default && need.note.starts_with("Below this intensity at its top"));
        let fern = "(growth: Preformed(leaf: (length: (final: Vary(value: 0.1)))))";
        assert_eq!(listed(fern, "growth › leaf › length › final › value").default, "0");
    }

    #[test]
    fn comments_paths_and_typographic_signs_hide_no_number() {
        let text = |z: &str| {
            format!(
                "/* /* */ growth: */ (props: [(mesh: \"a\\wall.obj\",\u{a0}at: (−1, 0, {z}))],\r seed: 4)"
            )
        };
        let mut edited = text("–2e−1");
        let numbers = of_ron(&edited);
        assert_eq!(
            numbers.iter().map(|it| &*it.text).collect::<Vec<_>>(),
            ["-1", "0", "-0.2", "4"]
        );
        set_in_ron(&mut edited, &numbers[2].path, 7.0).unwrap();
        assert_eq!(edited, text("7"));
    }

    #[test]
    fn each_definition_of_a_name_is_a_field_of_its_own() {
        let mut text = "#if A\n#define N 1\n#else\n#define N 2\n#endif".to_owned();
        let path = of_model(&text).remove(1).path;
        set_in_model(&mut text, &path, 7.0).unwrap();
        assert_eq!(text, "#if A\n#define N 1\n#else\n#define N 7\n#endif");
    }
}
