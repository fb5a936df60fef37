//! A `UsdPreviewSurface` for each material.

use glam::Vec3;

use crate::export::{Map, NamedMaterial};

pub fn path(material: &NamedMaterial) -> String {
    format!("/World/Materials/{}", material.name)
}

pub fn define(material: &NamedMaterial) -> String {
    let (path, Vec3 { x, y, z }) = (path(material), material.colour());
    let shader = |name: &str, id: &str, lines: String| {
        format!("def Shader \"{name}\" {{\nuniform token info:id = \"{id}\"\n{lines}}}\n")
    };
    let picture = |name: &str, file: &str, space: &str, output: &str| {
        let lines = format!(
            "asset inputs:file = @./{file}@\ntoken inputs:sourceColorSpace = \"{space}\"\n\
             float2 inputs:st.connect = <{path}/Coordinates.outputs:result>\n\
             token inputs:wrapS = \"repeat\"\ntoken inputs:wrapT = \"repeat\"\n{output}\n"
        );
        shader(name, "UsdUVTexture", lines)
    };
    let mut inputs = format!(
        "float inputs:roughness = {}\nfloat inputs:metallic = {}\n",
        material.roughness(),
        u8::from(material.is_mirror())
    );
    let mut sources = String::new();
    if material.texture_file().is_some() || material.map_file(Map::Normals).is_some() {
        sources += &shader(
            "Coordinates",
            "UsdPrimvarReader_float2",
            "string inputs:varname = \"st\"\nfloat2 outputs:result\n".to_owned(),
        );
    }
    if let Some(file) = material.texture_file() {
        inputs += &format!("color3f inputs:diffuseColor.connect = <{path}/Colour.outputs:rgb>\n");
        sources += &picture("Colour", &file, "sRGB", "float3 outputs:rgb");
        if material.is_cutout() {
            // A node of its own, so that scaling the colour can never change the holes.
            inputs += &format!(
                "float inputs:opacity.connect = <{path}/Holes.outputs:a>\nfloat inputs:opacityThreshold = 0.5\n"
            );
            sources += &picture("Holes", &file, "sRGB", "float outputs:a");
        }
    } else {
        inputs +=
            &format!("color3f inputs:diffuseColor.connect = <{path}/Colour.outputs:result>\n");
        let lines = format!(
            "string inputs:varname = \"displayColor\"\nfloat3 inputs:fallback = ({x}, {y}, {z})\nfloat3 outputs:result\n"
        );
        sources += &shader("Colour", "UsdPrimvarReader_float3", lines);
    }
    if let Some(file) = material.map_file(Map::Normals) {
        inputs += &format!("normal3f inputs:normal.connect = <{path}/Normals.outputs:rgb>\n");
        let decoded = "float4 inputs:scale = (2, 2, 2, 1)\nfloat4 inputs:bias = (-1, -1, -1, 0)\nfloat3 outputs:rgb";
        sources += &picture("Normals", &file, "raw", decoded);
    }
    // The preview surface has no place for these two, so they wait on the material for a renderer's own shader.
    for (map, name) in [(Map::Underside, "undersideMap"), (Map::Translucency, "translucencyMap")] {
        if let Some(file) = material.map_file(map) {
            sources += &format!("asset inputs:{name} = @./{file}@\n");
        }
    }
    if material.clearness() > 0.0 && !material.is_cutout() {
        inputs += &format!("float inputs:opacity = {}\n", 1.0 - material.clearness());
    }
    let surface_shader = shader("Surface", "UsdPreviewSurface", inputs + "token outputs:surface\n");
    format!(
        "def Material \"{}\" {{\ntoken outputs:surface.connect = <{path}/Surface.outputs:surface>\n{surface_shader}{sources}}}\n",
        material.name
    )
}
