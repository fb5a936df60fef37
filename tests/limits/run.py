#!/usr/bin/env python3
"""Tries each limit of docs/limits.md from both sides, under a cap on memory and time: run.py [WORD..].

It needs Linux and a release build, or the binary that ARBORA names.
"""

import os
import struct
import subprocess
import sys
import tempfile
import time
import zlib
from pathlib import Path

ARBORA = os.environ.get("ARBORA", Path(__file__).resolve().parents[2] / "target/release/arbora")
BYTES, SECONDS = 16 << 30, 300
GROW = "grow s.ron --frames last --no-preview"


def derive(model):
    return "derive m.l --count", {"m.l": model}


def check(name, text):
    return f"check {name}", {name: text}


def scene(fields, command="check s.ron", model="derivation length: 1\naxiom: F", files=()):
    return command, {"s.ron": f'Scene(species: {{"p": "m.l"}}, {fields})', "m.l": model, **dict(files)}


def sown(count, more="", **rest):
    return scene(f'time: (end: 1, frames: 2), plants: [Scatter(species: "p", count: {count}, size: (900, 900), {more})]', **rest)


def copies(count, module):
    """A model whose word is so many of one module."""
    tens = "".join(f"{high} -> {low * 100}\n" for high, low in ["AB", "BC"])
    axiom = "A" * (count // 10**6) + "B" * (count // 10**4 % 100) + "C" * (count // 100 % 100) + module * (count % 100)
    return f"derivation length: 3\naxiom: {axiom}\n{tens}C -> {module * 100}\n"


def preformed(fields):
    return check("p.ron", f"Species(growth: Preformed({fields}))")


def grey_png(width, height):
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    head = b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, [head, b"IDAT" + zlib.compress(bytes((width + 1) * height)), b"IEND"]))


def includes(depth):
    chain = {f"{k}.h": f'#include "{k + 1}.h"\n' for k in range(1, depth)}
    return "derive m.l", {"m.l": '#include "1.h"\naxiom: F', f"{depth}.h": "\n", **chain}


def prop(triangles):
    head = (
        "ply\nformat binary_little_endian 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n"
        f"element face {triangles}\nproperty list uchar uchar vertex_indices\nend_header\n"
    )
    return check("a.ply", head.encode() + struct.pack("<9f", 0, 0, 0, 1, 0, 0, 0, 1, 0) + bytes([3, 0, 1, 2]) * triangles)


def lit(options, fields=""):
    return scene(f'plants: [One(species: "p")], {fields}', f"light s.ron {options}")


# What is tried, the most that must work, the least that must be refused, and the case for a number.
# The two differ by more than one where the program rounds, or counts a little work of its own.
LIMITS = [
    ("modules", 10**8, 10**8 + 1, lambda n: derive(copies(n, "X"))),
    ("parameter values", 10**7, 10**7 + 1, lambda n: derive(copies(n, "X(1,1,1,1,1,1,1,1,1,1)"))),
    ("parameters", 32, 33, lambda n: derive(f"axiom: A({','.join('1' * n)})")),
    ("derivation steps", 10**5, 10**5 + 1, lambda n: derive(f"derivation length: {n}\naxiom: A\nA -> A")),
    ("simulation steps", 10**5, 10**5 + 1, lambda n: scene(f'time: (end: {n}), plants: [One(species: "p")]', GROW)),
    ("recursion", 10**5, 10**5 + 1, lambda n: derive(f"derivation length: 1\naxiom: A({n})\ndecomposition\nA(n) : n > 0 -> A(n - 1)F")),
    ("branch depth", 10**5, 10**5 + 1, lambda n: check("m.l", f"derivation length: 1\naxiom: {'[F' * n}{']' * n}")),
    ("expression nesting", 198, 201, lambda n: derive(f"axiom: F({'(' * n}1{')' * n})")),
    ("block nesting", 200, 201, lambda n: derive(f"Start: {{{'{' * n}{'}' * n}}}\naxiom: F")),
    ("macro nesting", 200, 201, lambda n: derive("".join(f"#define M{k + 1} M{k}\n" for k in range(n)) + f"axiom: M{n}")),
    ("includes", 32, 33, includes),
    ("modules read", 39_999, 40_001, lambda n: derive(f"derivation length: {n}\naxiom: {'A' * 10**5}\nB -> B")),
    ("loop turns", 2 * 10**8, 2 * 10**8 + 1, lambda n: derive(f"Start: {{i = 0; while (i < {n}) {{i = i + 1;}}}}\naxiom: F")),
    ("array elements", 10**7, 10**7 + 1, lambda n: derive(f"define: {{array a[{n}];}}\naxiom: F")),
    ("model characters", 10**7 - 2, 10**7 + 1, lambda n: derive("axiom: " + "F" * (n - 7))),
    ("file bytes", 1 << 30, (1 << 30) + 1, lambda n: check("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n#".ljust(n, "#"))),
    ("organs", 10**7 - 1, 10**7 + 1, lambda n: ("inspect m.l --plants", {"m.l": copies(n, "F")})),
    ("preformed organs", 10**6, 10**6 + 1, lambda n: preformed(f"orders: [(internodes: {n})], timing: (start: 0)")),
    ("orders", 32, 33, lambda n: preformed(f"orders: [{'(internodes: 1, branches: [1]),' * (n - 1)}(internodes: 1)], branch: (count: 1)")),
    ("forms", 64, 65, lambda n: preformed(f"orders: [(internodes: 2)], stem: (length: (final: 1, then: [{'(final: 2, start: 9),' * (n - 1)}]))")),
    ("frame triangles", 200_000, 280_000, lambda n: sown(n, command=GROW, model="derivation length: 1\naxiom: " + "F+" * 20)),
    ("prop triangles", 5 * 10**7, 5 * 10**7 + 1, prop),
    ("plants", 2 * 10**7, 2 * 10**7 + 1, lambda n: sown(n, "instanced: true", command=GROW)),
    ("plants one by one", 10**6, 10**6 + 1, lambda n: sown(n, command=GROW + " --triangles 20000000")),
    ("kernel plants", 200_000, 200_001, lambda n: sown(n, "instanced: true, pattern: Kernel(radius: 5, own: 3)", command=GROW)),
    ("heightmap points", 4097, 4098, lambda n: scene('ground: Heightmap(file: "h.png")', files={"h.png": grey_png(4097, n)})),
    ("photons", 10**8, 10**8 + 1, lambda n: lit("--at 0,1,0 --radius 0.1", f"photons: {n}")),
    ("lights", 1000, 1001, lambda n: lit("--at 0,1,0 --radius 0.1", f"lights: [{'Point(at: (1, 1, 1)),' * n}]")),
    ("nearest rays", 10**5, 10**5 + 1, lambda n: lit(f"--at 0,1,0 --nearest {n}")),
    ("slice probes", 2048, 2049, lambda n: lit(f"--slice y=0.5 --radius 0.02 --size {n}")),
    ("frames", 10**5, 10**5 + 1, lambda n: scene(f'time: (frames: {n}), plants: [One(species: "p")]', "grow s.ron --no-preview")),
    ("coordinates", 10**9, 10**9 + 100, lambda n: scene(f'plants: [One(species: "p", at: ({n}, 0, 0))]', "grow s.ron --frames last")),
    ("render pixels", 4320, 4321, lambda n: scene("", f"render s.ron --frames 1 --samples 1 --size 8192x{n}")),
    ("render samples", 65_536, 65_537, lambda n: scene("", f"render s.ron --frames 1 --size 4x4 --samples {n}")),
    ("tasks", 1000, 1001, lambda n: scene(f"time: (frames: {n})", "jobs s.ron --engine slurm --chunk 1")),
]


def run(command, files):
    """Gives the exit status, what it said, and what it cost."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as said:
        for name, content in files.items():
            Path(folder, name).write_bytes(content if isinstance(content, bytes) else content.encode())
        files.clear()
        started = time.monotonic()
        child = subprocess.Popen(
            ["prlimit", f"--data={BYTES}", "timeout", str(SECONDS), ARBORA, *command.split()],
            cwd=folder,
            stdout=subprocess.DEVNULL,
            stderr=said,
        )
        _, status, usage = os.wait4(child.pid, 0)
        said.seek(0)
        cost = f"{time.monotonic() - started:.1f} s, {usage.ru_maxrss / 1e6:.1f} GB"
        return os.waitstatus_to_exitcode(status), said.read().decode(errors="replace"), cost


failures = 0
for name, most, past, case in LIMITS:
    if sys.argv[1:] and not any(word in name for word in sys.argv[1:]):
        continue
    for number, wanted in [(most, 0), (past, 2)]:
        status, said, cost = run(*case(number))
        is_right = status == wanted and (wanted == 0 or "limit" in said)
        failures += not is_right
        print(f"{name}, {number:,}: {cost}" + ("" if is_right else f" FAILED with status {status}\n{said[:400]}"), flush=True)
sys.exit(failures > 0)
