"""Plants in wind: Pixar's library reads a held shot as the PLY frames have it, and Cycles blurs what moves as the
mean of Arbora's own pictures through the shutter does."""

import sys

import numpy as np
import pytest
from garden import SCENES, arbora, read_ply, run
from PIL import Image
from pxr import UsdGeom
from test_sprays import points_below
from test_usd import meshes, open_valid

FRAMES = 12
# The truth is drawn at this many times the frame rate. Blender's shutter is open for half a frame, which is about
# so many of those frames to either side.
FINER = 10
SHUTTER = 2
RENDER = """
import json, runpy, sys, bpy
out, *frames = sys.argv[1:]
scene = runpy.run_path(out + "/blender.py")["open_stage"](json.load(open(out + "/blender.json")))
render = scene.render
render.engine, render.resolution_x, render.resolution_y = "CYCLES", 96, 72
render.film_transparent = True
scene.cycles.samples, scene.cycles.use_denoising, scene.cycles.transparent_max_bounces = 24, False, 64
scene.cycles.pixel_filter_type, scene.cycles.max_bounces, scene.view_settings.view_transform = "BOX", 0, "Standard"
for frame in frames:
    render.use_motion_blur = not frame.endswith("sharp")
    scene.frame_set(int(frame.removesuffix("sharp")))
    render.filepath = f"{out}/{frame}.png"
    bpy.ops.render.render(write_still=True, scene=scene.name)
"""
LOOP = "wind: (speed: 20, gusts: 0.6, period: 0.5)"
CLOSE = "camera: (at: (0, 2.5, 40), look_at: (0, 2.5, 0), fov: 1.2)"


def write(folder, fields, plant="age: 7", finer=1, end=0, frames=FRAMES):
    """A young maple. A `finer` film has more frames between the first and the last."""
    folder.mkdir(exist_ok=True)
    time = f"time: (end: {end}, frames: {(frames - 1) * finer + 1}, fps: {24 * finer})"
    species = f'species: {{"maple": "{SCENES / "species/trees/norway_maple.ron"}"}}'
    plants = f'plants: [Scatter(species: "maple", count: 1, size: (0.01, 0.01), {plant})]'
    (folder / "s.ron").write_text(f"Scene({time}, photons: 10000, {species}, {plants}, {fields})")
    return folder / "s.ron"


def grow(scene, *flags):
    arbora("grow", scene, "--out", scene.parent / "out", "--no-preview", *flags)
    return scene.parent / "out"


def picture(path):
    return np.asarray(Image.open(path).convert("RGBA"), float) / 255


def drawn(scene, first, last):
    """The mean of Arbora's own pictures of these frames."""
    arbora("render", scene, "--out", scene.parent, "--frames", f"{first}-{last}", "--size", "96x72", "--samples", 16, "--transparent")
    return np.mean([picture(scene.parent / f"render/frame.{frame:04}.png") for frame in range(first, last + 1)], axis=0)


def cycles(out, *frames):
    run(sys.executable, "-c", RENDER, out, *frames)
    return [picture(out / f"{frame}.png") for frame in frames]


def check_blur(blurred, sharp, fine, frame):
    middle = (frame - 1) * FINER + 1
    wanted = drawn(fine, middle - SHUTTER, middle + SHUTTER)[..., 3]
    errors = [np.square(found[..., 3] - wanted).mean() for found in (blurred, sharp)]
    assert wanted.mean() > 0.05 and errors[0] < 0.7 * errors[1]


@pytest.mark.parametrize(
    ("fields", "flags", "is_steady"),
    [
        (f"{LOOP}, season: Day(295)", ["--format", "usd,ply"], True),
        (LOOP, ["--format", "usda,ply", "--no-velocities"], True),
        (f"{LOOP}, season: Day([(1, 280), (12, 310)])", ["--format", "usd,ply"], False),
        (f"{LOOP}, camera: (at: (0, 2, 2.5), look_at: (0, 2, 0))", ["--format", "usd,ply"], False),
    ],
)
def test_a_held_shot_has_the_points_of_the_flat_frames(fields, flags, is_steady, tmp_path):
    out = grow(write(tmp_path, fields), *flags)
    stage = open_valid(out / "scene.usda", "--no-velocities" not in flags)
    assert any(mesh.GetFaceVertexIndicesAttr().ValueMightBeTimeVarying() for mesh in meshes(stage)) != is_steady
    for frame in (1, 2, 9):
        found = np.vstack(list(points_below(stage.GetPrimAtPath("/World"), np.eye(4), frame)))
        wanted, _ = read_ply(out / f"ply/frame.{frame:04}.ply")
        assert np.abs(np.sort(found, axis=0) - np.sort(wanted[:, :3], axis=0)).max() < 0.005


@pytest.mark.parametrize("flags", [[], ["--no-velocities"]])
def test_pixar_finds_the_wood_between_frames_and_round_the_loop(flags, tmp_path):
    stages = [open_valid(grow(write(tmp_path / str(finer), LOOP, finer=finer, frames=frames), *flags) / "scene.usda", not flags) for finer, frames in ((1, FRAMES), (4, 13))]

    def wood(stage, time):
        mesh = UsdGeom.Mesh(stage.GetPrimAtPath("/World/maple_1/maple_1_bark"))
        return np.array(mesh.ComputePointsAtTime(time, round(time)))

    for time, fine in ((1.25, 2), (5.25, 18), (0.75, 48), (12.25, 46)):
        wanted = wood(stages[1], fine)
        assert np.abs(wood(stages[0], time) - wanted).mean() < 0.5 * np.abs(wood(stages[0], round(time)) - wanted).mean()
    assert (wood(stages[0], FRAMES + 1) == wood(stages[0], 1)).all()


@pytest.mark.parametrize("flags", [[], ["--no-velocities"]])
def test_cycles_blurs_both_ends_of_a_loop_and_comes_round(flags, tmp_path):
    fields = f"{LOOP}, {CLOSE}"
    out = grow(write(tmp_path, fields), *flags)
    first, sharp_first, last, sharp_last, again = cycles(out, 1, "1sharp", FRAMES, f"{FRAMES}sharp", FRAMES + 1)
    assert np.abs(first - again).mean() < 1e-3 < np.abs(first - last).mean()
    fine = write(tmp_path / "fine", fields, finer=FINER, frames=2 * FRAMES)
    check_blur(first, sharp_first, fine, FRAMES + 1)
    check_blur(last, sharp_last, fine, FRAMES)


@pytest.mark.parametrize(
    ("fields", "plant", "end"),
    [
        ("season: Day([(1, 300), (LAST, 306)])", "age: 7", 0),
        ("instances: Growing", "age: 7, instanced: true", 0.1),
    ],
    ids=["falling leaves", "growing instance"],
)
def test_cycles_blurs_instances_that_come_and_go(fields, plant, end, tmp_path):
    def scene(finer):
        keyed = fields.replace("LAST", str((FRAMES - 1) * finer + 1))
        return write(tmp_path / str(finer), f"wind: (speed: 20, gusts: 0.6), {CLOSE}, {keyed}", plant, finer, end)

    check_blur(*cycles(grow(scene(1)), 6, "6sharp"), scene(FINER), 6)


@pytest.mark.parametrize("plant", ["age: 7", "age: 7, instanced: true"])
def test_cycles_has_the_tints_of_autumn(plant, tmp_path):
    scene = write(tmp_path, f"season: Day(292), lights: [Sun(elevation: 10, azimuth: 180)], {CLOSE.replace('1.2', '5')}", plant)
    # The light of each patch of 8 by 8 pixels.
    found, wanted = ((it * it[..., 3:]).reshape(9, 8, 12, 8, 4).mean(axis=(1, 3)) for it in (*cycles(grow(scene), 2), drawn(scene, 2, 2)))
    redness = [(it[..., 0] / (it[..., :2].sum(axis=2) + 1e-6))[wanted[..., 0] > 0.1] for it in (found, wanted)]
    assert np.corrcoef(*redness)[0, 1] > 0.8 and np.mean(redness[0]) == pytest.approx(np.mean(redness[1]), abs=0.05)
