"""A small scene with one of everything, and awkward names throughout."""

import os
import subprocess
from pathlib import Path

import numpy as np

SCENES = Path(__file__).resolve().parents[2] / "scenes"
FOLDER_NAME = "l'été $(touch x) \"a\" {{b}} 5%"
TITLE = "=ivy 'é\" $(x) <&> @a@ {\\"
FRAMES = 7

BUSH = "derivation length: 5\npipe model: 2\naxiom: !(0.012) A\nA -> F(0.2) Leaf(0.2) [+(35) A] /(90) [-(30) A] Flower(0.1)\n"


def run(*command, **options):
    done = subprocess.run([str(word) for word in command], check=False, capture_output=True, text=True, timeout=900, **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def arbora(*arguments):
    return run(os.environ["ARBORA"], *arguments)


def write_scene(folder, lights="Sun(elevation: 45, azimuth: 160), Sky(irradiance: 150)"):
    folder.mkdir(exist_ok=True)
    title = TITLE.replace("\\", "\\\\").replace('"', '\\"')
    files = {
        "bush.l": BUSH,
        "bush.ron": 'Species(growth: LSystem(file: "bush.l"), close_up: (), stems: (colour: "#66564a"))',
        "vine.ron": (SCENES / "species/ivy.ron").read_text().replace("Climber()", "Climber(pace: 9)"),
        "a wall é.obj": "v -1.6 0 0\nv 1.6 0 0\nv 1.6 2 0\nv -1.6 2 0\nf 1 2 3 4\n",
        "my scene.ron": f"""Scene(
            time: (end: 6, frames: {FRAMES}, fps: 12), photons: 20000, lights: [{lights}],
            ground: Flat(size: (8, 8), colours: ["#807878"]), props: [(mesh: "a wall é.obj")],
            species: {{"{title}": "vine.ron", "2 bush": "bush.ron"}},
            plants: [
                One(species: "{title}", at: (-0.8, 0, 0.03)), One(species: "2 bush", at: (0.5, 0, 0.6)),
                Scatter(species: "2 bush", count: 3, centre: (1.6, 0.8), size: (0.6, 0.6), instanced: true),
            ],
            camera: (at: [(0, (-1, 1, 5)), (6, (0.5, 1.2, 4.5))], look_at: (0.2, 0.8, 0), fov: 55),
            preview: (size: (240, 160)),
        )""",
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "my scene.ron"


def read_ply(path):
    """The vertices, eleven numbers each, and the number of triangles."""
    header, body = path.read_bytes().split(b"end_header\n", 1)
    vertices, triangles = (int(line.split()[2]) for line in header.splitlines() if line.startswith(b"element"))
    return np.frombuffer(body, "<f4", 11 * vertices).reshape(-1, 11), triangles


def count_triangles(out, frame):
    return sum(read_ply(out / f"ply/{name}.ply")[1] for name in ("static", f"frame.{frame:04}"))
