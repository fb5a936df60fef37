//! Stem maps as foresters keep them, and props on the same map.

use glam::Vec3;

use crate::mesh_ground::roots;
use crate::placement::sticks;
use crate::workshop::*;

fn survey(text: &str, fields: &str) -> Workshop {
    let shop = sticks("", &format!(r#"plants: [Stems(file: "t.csv", {fields})]"#));
    shop.write("t.csv", text);
    shop
}

/// The second stem is 3 m east and 4 m north of the first.
#[track_caller]
fn assert_spacing(shop: &Workshop) {
    let roots = roots(shop);
    assert!(
        (roots[1] - roots[0]).distance(Vec3::new(3.0, 0.0, -4.0)) < 1e-3,
        "{roots:?}: {}",
        shop.read("t.csv")
    );
}

#[test]
fn coordinates_go_by_their_usual_names_without_a_warning() {
    for text in [
        "tag,gx,gy,lx,ly\n1,10,20,0,0\n2,13,24,1,1\n",
        "QX,QY,PX,PY\n0,0,10,20\n1,1,13,24\n",
        "\"x.coord\" \"y.coord\"\n\"1\" 10 20\n\"2\" 13 24\n",
        "UTM_Northing;UTM_Easting\n4308506,438;747385,521\n4308510,438;747388,521\n",
        "  species         dbh    x      y\n  Quercus robur    31   10.0   20.0\n  Fagus                 13.0   24.0\n",
        "X (cm)   Y (cm)\n1000   2000\n1300   2400\n",
        "Lat,Lon\n60,10\n60.000035903,10.000053763\n",
        "x,y,z\n10,5100020,31.5\n13,5100024,8.2\n",
    ] {
        let shop = survey(text, r#"species: "p""#);
        assert_eq!(shop.warnings("check s.ron"), "");
        assert_spacing(&shop);
    }
}

#[test]
fn what_is_ambiguous_gets_a_message_with_the_field_that_settles_it() {
    for (text, cause, settled) in [
        ("x,y,z\n10,20,31.5\n13,24,8.2\n", "could be a height", r#"columns: {"y": "y"}"#),
        (
            "x,y\n10,60\n10.000053763,60.000035903\n",
            "taken for longitude and latitude",
            "unit: Degrees",
        ),
    ] {
        let warnings = survey(text, r#"species: "p""#).warnings("check s.ron");
        assert!(warnings.contains(cause) && warnings.contains(settled), "{warnings}");
        let shop = survey(text, &format!(r#"species: "p", {settled}"#));
        assert_eq!(shop.warnings("check s.ron"), "");
        assert_spacing(&shop);
    }
    for (text, fields, parts) in [
        ("east,up\n1,2\n", r#"species: "p""#, ["lacks a column", "`columns: {"]),
        ("ax,ay,bx,by\n1,2,3,4\n", r#"species: "p""#, ["`ax,ay` and `bx,by`", "`columns: {"]),
        (
            "east,up\n1,2\n",
            r#"species: "p", columns: {"x": "east", "y": "upp"}"#,
            ["no column `upp`", "`up`"],
        ),
        (
            "x,y,mark\n1,2,3\n",
            r#"species: "p", sized_by: Dbh"#,
            ["needs a column", r#"{"dbh": ..}"#],
        ),
        (
            "x,y,status\n1,2,alive\n",
            r#"species: "p", only: {"status": "aliv"}"#,
            ["no row has `aliv`", "`alive`"],
        ),
        ("x,y,sp\n1,2,QURO\n", "", ["`QURO`", "`names`"]),
        ("x y dbh\n1 2 3\n4 5\n", r#"species: "p""#, ["t.csv:3", "`NA`"]),
    ] {
        survey(text, fields).fails("check s.ron", 2, &parts);
    }
}

#[test]
fn rows_and_species_are_chosen() {
    let text = "e,n,code,status\n10,20,QURO,alive\n13,24,fasy,Broken\n5,5,QURO,dead\nNA,NA,QURO,alive\n1,1,ACPS,alive\n2,2,q,alive\n";
    let fields = r#"columns: {"x": "E", "y": "N", "species": "code"}, names: {"QURO": "p", "FASY": "q"}, only: {"status": ["alive", "broken"]}"#;
    let species = |shop: &Workshop| -> String {
        shop.table("inspect s.ron --plants").iter().map(|plant| plant.text("species")).collect()
    };
    let shop = survey(text, fields);
    assert_spacing(&shop);
    assert_eq!(species(&shop), "pqq");
    let warnings = shop.warnings("check s.ron");
    assert!(warnings.contains("1 of the rows lack a coordinate") && warnings.contains("`ACPS`"));
    assert_eq!(species(&survey(text, &format!(r#"{fields}, species: "p""#))), "pqpq");
}

#[test]
fn a_stray_point_does_not_move_the_plot() {
    let plot = "x,y\n500010,5100020\n500013,5100024\n500000,5100000\n500020,5100040\n";
    let clean = roots(&survey(plot, r#"species: "p""#));
    for (stray, sown) in [("0,0", 4), ("503010,5100020", 5)] {
        let shop = survey(&format!("{plot}{stray}\n"), r#"species: "p""#);
        let warnings = shop.warnings("check s.ron");
        assert!(warnings.contains("from the rest") && warnings.contains("t.csv:6"), "{warnings}");
        let roots = roots(&shop);
        assert_eq!((&roots[..4], roots.len()), (&clean[..], sown));
    }
}

#[test]
fn stems_start_at_their_measured_sizes() {
    // It gains half a metre with each step, for twenty steps.
    let model = "derivation length: 20\naxiom: A\nA -> F(0.5) A\n";
    for instanced in [false, true] {
        let shop = survey(
            "x,y,Height (cm)\n0,0,180\n9,0,625\n18,0,NA\n27,0,3000\n",
            &format!(r#"species: "q", sized_by: Height, age: 2, instanced: {instanced}"#),
        );
        shop.write("m.l", model);
        let plants = shop.table("inspect s.ron --frame 1 --plants");
        assert_near(plants[0].number("height"), 1.8, 0.03);
        assert_near(plants[1].number("height"), 6.25, 0.03);
        assert_eq!([plants[2].number("age"), plants[3].number("age")], [2.0, 20.0]);
        let warnings = shop.warnings("inspect s.ron --frame 1 --plants");
        assert!(
            warnings.contains("1 of the stems have no size")
                && warnings.contains("1 of the surveyed stems are larger")
        );
    }
    let birch = shipped("scenes/species/trees/birch.ron");
    let scene = format!(
        r#"Scene(time: (end: 0), photons: 20000, species: {{"b": "{birch}"}}, plants: [Stems(species: "b", file: "t.csv", sized_by: Dbh)])"#
    );
    let shop = Workshop::with(&[("s.ron", &scene), ("t.csv", "x,y,DBH\n0,0,4\n2,0,7\n")]);
    for (plant, wanted) in shop.table("inspect s.ron --plants").iter().zip([0.04, 0.07]) {
        assert_near(plant.number("dbh"), wanted, 0.002);
    }
}

#[test]
fn terrain_stems_and_props_line_up_to_the_millimetre() {
    let [east, north] = [625_012.337, 9_011_018.129];
    let corners = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]
        .map(|[x, y]| format!("{} {} 9\n", east + x, north + y));
    let ply = "ply\nformat ascii 1.0\nelement vertex 3\nproperty double x\nproperty double y\nproperty double z\n\
        element face 1\nproperty list uchar int vertex_indices\nend_header\n";
    // The buffer holds (0, 0, 0), (1, 0, 0) and (0, 0, -1).
    let gltf = format!(
        r#"{{"asset": {{"version": "2.0"}}, "scenes": [{{"nodes": [0]}}], "nodes": [{{"mesh": 0, "translation": [{east}, 9, -{north}]}}],
        "meshes": [{{"primitives": [{{"attributes": {{"POSITION": 0}}}}]}}], "bufferViews": [{{"buffer": 0, "byteLength": 36}}],
        "accessors": [{{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3", "min": [0, 0, -1], "max": [1, 0, 0]}}],
        "buffers": [{{"byteLength": 36, "uri": "data:;base64,AAAAAAAAAAAAAAAAAACAPwAAAAAAAAAAAAAAAAAAAAAAAIC/"}}]}}"#
    );
    let props = format!(
        r#"props: [(mesh: "a.obj", up: Z), (mesh: "a.ply", up: Z), (mesh: "a.gltf"), (mesh: "local.obj", at: ({east}, 9, -{north}))]"#
    );
    for ground in
        [r#"ground: Heightmap(file: "h.asc"),"#, r#"ground: Mesh(file: "g.obj", up: Z),"#, ""]
    {
        let shop = sticks(
            "",
            &format!(r#"{ground} {props}, plants: [Stems(species: "p", file: "t.csv")]"#),
        );
        shop.write(
            "h.asc",
            "ncols 2\nnrows 2\nxllcenter 625000\nyllcenter 9011000\ncellsize 40\n0 4\n0 4\n",
        );
        shop.write("g.obj", "v 625000 9011000 0\nv 625040 9011000 4\nv 625040 9011040 4\nv 625000 9011040 0\nf 1 2 3 4\n");
        shop.write("t.csv", &format!("easting,northing\n{east},{north}\n"));
        shop.write("a.obj", &format!("v {}f 1 2 3\n", corners.join("v ")));
        shop.write("a.ply", &format!("{ply}{}3 0 1 2\n", corners.concat()));
        shop.write("a.gltf", &gltf);
        shop.write("local.obj", "v 0 0 0\nv 1 0 0\nv 0 0 -1\nf 1 2 3\n");
        assert_eq!(
            shop.warnings("grow s.ron --out o --frames last --no-preview --format ply -q"),
            ""
        );
        let root = roots(&shop)[0];
        let wanted = if ground.is_empty() { [0.337, 0.0, -0.129] } else { [-7.663, 1.2337, 1.871] };
        assert!(root.distance(wanted.into()) < 1e-4, "{root}");
        let points = Ply::read(&shop.path("o/ply/static.ply")).points;
        assert_eq!(
            points.iter().filter(|point| point.distance(root.with_y(9.0)) < 1e-4).count(),
            4
        );
    }
}

#[test]
fn stems_in_degrees_stand_on_a_grid_in_degrees_and_on_no_other() {
    let shop = sticks(
        "",
        r#"ground: Heightmap(file: "h.asc"), plants: [Stems(species: "p", file: "t.csv")]"#,
    );
    shop.write("t.csv", "lon,lat\n-71.999,-12.9995\n");
    shop.write(
        "h.asc",
        "ncols 3\nnrows 2\nxllcenter 288\nyllcenter -13\ncellsize 0.001\n0 10 0\n0 30 0\n",
    );
    assert_at(roots(&shop)[0], [0.0, 20.0, 0.0]);
    shop.write(
        "h.asc",
        "ncols 2\nnrows 2\nxllcenter 825000\nyllcenter 8561000\ncellsize 40\n0 4\n0 4\n",
    );
    shop.fails("check s.ron", 2, &["the stems are in degrees", "`origin`"]);
}
