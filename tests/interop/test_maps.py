"""The normal, underside and translucency maps show in pictures, also on instances."""

import sys

import numpy as np
import pytest
from garden import arbora, run
from PIL import Image
from pxr import UsdGeom, UsdShade
from test_renderers import MITSUBA
from test_usd import open_valid

LEAF = 'organs: {{"Leaf": Leaf(width: 0.8, curl: 0, fold: 0, colours: ["#407030"], lamina: (underside: "#5050c0", translucency: {}))}}'
# The furrows have the stem's own colour, so only their normals can show them.
BARK = 'stems: (sides: 24, colour: "#909090", bark: (furrows: (spacing: 0.12, length: 0.5, width: 1, depth: {}, colour: "#909090")))'
# Each is 1 m high, and they stand 1 m apart. The sun shines on them from +Z, which the first leaf's upper side faces.
PLANTS = {
    "upper": ("Leaf(1)", LEAF.format(0)),
    "lower": ("/(180) Leaf(1)", LEAF.format(0)),
    "glowing": ("Leaf(1)", LEAF.format(2)),
    "smooth": ("!(0.7) F(1)", BARK.format(0)),
    "furrowed": ("!(0.7) F(1)", BARK.format(0.05)),
}


def grow(folder, plants, camera):
    for name, (axiom, looks) in PLANTS.items():
        (folder / f"{name}.l").write_text(f"derivation length: 1\naxiom: {axiom}\n")
        (folder / f"{name}.ron").write_text(f'Species(growth: LSystem(file: "{name}.l"), {looks})')
    species = ", ".join(f'"{name}": "{name}.ron"' for name in PLANTS)
    (folder / "scene.ron").write_text(f"""Scene(
        time: (end: 1, frames: 1), photons: 1000, lights: [Sun(elevation: 20, azimuth: 150), Sky(irradiance: 10)],
        species: {{{species}}}, plants: [{plants}],
        camera: (at: (0, 0.5, {camera}), look_at: (0, 0.5, 0), fov: 10), preview: (size: (300, 60)),
    )""")
    arbora("grow", folder / "scene.ron", "--out", folder / "out", "--format", "usd,ply", "--no-preview")
    return folder / "out"


@pytest.fixture(scope="module")
def views(tmp_path_factory):
    """From the sun's side and from behind, with 60 pixels to a metre."""
    plants = ", ".join(f'One(species: "{name}", at: ({k - 2}, 0, 0))' for k, name in enumerate(PLANTS))
    return {side: grow(tmp_path_factory.mktemp("maps"), plants, side * 28.6) for side in (1, -1)}


def cycles(out):
    run(sys.executable, out / "blender.py", "--render", "--samples", 8, "--no-blur")
    return out / "cycles/frame.0001.png"


def mitsuba(out):
    # It has no denoiser, and its noise would pass for furrows.
    run(sys.executable, "-c", MITSUBA.replace("spp=24", "spp=256"), out / "mitsuba/frame.0001.xml", out / "mitsuba.png")
    return out / "mitsuba.png"


def own(out):
    arbora("render", out.parent / "scene.ron", "--out", out, "--size", "300x60", "--samples", 8)
    return out / "render/frame.0001.png"


def middles(picture, side):
    """The pixels at the middle of each plant."""
    pixels = np.asarray(Image.open(picture).convert("RGB"), float)[:, ::side] / 255
    return {name: pixels[28:44, 60 * k + 22 : 60 * k + 38] for k, name in enumerate(PLANTS)}


@pytest.mark.parametrize("renderer", [cycles, mitsuba, own])
def test_the_maps_show(renderer, views):
    lit, behind = (middles(renderer(out), side) for side, out in views.items())
    _, green, blue = lit["upper"].mean((0, 1))
    assert green > 1.3 * blue
    _, green, blue = lit["lower"].mean((0, 1))
    assert blue > 1.3 * green
    assert behind["glowing"][..., 1].mean() > 2 * behind["upper"][..., 1].mean()
    smooth, furrowed = (np.abs(np.diff(lit[name], axis=1)).mean() for name in ("smooth", "furrowed"))
    assert furrowed > 2 * smooth


def test_instances_have_the_maps(tmp_path):
    plants = (f'Scatter(species: "{name}", count: {count}, size: (4, 1), instanced: true)' for name, count in [("upper", 12), ("furrowed", 1)])
    out = grow(tmp_path, ", ".join(plants), 28.6)
    # They are turned at random, so some show each side.
    red, green, blue = np.asarray(Image.open(cycles(out)).convert("RGB"), float).transpose(2, 0, 1)
    assert (green > 1.5 * blue + 20).mean() > 0.02 and (blue > 2 * np.maximum(red, green) + 20).mean() > 0.02

    stage = open_valid(out / "scene.usda")
    instancer = UsdGeom.PointInstancer(stage.GetPrimAtPath("/World/Instances"))
    prims = [prim for path in instancer.GetPrototypesRel().GetTargets() for prim in stage.GetPrimAtPath(path).GetAllChildren()]
    assert len(prims) >= 2
    for prim in prims:
        surface = UsdShade.MaterialBindingAPI(prim).ComputeBoundMaterial()[0].ComputeSurfaceSource()[0]
        texture = surface.GetInput("normal").GetConnectedSources()[0][0].source
        assert texture.GetInput("file").Get().resolvedPath.endswith(".normal.png")
