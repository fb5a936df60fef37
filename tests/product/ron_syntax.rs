//! Comments, strings and attributes change neither what a RON file means nor where its mistakes are.

use crate::workshop::*;

const COMMENTS: [&str; 6] = [
    "/* was /* once */ Species(..) */",
    "// growth: slow at first\n",
    "/* /* */ version: 2, */",
    "/* /* */ \" ) */",
    "// it's \"open\n",
    "/* /* */ length: 9, */",
];

#[test]
fn a_comment_changes_nothing() {
    for comment in COMMENTS {
        let species =
            "@#![enable(@implicit_some@)]@(@growth@:@Preformed@(@orders: [@(internodes: 2@)@],
            timing: (rate: Linear@), stem: (@length:@0.25@))@)@";
        let scene =
            r#"@(@species: {@"p": "plants\a.ron"@}, plants: [@One(species: "p", at: (2, 0, 0))])"#;
        let shop = Workshop::with(&[("s.ron", &scene.replace('@', comment))]);
        std::fs::create_dir(shop.path("plants")).unwrap();
        shop.write("plants/a.ron", &species.replace('@', comment));
        let stems = shop.organs("stem", "s.ron");
        assert_eq!(stems.len(), 2, "{comment}");
        assert!(stems[1].tip().distance([2.0, 0.5, 0.0].into()) < 1e-5, "{comment}");
        assert_eq!(shop.organs("stem", "plants/a.ron").len(), 2, "{comment}");
    }
}

#[test]
fn a_string_that_looks_like_a_field_or_a_comment_is_only_a_string() {
    for name in [r#""growth: /* ""#, r##"r#"a" growth: (\"#"##, r#""// \" ]""#] {
        let scene = |turn: &str| {
            format!(
                "(species: {{{name}: \"m.l\"}}, plants: [One(species: {name}, at: (3, 0, 0),\nturn: {turn})])"
            )
        };
        let shop = Workshop::with(&[
            ("m.l", "derivation length: 1\naxiom: F"),
            ("good.ron", &scene("0")),
            ("bad.ron", &scene("NaN")),
        ]);
        assert_eq!(shop.organs("stem", "good.ron")[0].base().x, 3.0, "{name}");
        shop.fails("check bad.ron", 2, &["bad.ron:2:7", "`turn` cannot be NaN"]);
    }
}

#[test]
fn a_mistake_is_placed_past_any_comment() {
    for comment in COMMENTS {
        let line = 2 + comment.matches('\n').count();
        let shop = Workshop::with(&[
            ("range.ron", &format!("Scene({comment} time: (step:\n0))")),
            ("version.ron", &format!("Scene({comment} version:\n3, novelty: 1)")),
        ]);
        shop.fails("check range.ron", 2, &[&format!("range.ron:{line}:1"), "more than 0"]);
        shop.fails("check version.ron", 2, &[&format!("version.ron:{line}:1"), "version 3"]);
    }
}

#[test]
fn an_unnamed_species_with_a_mistake_is_still_read_as_a_species() {
    let shop = Workshop::with(&[
        ("comma.ron", "(stems: (sides: 5)\ngrowth: Tree())"),
        ("none.ron", "(ecology: ())"),
    ]);
    shop.fails("check comma.ron", 2, &["comma.ron:2:1", "missing comma"]);
    shop.fails("check none.ron", 2, &["`growth` is missing"]);
}
