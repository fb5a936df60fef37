//! `arbora fit`, on a pole whose sizes are known: at age t it is t m tall and, from age 2, 10 cm thick.

use crate::workshop::*;

const POLE: &str = "derivation length: 10\naxiom: !(0.1) A\nA -> F(1) A";

fn fit(table: &str, flags: &str) -> Vec<Row> {
    let shop = Workshop::with(&[("pole.l", POLE), ("t.csv", table)]);
    let mut rows = shop.table(format!("fit pole.l --seeds 1 --measurements t.csv {flags}").trim());
    rows.retain(|row| !row.text("outside_percent").is_empty());
    rows
}

fn numbers(rows: &[Row], figure: &str, column: &str) -> Vec<f32> {
    rows.iter().filter(|row| row.text("figure") == figure).map(|row| row.number(column)).collect()
}

#[test]
fn each_seed_is_the_plant_that_inspect_measures() {
    let model = "derivation length: 6\naxiom: !(0.1) A\nA -> F(0.5 + ran(1)) [+(60) F Leaf] A";
    let shop = Workshop::with(&[("m.l", model)]);
    let rows = shop.table("fit m.l --seed 4 --ages 6,2");
    let plants = [4, 5, 6].map(|seed| shop.table(&format!("inspect m.l --plants --seed {seed}")));
    for (figure, column, scale) in [
        ("height_m", "height", 1.0),
        ("dbh_cm", "dbh", 100.0),
        ("crown_radius_m", "crown_radius", 1.0),
        ("crown_base_m", "crown_base", 1.0),
        ("leaf_area_m2", "leaf_area", 1.0),
    ] {
        let mut sizes = plants.each_ref().map(|table| f64::from(scale * table[0].number(column)));
        sizes.sort_by(f64::total_cmp);
        assert_eq!(numbers(&rows, figure, "age"), [2.0, 6.0]);
        for (column, size) in ["min", "median", "max"].into_iter().zip(sizes) {
            assert_near(numbers(&rows, figure, column)[1], size, 1e-3 * size);
        }
    }
    assert!(numbers(&rows, "height_m", "min") < numbers(&rows, "height_m", "max"));
    let chart = image::open(shop.path("output/m/fit.png")).unwrap().into_rgb8();
    assert!(chart.pixels().filter(|pixel| pixel[1] > pixel[0].saturating_add(60)).count() > 3000);
}

#[test]
fn the_plant_does_not_die_of_old_age() {
    let species = r#"Species(growth: LSystem(file: "pole.l"),
        ecology: (radius_growth: 1, max_radius: 1, old_age_survival: 0))"#;
    let shop = Workshop::with(&[("pole.l", POLE), ("s.ron", species)]);
    assert!(shop.table("inspect s.ron --plants").is_empty());
    assert_eq!(numbers(&shop.table("fit s.ron --ages 10"), "height_m", "min"), [10.0]);
}

#[test]
fn single_plants_give_a_range_at_each_age_and_gaps_are_skipped() {
    let table = "Age;Height (cm);DBH (mm)\n4;300;NA\n4;500;\n5;625;80\n8,5;-;100\n8;400;n/a\n";
    let rows = fit(table, "");
    assert_eq!(numbers(&rows, "height_m", "age"), [4.0, 5.0, 8.0]);
    assert_eq!(numbers(&rows, "height_m", "measured_low"), [3.0, 6.25, 4.0]);
    assert_eq!(numbers(&rows, "height_m", "measured_n"), [2.0, 1.0, 1.0]);
    assert_eq!(numbers(&rows, "height_m", "outside_percent"), [0.0, -20.0, 100.0]);
    assert_eq!(numbers(&rows, "dbh_cm", "age"), [5.0, 8.5]);
    assert_eq!(numbers(&rows, "dbh_cm", "outside_percent")[0], 25.0);
}

#[test]
fn plants_of_many_ages_are_pooled() {
    let plants: String = (1..=25).map(|k| format!("{},{k}\n", k as f32 / 2.5)).collect();
    let rows = fit(&format!("age,height\n{plants}"), "");
    assert_eq!(numbers(&rows, "height_m", "age"), [1.2, 3.2, 5.2, 7.2, 9.2]);
    assert_eq!(numbers(&rows, "height_m", "measured_high"), [5.0, 10.0, 15.0, 20.0, 25.0]);
}

const LONG: &str = "site,species,figure,age,n,p5,p10,p50,p95\n\
                    a,Fir,height_m,6,9,2,3,4,5\n\
                    b,Fir,height_m,6,7,8,9,10,11\n\
                    a,Yew,height_m,6,5,1,2,3,4\n";

#[test]
fn rows_of_percentiles_are_selected() {
    for (flags, outside) in [
        ("--only species=fir --only site=a", 20.0),
        ("--only site=b", -25.0),
        ("--only species=Yew", 50.0),
    ] {
        assert_eq!(numbers(&fit(LONG, flags), "height_m", "outside_percent"), [outside]);
    }
    let shop = Workshop::with(&[("pole.l", POLE), ("t.csv", LONG)]);
    let command = "fit pole.l --measurements t.csv";
    let verdict = shop.warnings(&format!("{command} --only site=b"));
    assert!(verdict.contains("at worst 25.0% below, at age 6"), "{verdict}");
    shop.fails(command, 2, &["2 species", "`Fir`, `Yew`"]);
    shop.fails(&format!("{command} --only species=Fir"), 2, &["t.csv:3", "site=b"]);
    shop.fails(&format!("{command} --only species=Fur"), 2, &["did you mean `Fir`"]);
    shop.fails(&format!("{command} --only sight=a"), 2, &["`sight`"]);
}

#[test]
fn a_row_without_an_age_is_compared_at_its_diameter() {
    // It thickens by 2 cm for each metre that it grows.
    let model = "derivation length: 10\naxiom: W(0) A\nW(w) -> W(w + 0.02)\nA -> F(1) A\n\
                 homomorphism\nW(w) -> !(w)";
    let shop = Workshop::with(&[("m.l", model), ("t.csv", "dbh_cm,height\n9,3.6\n50,20\n")]);
    let command = "fit m.l --seeds 1 --measurements t.csv";
    let mut rows = shop.table(command);
    rows.retain(|row| row.text("by") == "dbh");
    assert_eq!(numbers(&rows, "height_m", "age"), [4.5]);
    assert_eq!(numbers(&rows, "height_m", "outside_percent"), [25.0]);
    assert!(shop.warnings(command).contains("a dbh of 50 cm are not compared"));
}

#[test]
fn nothing_is_left_out_or_guessed_in_silence() {
    let shop = Workshop::with(&[("pole.l", POLE)]);
    let command = "fit pole.l --seeds 1 --measurements t.csv --quiet";
    for (table, part) in [
        ("age,height,crown\n4,4,2", "cannot use `crown`"),
        ("age,height,crown_radius_yd\n4,4,2", "cannot use `crown_radius_yd`"),
        ("age,dbh\n4,10", "read as centimetres"),
        ("age,height\n4,400", "about 100.000 times"),
        ("age,height\n4,4\nNA,5", "t.csv:3"),
        ("age,height\n4,4\n30,9", "an age of 30 are not compared"),
        ("figure,age,value\nheight,4,4\nmass_kg,4,9", "`mass_kg`"),
    ] {
        shop.write("t.csv", table);
        let warnings = shop.warnings(command);
        assert!(warnings.contains(part), "no {part:?} in:\n{warnings}");
    }
    for (table, part) in [
        ("age,dbh\n4,0.1", "metres or in centimetres"),
        ("age,height\n4,4 m", "t.csv:2"),
        ("age,height\n4,-999", "cannot be -999"),
        ("age,height\n4,4,5", "more cells"),
        ("age,height,height_ft\n4,4,13", "the same figure"),
        ("age,height,unit\n4,13,ft", "`unit`"),
        ("age_months,height\n48,4", "`age_months`"),
        ("age;height;leaf_area\n4;4,5;1.200", "different decimal marks"),
        ("figure,age,p5,p50\nheight,4,5,4", "lower percentile"),
        ("figure,age,p5,p50,p95\nheight,4,NA,4,5", "lacks `p5`"),
        ("age,height\n", "no measurements"),
        ("year,size\n1,2", "no header"),
    ] {
        shop.write("t.csv", table);
        shop.fails(command, 2, &[part]);
    }
    shop.fails("fit pole.l --ages 5,-1", 2, &["an age cannot be -1"]);
    shop.fails("fit pole.l --seeds 0", 2, &["0 seeds"]);
    shop.fails("fit @scenes/fern.ron", 2, &["one plant"]);
}
