//! The numbers of a file that the page offers as fields.

use std::collections::HashMap;
use std::ops::Range;

use serde::Serialize;

use super::curves::is_curve;
use super::splice::{self, ensure, find, walk};
use crate::ecology::Ecology;
use crate::growth::{climber, tree};
use crate::scene::locate::{Step, items, root_name};

/// A scene may list thousands of plants.
const MOST: usize = 600;

#[derive(Serialize)]
pub struct Number {
    /// In a model, just the constant's name.
    pub path: Vec<Step>,
    label: String,
    text: String,
    note: String,
    /// Whether the file leaves it out.
    is_default: bool,
}

fn named(name: &str) -> Vec<Step> {
    vec![Step::Name(name.to_owned())]
}

/// The fields that a scene or species may leave out: the way to the struct, the name and the value.
fn defaults(text: &str) -> Vec<(Vec<Step>, String, String)> {
    fn fields(above: &str, all: impl Serialize) -> Vec<(Vec<Step>, String, String)> {
        let text = ron::to_string(&all).unwrap_or_default().replace(':', ": ").replace(',', ", ");
        let field = |(key, value): (Option<Range<usize>>, Range<usize>)| {
            Some((named(above), text[key?].to_owned(), text[value].to_owned()))
        };
        items(&text, 0).into_iter().filter_map(field).collect()
    }
    let Some(growth) = find(text, &named("growth")) else {
        let is_scene = find(text, &named("shape")).is_none();
        return Vec::from_iter(is_scene.then(|| (Vec::new(), "seed".to_owned(), "0".to_owned())));
    };
    let own = match root_name(&text[growth]) {
        "Climber" => fields("growth", climber::Habit::default()),
        "Tree" => fields("growth", tree::Habit::default()),
        _ => Vec::new(),
    };
    own.into_iter().chain(fields("ecology", Ecology::default())).collect()
}

fn write_default(text: &mut String, (above, name, value): &(Vec<Step>, String, String)) {
    if let [Step::Name(outer)] = &above[..] {
        ensure(text, &[], outer, "()");
    }
    ensure(text, above, name, value);
}

fn label(path: &[Step]) -> String {
    match path {
        [.., Step::Name(name), Step::Index(axis @ 0..3)]
            if ["at", "look_at"].contains(&&**name) =>
        {
            splice::label(&[&path[..path.len() - 1], &named(["x", "y", "z"][*axis])].concat())
        }
        _ => splice::label(path),
    }
}

pub fn of_ron(text: &str) -> Vec<Number> {
    let (mut full, mut numbers) = (text.to_owned(), Vec::new());
    let left_out: Vec<_> = defaults(text)
        .into_iter()
        .filter(|(above, name, _)| find(text, &[&above[..], &named(name)].concat()).is_none())
        .collect();
    left_out.iter().for_each(|default| write_default(&mut full, default));
    walk(&full, &mut |node, value| {
        let is_number =
            value.parse::<f64>().is_ok_and(f64::is_finite) && node.path != named("version");
        if is_number && (numbers.len() < MOST || node.path.len() == 1) {
            numbers.push(Number {
                path: node.path.clone(),
                label: label(&node.path),
                text: value.to_owned(),
                note: String::new(),
                is_default: left_out.iter().any(|(above, name, _)| {
                    node.path.starts_with(&[&above[..], &named(name)].concat())
                }),
            });
        }
        !is_curve(node, value)
    });
    numbers
}

pub fn set_in_ron(text: &mut String, path: &[Step], value: f64) -> Option<()> {
    if let Some(default) = defaults(text)
        .iter()
        .find(|(above, name, _)| path.starts_with(&[&above[..], &named(name)].concat()))
    {
        write_default(text, default);
    }
    let bytes = find(text, path).filter(|bytes| text[bytes.clone()].parse::<f64>().is_ok())?;
    splice::set_number(text, bytes, value);
    Some(())
}

/// A `#define` of a plain number: its path, its name, where the number is, and its comment.
type Constant<'a> = (Vec<Step>, &'a str, Range<usize>, &'a str);

fn constants(text: &str) -> impl Iterator<Item = Constant<'_>> {
    let mut times_defined = HashMap::new();
    text.split(['\r', '\n']).filter_map(move |line| {
        let (name, rest) = line
            .trim_start()
            .strip_prefix("#define")?
            .trim_start()
            .split_once(char::is_whitespace)?;
        let (value, comment) = rest.split_once("/*").unwrap_or((rest, ""));
        let start = value.trim_start().as_ptr().addr() - text.as_ptr().addr();
        let is_number =
            value.trim().parse::<f64>().is_ok_and(f64::is_finite) && !name.contains('(');
        is_number.then(|| {
            // Each branch of an `#if` may define the same name.
            let earlier = *times_defined.entry(name).and_modify(|count| *count += 1).or_insert(0);
            (
                named(name)
                    .into_iter()
                    .chain((earlier > 0).then_some(Step::Index(earlier)))
                    .collect(),
                name,
                start..start + value.trim().len(),
                comment.split("*/").next().unwrap_or_default().trim(),
            )
        })
    })
}

pub fn of_model(text: &str) -> Vec<Number> {
    let number = |(path, name, bytes, note): Constant| Number {
        path,
        label: name.to_owned(),
        text: text[bytes].to_owned(),
        note: note.to_owned(),
        is_default: false,
    };
    constants(text).map(number).take(MOST).collect()
}

pub fn set_in_model(text: &mut String, path: &[Step], value: f64) -> Option<()> {
    let (_, _, bytes, _) = constants(text).find(|constant| constant.0 == path)?;
    splice::set_number(text, bytes, value);
    Some(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_definition_of_a_name_is_a_field_of_its_own() {
        let mut text = "#if A\n#define N 1\n#else\n#define N 2\n#endif".to_owned();
        let path = super::of_model(&text).remove(1).path;
        super::set_in_model(&mut text, &path, 7.0).unwrap();
        assert_eq!(text, "#if A\n#define N 1\n#else\n#define N 7\n#endif");
    }
}
