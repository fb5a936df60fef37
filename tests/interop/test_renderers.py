"""Blender, Mitsuba and POV-Ray show the plants where Arbora's own tracer does."""

import json
import sys

import numpy as np
import pytest
from garden import FRAMES, arbora, count_triangles, run, write_scene
from PIL import Image

# Faces as Blender has them in each frame, instances included.
COUNT = """
import bpy, json, sys
kind, path = sys.argv[1:]
if kind == "blend":
    bpy.ops.wm.open_mainfile(filepath=path)
else:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.context.scene.render.fps = 12
    bpy.ops.import_scene.gltf(filepath=path)
scene, counts = bpy.context.scene, []
for frame in range(1, 8):
    scene.frame_set(frame - (kind == "glb"), subframe=0.1 * (kind == "glb"))
    shown = (it for it in bpy.context.evaluated_depsgraph_get().object_instances if it.object.type == "MESH")
    counts.append(sum(len(it.object.data.polygons) for it in shown if it.matrix_world.determinant() != 0))
print("FOUND", json.dumps([counts, scene.render.fps, scene.frame_end, scene.cycles.transparent_max_bounces]))
"""
MITSUBA = """
import mitsuba, sys
mitsuba.set_variant("scalar_rgb")
mitsuba.util.write_bitmap(sys.argv[2], mitsuba.render(mitsuba.load_file(sys.argv[1], spp=24)), write_async=False)
"""


def in_blender(kind, path):
    return json.loads(run(sys.executable, "-c", COUNT, kind, path).split("FOUND")[1].splitlines()[0])


def pixels(path):
    return np.asarray(Image.open(path).convert("RGB").reduce(2), float) / 255


def cycles(out):
    run(sys.executable, out / "blender.py", "--render", "--frames", FRAMES, "--samples", 12, "--no-blur")
    return pixels(out / f"cycles/frame.{FRAMES:04}.png")


def mitsuba(out):
    run(sys.executable, "-c", MITSUBA, out / f"mitsuba/frame.{FRAMES:04}.xml", out / "mitsuba.png")
    return pixels(out / "mitsuba.png")


def povray(out):
    run("povray", "povray.ini", f"+SF{FRAMES}", f"+EF{FRAMES}", cwd=out)
    return pixels(out / f"povray/picture{FRAMES}.png")


def test_blender_plays_the_stage(out):
    run(sys.executable, out / "blender.py", "--save", out / "saved.blend")
    wanted = [count_triangles(out, frame) for frame in range(1, FRAMES + 1)]
    assert in_blender("blend", out / "saved.blend") == [wanted, 12, FRAMES, 128]


def test_blender_plays_the_glb(out):
    wanted = [count_triangles(out, frame) for frame in range(1, FRAMES + 1)]
    assert in_blender("glb", out / "growth.glb")[0] == pytest.approx(wanted, rel=0.02)


@pytest.mark.parametrize("folder", ["out", "turned"])
@pytest.mark.parametrize("renderer", [cycles, mitsuba, povray])
def test_the_leaves_are_where_they_should_be(renderer, folder, out, request):
    found, wanted = renderer(request.getfixturevalue(folder)), pixels(out / f"render/frame.{FRAMES:04}.png")
    leaves, own = (picture[..., 1] > 1.12 * np.maximum(picture[..., 0], picture[..., 2]) + 0.01 for picture in (found, wanted))
    assert own.mean() > 0.05 and (leaves & own).sum() > 0.65 * (leaves | own).sum()
    assert found[60:].mean() == pytest.approx(wanted[60:].mean(), rel=0.25)


@pytest.mark.parametrize(
    "lamp",
    [
        "Point(at: (1, 2, 2))",
        "Spot(at: (1, 3, 3), look_at: (0, 0.5, 0), angle: 50)",
        "Rectangle(at: (-1, 3, 2.5), look_at: (0, 0.5, 0), size: (1, 0.5))",
    ],
)
def test_cycles_and_mitsuba_agree_on_a_lamp(lamp, tmp_path):
    out = tmp_path / "out"
    arbora("grow", write_scene(tmp_path, lamp), "--out", out, "--format", "usd,ply,povray", "--no-preview", "--unit", "cm")
    wanted = mitsuba(out)
    assert wanted.mean() > 0.1 and np.abs(cycles(out) - wanted).mean() < 0.07 and np.abs(povray(out) - wanted).mean() < 0.12
