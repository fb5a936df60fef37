"""The Khronos validator passes the GLB files."""

import json

import pytest
from garden import FRAMES, run

VALIDATE = """
const bytes = new Uint8Array(require("fs").readFileSync(process.argv[1]));
require("gltf-validator").validateBytes(bytes).then((report) => console.log(JSON.stringify(report)));
"""


@pytest.mark.parametrize(("name", "most"), [("growth.glb", 1e6), ("lod/lod0.glb", 3000), ("lod/lod1.glb", 300), ("lod/lod2.glb", 300)])
def test_it_is_valid(out, name, most):
    report = json.loads(run("node", "-e", VALIDATE, out / name))
    assert [message for message in report["issues"]["messages"] if message["severity"] < 2] == []
    assert 0 < report["info"]["totalTriangleCount"] <= most
    assert report["info"]["animationCount"] == (name == "growth.glb") and report["info"]["hasTextures"]
    assert name != "growth.glb" or report["info"]["drawCallCount"] > 2 * FRAMES
