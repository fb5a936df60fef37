"""Pixar's library puts instances within instances where the flattened frame has them."""

import os
import subprocess

import numpy as np
import pytest
from garden import SCENES, read_ply
from pxr import UsdGeom
from test_usd import open_valid


@pytest.fixture(scope="module")
def forest(tmp_path_factory):
    """The files of a unit test, since only the library can build such a frame."""
    folder = tmp_path_factory.mktemp("nested")
    command = ["cargo", "test", "--locked", "--quiet", "--lib", "usd_keeps_nested_instances"]
    subprocess.run(command, check=True, cwd=SCENES.parent, env=os.environ | {"ARBORA_NESTED_FOREST": str(folder)})
    return folder


def vertices(prim, matrix, tint):
    """The position and the colour of each vertex below a prim, parents first."""
    if prim.IsA(UsdGeom.Mesh):
        points = np.array(UsdGeom.Mesh(prim).GetPointsAttr().Get(1))
        colours = np.array(UsdGeom.PrimvarsAPI(prim).GetPrimvar("displayColor").Get(1))
        yield np.hstack([points @ matrix[:3, :3] + matrix[3, :3], colours * tint])
    elif prim.IsA(UsdGeom.PointInstancer):
        instancer = UsdGeom.PointInstancer(prim)
        targets, indices = instancer.GetPrototypesRel().GetTargets(), instancer.GetProtoIndicesAttr().Get(1)
        tints = np.array(UsdGeom.PrimvarsAPI(prim).GetPrimvar("tint").Get(1))
        assert len(instancer.GetVelocitiesAttr().Get(1)) == len(indices)
        for index, own, own_tint in zip(indices, instancer.ComputeInstanceTransformsAtTime(1, 1), tints, strict=True):
            yield from vertices(prim.GetStage().GetPrimAtPath(targets[index]), np.array(own) @ matrix, own_tint * tint)
    else:
        for child in prim.GetChildren():
            yield from vertices(child, matrix, tint)


@pytest.mark.parametrize("root", ["scene.usda", "scene.text.usda"])
def test_nested_instances_are_where_their_copies_are(forest, root):
    stage = open_valid(forest / root)
    found = np.vstack(list(vertices(stage.GetPrimAtPath("/World/Instances"), np.eye(4), np.ones(3))))
    wanted, _ = read_ply(forest / "ply/frame.0001.ply")
    # Rotations are held in half precision.
    assert np.abs(found[:, :3] - wanted[:, :3]).max() < 0.02
    assert np.abs(found[:, 3:] - wanted[:, 8:]).max() < 1e-3
