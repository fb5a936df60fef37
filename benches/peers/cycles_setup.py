"""Prints the seconds and the peak megabytes in which Blender sets up an output folder's last frame for Cycles."""

import json
import resource
import runpy
import sys
import time
from pathlib import Path

import bpy

folder = Path(sys.argv[1])
script = runpy.run_path(str(folder / "blender.py"))
started = time.perf_counter()
scene = script["open_stage"](json.loads((folder / "blender.json").read_text(encoding="utf-8")))
scene.render.engine = "CYCLES"
scene.render.resolution_x = scene.render.resolution_y = 32
scene.render.use_motion_blur = True
scene.cycles.samples = 1
scene.cycles.use_denoising = False
bpy.ops.render.render(scene=scene.name)
print("set up:", time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6)
