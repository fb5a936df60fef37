//! The plants that a scene names, and the names that their objects get.

use std::collections::HashSet;

use crate::error::Diagnostic;

/// The prims that every stage may have under `/World`.
const RESERVED: [&str; 6] = ["Camera", "Lights", "Materials", "Fixtures", "Sprays", "Instances"];
/// Blender cuts names at 63 bytes, and a number may follow.
const MAX_LENGTH: usize = 56;

/// A plant that has an object of its own.
pub struct NamedPlant {
    pub id: usize,
    /// An index into the scene's species.
    pub species: usize,
    /// As the user wrote it.
    pub title: String,
    /// Letters, digits and underscores of ASCII. It is unique whatever the case, since files are named by it.
    pub name: String,
}

impl NamedPlant {
    /// Takes each plant's id, species and title. Titles that are valid as they stand have the first claim.
    pub fn all<'a>(plants: impl Iterator<Item = (usize, usize, &'a str)>) -> Vec<Self> {
        let named = |(id, species, title): (usize, usize, &str)| Self {
            id,
            species,
            title: title.to_owned(),
            name: identifier(title, id),
        };
        let mut plants: Vec<Self> = plants.map(named).collect();
        let mut taken = HashSet::new();
        let mut claim = |name: &str| !RESERVED.contains(&name) && taken.insert(name.to_lowercase());
        let mut waiting = Vec::new();
        for plant in &mut plants {
            if plant.name != plant.title || !claim(&plant.name) {
                waiting.push(plant);
            }
        }
        for plant in waiting {
            let (stem, mut number) = (plant.name.clone(), 1);
            while !claim(&plant.name) {
                number += 1;
                plant.name = format!("{stem}_{number}");
            }
        }
        plants
    }

    /// A warning, if it had to take a number because its name was taken.
    pub fn warning(&self) -> Option<Diagnostic> {
        let wanted = identifier(&self.title, self.id);
        (self.name != wanted).then(|| {
            let Self { title, name, .. } = self;
            let message =
                format!("the plant `{title}` is written as `{name}`, since `{wanted}` is taken");
            Diagnostic::error(message).help("give it another `name`").into_warning()
        })
    }
}

fn identifier(title: &str, id: usize) -> String {
    let plain = |letter: char| if letter.is_ascii_alphanumeric() { letter } else { '_' };
    let letters: String = title.chars().take(MAX_LENGTH).map(plain).collect();
    if letters.starts_with(|first: char| first.is_ascii_digit()) {
        format!("_{letters}")
    } else if letters.contains(|letter| letter != '_') {
        letters
    } else {
        format!("plant_{id}")
    }
}
