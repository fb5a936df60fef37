"""Domination by SciPy: reads discs (x, z, radius as doubles) and writes which are dominated.

Prints the seconds of building the tree and of `query_pairs` alone, the quickest of three runs.
"""

import sys
import time

import numpy as np
from scipy.spatial import cKDTree


def main(source: str, target: str) -> None:
    discs = np.fromfile(source).reshape(-1, 3)
    places, radii = np.ascontiguousarray(discs[:, :2]), discs[:, 2]
    seconds = []
    for _ in range(3):
        started = time.perf_counter()
        pairs = cKDTree(places).query_pairs(2 * radii.max(), output_type="ndarray")
        seconds.append(time.perf_counter() - started)
    first, second = pairs.T
    touch = np.linalg.norm(places[first] - places[second], axis=1) <= radii[first] + radii[second]
    dominated = np.zeros(len(discs), np.uint8)
    dominated[np.where(radii[first] < radii[second], first, second)[touch]] = 1
    dominated.tofile(target)
    print(min(seconds))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2])
