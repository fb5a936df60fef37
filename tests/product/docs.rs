//! The examples that the manual shows.

use std::fs;

use crate::workshop::*;

/// Each is checked as if it were saved in `scenes/`.
#[test]
fn every_example_checks_without_a_warning() {
    let pages = fs::read_dir(shipped("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file());
    let text: String = pages
        .chain([shipped("README.md").into()])
        .map(|page| fs::read_to_string(page).unwrap())
        .collect();
    let (shop, mut checked) = (Workshop::new(), 0);
    for (language, example) in
        text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
    {
        let name = if language == "ron" { "example.ron" } else { "example.l" };
        let rooted = |text: String, folder: &str| {
            text.replace(
                &format!("\"{folder}/"),
                &format!("\"{}/", shipped(&format!("scenes/{folder}"))),
            )
        };
        let example = ["species", "models", "props"]
            .into_iter()
            .fold(example.replace("../curves", &shipped("curves")), rooted);
        shop.write(name, &example);
        assert_eq!(shop.warnings(&format!("check {name}")), "", "in\n{example}");
        checked += 1;
    }
    assert!(checked >= 6);
}
