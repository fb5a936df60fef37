"""Prints the triangles a second at which modular-tree meshes a trunk with two orders of branches.

Only its `ManifoldMesher` is timed, the quickest of three runs, and each of its quads counts as two triangles.
The first figure is with its defaults, and the second without the smoothing that those include.
"""

import time

from m_tree import m_tree


def grow() -> m_tree.Tree:
    trunk, limbs, twigs = m_tree.TrunkFunction(), m_tree.BranchFunction(), m_tree.BranchFunction()
    twigs.length = m_tree.PropertyWrapper(m_tree.ConstantProperty(2))
    limbs.add_child(twigs)
    trunk.add_child(limbs)
    tree = m_tree.Tree()
    tree.set_trunk_function(trunk)
    tree.execute_functions()
    return tree


def rate(tree: m_tree.Tree, mesher: m_tree.ManifoldMesher) -> float:
    seconds = []
    for _ in range(3):
        started = time.perf_counter()
        mesh = mesher.mesh_tree(tree)
        seconds.append(time.perf_counter() - started)
    quads = len(mesh.get_polygons()) / 4
    return 2 * quads / min(seconds)


def main() -> None:
    tree = grow()
    unsmoothed = m_tree.ManifoldMesher()
    unsmoothed.smooth_iterations = 0
    print(rate(tree, m_tree.ManifoldMesher()), rate(tree, unsmoothed))


if __name__ == "__main__":
    main()
