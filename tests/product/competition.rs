//! Domination, and `population.csv`.

use crate::workshop::*;

fn stand(ecology: &str, plants: &str, time: &str) -> Workshop {
    let species = format!(r#"Species(growth: LSystem(file: "m.l"), ecology: ({ecology}))"#);
    let scene = format!(
        r#"Scene(species: {{"p": "p.ron"}}, plants: [{plants}], competition: Domination, time: ({time}))"#
    );
    Workshop::with(&[("m.l", "axiom: !(0.2) A\nA -> FA"), ("p.ron", &species), ("s.ron", &scene)])
}

#[test]
fn a_dominated_plant_ages_slowly() {
    let plants = r#"One(species: "p"), One(species: "p", at: (0.9, 0, 0)), One(species: "p", at: (9, 0, 0))"#;
    let shop = stand("radius_growth: 0.25, shade_survival: 1, shade_vigour: 0.5", plants, "end: 6");
    let plants = shop.table("inspect s.ron --plants");
    // The first two touch at time 2, and the first wins the tie.
    let found: Vec<_> = plants
        .iter()
        .map(|plant| (plant.text("state"), plant.number("height"), plant.number("radius")))
        .collect();
    assert_eq!(found, [("growing", 6.0, 1.5), ("stunted", 4.0, 1.0), ("growing", 6.0, 1.5)]);

    shop.write("s.ron", &shop.read("s.ron").replace("Domination", "Off"));
    assert!(shop.table("inspect s.ron --plants").iter().all(|plant| plant.number("height") == 6.0));
}

#[test]
fn shade_survival_is_a_chance_for_each_unit_of_time_whatever_the_step() {
    for step in [0.25, 1.0] {
        // All are dominated from the second step on.
        let (plants, time) = (
            r#"Scatter(species: "p", count: 1500, size: (0.1, 0.1))"#,
            format!("end: {}, step: {step}", 2.0 + step),
        );
        let shop = stand("radius_growth: 1, shade_survival: 0.7", plants, &time);
        shop.run("grow s.ron --out o --frames last --no-preview");
        let table = rows(&shop.read("o/population.csv"));
        assert_near(table[table.len() - 1].number("alive"), 1500.0 * 0.49, 60.0);
        for pair in table.windows(2) {
            assert_eq!(
                pair[1].number("alive"),
                pair[0].number("alive") + pair[1].number("born") - pair[1].number("died")
            );
        }
    }
}

#[test]
fn the_population_table_gives_mean_radius_and_wood_volume() {
    let shop = stand(
        "radius_growth: 0.1",
        r#"One(species: "p"), One(species: "p", at: (9, 0, 0))"#,
        "end: 3",
    );
    shop.run("grow s.ron --out o --frames 1 --no-preview");
    let csv = shop.read("o/population.csv");
    assert!(
        csv.starts_with(
            "time,species,alive,stunted,born,died,mean_radius,mean_volume,stems_ha,top_height,mean_dbh,basal_area,lai\n0,p,2,0,2,0,0,0,,,,,\n"
        ),
        "{csv}"
    );
    assert_near(rows(&csv)[3].number("mean_radius"), 0.3, 1e-6);
    assert_near(rows(&csv)[3].number("mean_volume"), std::f64::consts::PI * 0.01 * 3.0, 1e-6);
}
