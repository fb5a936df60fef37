//! Life-like leaves and bark: what is refused, and the maps in each format.

use crate::workshop::*;

const MODEL: &str = "derivation length: 1\naxiom: !(0.3) F(1) Leaf(0.1)";

fn with_species(fields: &str) -> Workshop {
    let species = format!("Species(growth: LSystem(file: \"m.l\"),\n{fields})");
    Workshop::with(&[("m.l", MODEL), ("p.ron", &species)])
}

#[test]
fn mistakes_in_leaves_and_bark() {
    let leaf = |fields: &str| format!("organs: {{\"Leaf\": Leaf({fields})}}");
    let cases = [
        (
            leaf("lamina: (margin: [(0.2, 0.3), (-0.2, 0.3)])"),
            ["p.ron:2:53", "right of the midrib"],
        ),
        (
            leaf("lamina: (veins: (laterals: To(ends: [(0, 1)])))"),
            ["p.ron:2:60", "right of the midrib"],
        ),
        (leaf("lamina: (veins: (laterals: ToTeeth))"), ["p.ron:2:50", "no teeth"]),
        (
            leaf("outline: Heart, lamina: (margin: [(0.2, 0.3)])"),
            ["p.ron:2:32", "place of `outline`"],
        ),
        (leaf("lamina: (veins: (ribs: [(0.9, 0.5)]))"), ["p.ron:2:47", "outside the blade"]),
        (leaf("card: true, lamina: ()"), ["p.ron:2:43", "its own textures"]),
        ("stems: (colours: [(0.1, \"#000000\")])".into(), ["p.ron:2:18", "by their diameter"]),
        (
            "stems: (colours: [(2, (0, 0, 0)), (1, (0, 0, 0))])".into(),
            ["p.ron:2:35", "thin wood to thick"],
        ),
        ("stems: (bark: (furrows: (diameters: (2, 1))))".into(), ["p.ron:2:41", "2 or more"]),
        ("stems: (bark: ()), close_up: (bark: Plated)".into(), ["p.ron:2:37", "`stems.bark`"]),
    ];
    for (fields, parts) in cases {
        with_species(&fields).fails("check p.ron", 2, &parts);
    }
}

#[test]
fn each_format_names_the_maps_that_it_can_use() {
    let shop = with_species("stems: (bark: ()), organs: {\"Leaf\": Leaf(variants: 1, lamina: ())}");
    shop.run("grow p.ron --out out --frames last --no-preview --format usd,obj,ply,glb");
    let mitsuba = format!("mitsuba/{}", shop.list("out/mitsuba")[0]);
    let all = [".normal.png", ".underside.png", ".translucency.png"];
    for (file, maps) in [
        ("scene.usda", &all[..]),
        ("blender.json", &all),
        (&mitsuba, &all),
        ("obj/materials.mtl", &all[..1]),
    ] {
        let text = shop.read(&format!("out/{file}"));
        assert!(maps.iter().all(|map| text.contains(map)), "{file}");
        for named in text.split("textures/").skip(1) {
            let name = &named[..named.find(".png").unwrap()];
            assert!(shop.path(&format!("out/textures/{name}.png")).exists(), "{name}");
        }
    }
    let glb = std::fs::read(shop.path("out/growth.glb")).unwrap();
    let text = String::from_utf8_lossy(&glb);
    assert!(text.contains("normalTexture") && text.contains("diffuseTransmissionColorTexture"));
}

#[test]
fn the_strangest_blades_and_barks_are_still_painted() {
    for fields in [
        "organs: {\"Leaf\": Leaf(width: 10, stalk: 0.9, variants: 1, lamina: (teeth: (count: 1, depth: 0.2)))}",
        "organs: {\"Leaf\": Leaf(width: 0.001, variants: 1, colours: [(0, 0, 0)], lamina: (margin: [(1e-9, -1), (1e-9, 2)]))}",
        "stems: (colour: (0, 0, 0), bark: (furrows: (diameters: (0.001, 0.001), spacing: 0.25, length: 0.005, depth: 0)))",
    ] {
        let shop = with_species(fields);
        shop.run("grow p.ron --out out --frames last --no-preview --format ply");
        assert!(Ply::read(&shop.path("out/ply/frame.0048.ply")).area() > 0.0);
    }
}
