import pytest
from garden import FOLDER_NAME, arbora, write_scene


@pytest.fixture(scope="session")
def scene(tmp_path_factory):
    return write_scene(tmp_path_factory.mktemp("garden") / FOLDER_NAME)


@pytest.fixture(scope="session")
def out(scene):
    """Every format, and Arbora's own render of the last frame."""
    out = scene.parent / "out"
    arbora("grow", scene, "--out", out, "--format", "usd,usda,ply,obj,glb,povray", "--no-preview", "--lods", "3000,300")
    arbora("render", scene, "--out", out, "--frames", "last", "--samples", "16")
    return out


@pytest.fixture(scope="session")
def turned(scene):
    """The same in centimetres with Z up."""
    out = scene.parent / "turned"
    arbora("grow", scene, "--out", out, "--format", "usd,ply,povray", "--no-preview", "--up", "z", "--unit", "cm")
    return out
