"""Other programs play the skin, and find its plants where the frames have them."""

import json
import sys

import numpy as np
import pytest
from garden import BUSH, SCENES, arbora, read_ply, run
from pxr import Usd, UsdGeom, UsdSkel, Vt
from scipy.spatial import KDTree
from test_gltf import VALIDATE
from test_usd import meshes, open_valid

FRAMES = 24
IN_BLENDER = """
import bpy, numpy, sys
path, frame, saved = sys.argv[1:]
bpy.ops.wm.read_factory_settings(use_empty=True)
if path.endswith("glb"):
    bpy.ops.import_scene.gltf(filepath=path, disable_bone_shape=True)
else:
    bpy.ops.wm.usd_import(filepath=path)
bpy.context.scene.frame_set(int(frame) - path.endswith("glb"))
shown = (it for it in bpy.context.evaluated_depsgraph_get().object_instances if it.object.type == "MESH")
numpy.save(saved, [it.matrix_world @ vertex.co for it in shown for vertex in it.object.data.vertices])
"""
SPECIES = {
    "l-system": ('"bush.l"', "age: 5"),
    "tree": (f'"{SCENES}/species/trees/birch.ron"', "age: 6"),
    "life-size": (f'"{SCENES}/species/trees/norway_maple.ron"', "age: 7"),
    "preformed": (f'"{SCENES}/species/buttercup.ron"', "age: 24"),
    "meadow": (f'"{SCENES}/species/grass.ron"', "age: 24, instanced: true"),
}


def grow(folder, kind, *flags):
    species, fields = SPECIES[kind]
    (folder / "bush.l").write_text(BUSH)
    plants = f'Scatter(species: "p", count: {400 if kind == "meadow" else 2}, size: (8, 8), {fields})'
    time = f"time: (end: 0, frames: {FRAMES}, fps: 24), wind: (speed: 9, period: 1)"
    (folder / "s.ron").write_text(f'Scene({time}, photons: 10000, species: {{"p": {species}}}, plants: [{plants}])')
    arbora("grow", folder / "s.ron", "--out", folder, "--no-preview", *flags)
    return folder


def skinned(stage, frame):
    root, cache, found = UsdSkel.Root(stage.GetPrimAtPath("/World/Plants")), UsdSkel.Cache(), []
    cache.Populate(root, Usd.PrimDefaultPredicate)
    joints = cache.GetSkelQuery(UsdSkel.Skeleton(root.GetPrim().GetChild("Skeleton"))).ComputeSkinningTransforms(frame)
    for mesh in meshes(stage):
        points = Vt.Vec3fArray(mesh.GetPointsAttr().Get())
        assert cache.GetSkinningQuery(mesh.GetPrim()).ComputeSkinnedPoints(joints, points, frame)
        found.append(np.array(points))
    return np.vstack(found)


@pytest.mark.parametrize("kind", SPECIES)
def test_a_whole_plant_follows_the_frames(kind, tmp_path):
    out = grow(tmp_path, kind, "--format", "skin", "--triangles", 5_000_000)
    arbora("grow", out / "s.ron", "--out", out / "real", "--no-preview", "--format", "ply", "--frames", "1-14")
    stage = open_valid(out / "skin/plants.usda")
    assert stage.GetEndTimeCode() == FRAMES + 1 and (skinned(stage, 1) == skinned(stage, FRAMES + 1)).all()
    bound = np.vstack([mesh.GetPointsAttr().Get() for mesh in meshes(stage)])
    real = {frame: read_ply(out / f"real/ply/frame.{frame:04}.ply")[0][:, :3] for frame in (1, 6, 14)}
    # The skin is bound in the first frame, which tells which vertex is which.
    gaps, twins = KDTree(real[1]).query(bound)
    assert np.quantile(gaps, 0.99) < 1e-3
    for frame in (6, 14):
        moved, missed = (np.linalg.norm(it - real[frame][twins], axis=1).mean() for it in (bound, skinned(stage, frame)))
        # The others have more fluttering leaves, or more plants, than there are joints.
        assert moved > 1e-3 and missed < (0.2 if kind in ("life-size", "preformed") else 0.65) * moved


@pytest.fixture(scope="module")
def baked(tmp_path_factory):
    return grow(tmp_path_factory.mktemp("skin"), "life-size", "--format", "skin", "--triangles", 4000, "--up", "z", "--unit", "cm")


def test_the_glb_is_valid(baked):
    report = json.loads(run("node", "-e", VALIDATE, baked / "skin/plants.glb"))
    assert [message for message in report["issues"]["messages"] if message["severity"] < 2] == []
    assert report["info"]["hasSkins"] and report["info"]["animationCount"] == 1 and 3000 < report["info"]["totalTriangleCount"] <= 4000


@pytest.mark.parametrize("name", ["plants.glb", "plants.usda"])
def test_blender_plays_what_pixar_does(baked, name):
    stage = open_valid(baked / "skin/plants.usda")
    assert UsdGeom.GetStageUpAxis(stage) == "Z"
    run(sys.executable, "-c", IN_BLENDER, baked / "skin" / name, 10, baked / "found.npy")
    found = np.load(baked / "found.npy")[:, [0, 2, 1]] * [1, 1, -1]
    assert KDTree(skinned(stage, 10)).query(found)[0].max() < 1e-3 < KDTree(skinned(stage, 1)).query(found)[0].mean()
