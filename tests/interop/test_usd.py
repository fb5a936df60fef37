"""Pixar's library reads the stages, and finds in them what the PLY frames hold."""

import numpy as np
import pytest
from garden import FRAMES, SCENES, TITLE, arbora, count_triangles, read_ply
from pxr import Gf, Sdf, Usd, UsdGeom, UsdShade, UsdValidation


def meshes(stage):
    return [UsdGeom.Mesh(prim) for prim in stage.Traverse() if prim.IsA(UsdGeom.Mesh)]


def open_valid(path, has_velocities=True):
    """It checks every mesh in every frame."""
    stage = Usd.Stage.Open(str(path))
    context = UsdValidation.ValidationContext(UsdValidation.ValidationRegistry().GetOrLoadAllValidators())
    assert [error.GetMessage() for error in context.Validate(stage)] == []
    for mesh in meshes(stage):
        assert UsdShade.MaterialBindingAPI(mesh).ComputeBoundMaterial()[0]
        is_moving = mesh.GetPointsAttr().ValueMightBeTimeVarying()
        for frame in range(int(stage.GetStartTimeCode()), int(stage.GetEndTimeCode()) + 1) if is_moving else [1]:
            points, counts = mesh.GetPointsAttr().Get(frame), mesh.GetFaceVertexCountsAttr().Get(frame)
            assert UsdGeom.Mesh.ValidateTopology(mesh.GetFaceVertexIndicesAttr().Get(frame), counts, len(points))[0]
            for name in ("normals", "st", "displayColor") if points else ():
                assert len(UsdGeom.PrimvarsAPI(mesh).GetPrimvar(name).ComputeFlattened(frame)) == len(points)
            assert not (is_moving and has_velocities) or len(mesh.GetVelocitiesAttr().Get(frame)) == len(points)
    return stage


def placed_vertices(stage, frame):
    """Every plant's vertices in the stage's own space, laid out as a PLY file's are."""

    def rows(mesh, matrix):
        primvars, matrix = UsdGeom.PrimvarsAPI(mesh), np.array(matrix)
        points = np.array(mesh.GetPointsAttr().Get(frame)).reshape(-1, 3)
        if len(points) == 0:
            return np.zeros((0, 11))
        normals, *rest = (np.array(primvars.GetPrimvar(name).ComputeFlattened(frame)) for name in ("normals", "st", "displayColor"))
        normals = normals @ np.linalg.inv(matrix[:3, :3]).T
        return np.hstack([points @ matrix[:3, :3] + matrix[3, :3], normals / np.linalg.norm(normals, axis=1)[:, None], *rest])

    own = [mesh for mesh in meshes(stage) if mesh.GetPointsAttr().ValueMightBeTimeVarying()]
    found = [rows(mesh, mesh.ComputeLocalToWorldTransform(frame)) for mesh in own]
    instancer = UsdGeom.PointInstancer(stage.GetPrimAtPath("/World/Instances"))
    matrices, prototypes = instancer.ComputeInstanceTransformsAtTime(frame, frame), instancer.GetPrototypesRel().GetTargets()
    for matrix, index in zip(matrices, instancer.GetProtoIndicesAttr().Get(frame), strict=True):
        for child in stage.GetPrimAtPath(prototypes[index]).GetChildren():
            found.append(rows(UsdGeom.Mesh(child), matrix * instancer.ComputeLocalToWorldTransform(frame)))
    return np.vstack(found)


@pytest.mark.parametrize(("folder", "name", "unit"), [("out", "scene.usda", 1), ("out", "scene.text.usda", 1), ("turned", "scene.usda", 0.01)])
def test_a_stage_is_valid_and_holds_the_ply_frames(folder, name, unit, request):
    out = request.getfixturevalue(folder)
    stage = open_valid(out / name)
    assert (stage.GetEndTimeCode(), stage.GetTimeCodesPerSecond()) == (FRAMES, 12)
    assert (UsdGeom.GetStageMetersPerUnit(stage), UsdGeom.GetStageUpAxis(stage)) == (unit, "Y" if unit == 1 else "Z")
    assert TITLE in [prim.GetCustomDataByKey("species") for prim in stage.Traverse()]
    for frame in range(2, FRAMES + 1):
        found, wanted = placed_vertices(stage, frame), read_ply(out / f"ply/frame.{frame:04}.ply")[0]
        # The PLY file has the plants in order of id, and the stage by species.
        ivy = sum(len(m.GetPointsAttr().Get(frame)) for m in meshes(stage) if "ivy" in m.GetPrim().GetName())
        bush = sum(len(m.GetPointsAttr().Get(frame)) for m in meshes(stage) if m.GetPrim().GetParent().GetName() == "_2_bush_1")
        found = np.vstack([found[bush : bush + ivy], found[:bush], found[bush + ivy :]])
        wanted = np.hstack([wanted[:, :3], wanted[:, 3:6] / np.linalg.norm(wanted[:, 3:6], axis=1)[:, None], wanted[:, 6:]])
        assert (np.abs(found - wanted).max(axis=0) < [0.002 / unit] * 3 + [0.025] * 3 + [1e-4] * 2 + [0.009] * 3).all()
    assert count_triangles(out, FRAMES) > 10_000


def test_binary_frames_are_crate_files_with_one_sample(out):
    for frame in range(1, FRAMES + 1):
        path = out / f"usd/frame.{frame:04}.usdc"
        assert path.read_bytes()[:11] == b"PXR-USDC\x00\x08\x00"
        assert Sdf.Layer.FindOrOpen(str(path)).ListAllTimeSamples() == [frame]


def test_the_camera_moves_and_looks_where_the_scene_says(out):
    stage = Usd.Stage.Open(str(out / "scene.usda"))
    for frame, place in ((1, (-1, 1, 5)), (FRAMES, (0.5, 1.2, 4.5))):
        camera = UsdGeom.Camera(stage.GetPrimAtPath("/World/Camera")).GetCamera(frame)
        assert camera.GetFieldOfView(Gf.Camera.FOVHorizontal) == pytest.approx(55)
        assert Gf.IsClose(camera.frustum.position, Gf.Vec3d(place), 1e-5)
        assert Gf.IsClose(camera.frustum.ComputeViewDirection(), (Gf.Vec3d(0.2, 0.8, 0) - Gf.Vec3d(place)).GetNormalized(), 1e-5)


def test_velocities_carry_a_frame_to_the_next(tmp_path):
    """Here the topology stays the same, so the true motion is known."""
    (tmp_path / "m.l").write_text(
        "derivation length: 2\naxiom: !(0.05) F(1) +(0) F(1) Leaf(0.3)\n"
        "F(x) -> F(x + 0.5)\n+(a) -> +(a + 20)\nLeaf(x) -> Leaf(x + 0.2)\n!(w) -> !(w + 0.03)\n"
    )
    (tmp_path / "s.ron").write_text('Scene(time: (frames: 101, fps: 50), species: {"p": "m.l"}, plants: [One(species: "p")])')
    arbora("grow", tmp_path / "s.ron", "--out", tmp_path, "--no-preview", "--frames", "70-72")
    stage = open_valid(tmp_path / "scene.usda")
    for mesh in meshes(stage)[:2]:
        wanted = (np.array(mesh.GetPointsAttr().Get(72)) - np.array(mesh.GetPointsAttr().Get(70))) * 50 / 2
        assert np.abs(wanted).max() > 0.5 and np.abs(np.array(mesh.GetVelocitiesAttr().Get(71)) - wanted).max() < 0.03


def test_the_glade_is_valid_and_within_400_megabytes(tmp_path):
    arbora("grow", SCENES / "glade.ron", "--out", tmp_path, "--no-preview")
    assert sum(path.stat().st_size for path in tmp_path.rglob("*")) < 400e6
    open_valid(tmp_path / "scene.usda")
