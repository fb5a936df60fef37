//! The files that Arbora ships.

use std::collections::HashSet;
use std::fs;

use crate::workshop::*;

#[test]
fn every_shipped_file_checks_without_a_warning() {
    let shop = Workshop::new();
    for folder in ["curves", "scenes", "scenes/props", "scenes/species"] {
        for entry in fs::read_dir(shipped(folder))
            .unwrap()
            .map(Result::unwrap)
            .filter(|entry| entry.path().is_file())
        {
            assert_eq!(
                shop.warnings(&format!("check @{folder}/{}", entry.file_name().display())),
                ""
            );
        }
    }
}

#[test]
fn in_the_glade_many_species_live_and_some_plants_lose() {
    let shop = Workshop::new();
    shop.run("grow @scenes/glade.ron --out o --frames last --no-preview");
    let table = rows(&shop.read("o/population.csv"));
    let last: Vec<&Row> = table
        .iter()
        .filter(|row| row.text("time") == table[table.len() - 1].text("time"))
        .collect();
    let living: HashSet<&str> = last
        .iter()
        .filter(|row| row.number("alive") > 0.0)
        .map(|row| row.text("species"))
        .collect();
    assert!(living.len() >= 3 && last.iter().map(|row| row.number("alive")).sum::<f32>() >= 30.0);
    assert!(
        table.iter().any(|row| row.number("died") > 0.0)
            && last.iter().any(|row| row.number("stunted") > 0.0)
    );
}
