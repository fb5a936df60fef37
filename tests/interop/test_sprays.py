"""Pixar's library and Blender put a tree's sprays where Arbora's own flattened frame has them."""

import json
import subprocess
import sys

import numpy as np
import pytest
from garden import SCENES, arbora, read_ply
from pxr import UsdGeom
from test_usd import open_valid

COUNT_IN_BLENDER = """
import json, runpy, sys, bpy
script = runpy.run_path(sys.argv[1] + "/blender.py")
script["open_stage"](json.load(open(sys.argv[1] + "/blender.json")))
meshes = (item for item in bpy.context.evaluated_depsgraph_get().object_instances if item.object.type == "MESH")
print(json.dumps(sum(len(item.object.data.polygons) for item in meshes)))
"""


@pytest.fixture(scope="module", params=["", "instanced: true"], ids=["grown", "instanced"])
def tree(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sprays")
    species = SCENES / "species/trees/english_oak.ron"
    plants = f'Scatter(species: "oak", count: 1, size: (1, 1), {request.param})'
    text = f'Scene(time: (end: 8.5, frames: 2), photons: 10000, species: {{"oak": "{species}"}}, plants: [{plants}])'
    (folder / "s.ron").write_text(text)
    arbora("grow", folder / "s.ron", "--out", folder / "out", "--format", "usd,ply", "--frames", "last", "--no-preview")
    return folder / "out"


def points_below(prim, matrix, frame=2):
    if prim.IsA(UsdGeom.Mesh):
        yield np.array(UsdGeom.Mesh(prim).GetPointsAttr().Get(frame)).reshape(-1, 3) @ matrix[:3, :3] + matrix[3, :3]
    elif prim.IsA(UsdGeom.PointInstancer):
        instancer = UsdGeom.PointInstancer(prim)
        targets, ids = instancer.GetPrototypesRel().GetTargets(), instancer.GetIdsAttr().Get(frame)
        assert len(set(ids)) == len(ids)
        for index, own in zip(instancer.GetProtoIndicesAttr().Get(frame), instancer.ComputeInstanceTransformsAtTime(frame, frame), strict=True):
            yield from points_below(prim.GetStage().GetPrimAtPath(targets[index]), np.array(own) @ matrix, frame)
    else:
        for child in prim.GetChildren():
            yield from points_below(child, matrix, frame)


def test_usd_has_the_points_of_the_flat_frame(tree):
    stage = open_valid(tree / "scene.usda")
    found = np.vstack(list(points_below(stage.GetPrimAtPath("/World"), np.eye(4))))
    wanted, _ = read_ply(tree / "ply/frame.0002.ply")
    # Rotations are held in half precision.
    assert len(found) > 50_000 and np.abs(np.sort(found, axis=0) - np.sort(wanted[:, :3], axis=0)).max() < 0.005


def test_blender_draws_each_triangle_once(tree):
    done = subprocess.run([sys.executable, "-c", COUNT_IN_BLENDER, tree], check=True, capture_output=True, text=True)
    counts = [json.loads(line) for line in done.stdout.splitlines() if line.isdigit()]
    assert counts == [read_ply(tree / "ply/frame.0002.ply")[1]]
