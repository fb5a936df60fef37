/* A shuttlecock fern. Each frond unrolls from a crozier, base first. */

#define FRONDS 8
#define PAIRS 17
#define SIGMOID 1
function: ../../curves/sigmoid.ron

modules: Crown Frond Rachis Pinna
derivation length: 1
final age: 22
axiom: Crown(FRONDS, 0.8 + ran(0.45))

decomposition
Crown(n, size) : n > 0 -> [&(14 + ran(22)) Frond(0, size * (0.8 + ran(0.3)), 1 + ran(8))] /(137.5) Crown(n - 1, size)
Frond(k, size, start) : k < PAIRS {up = k / PAIRS; at = start + 7 * up; blade = k < 2 ? 0 : 0.2 * size * sin(25 + 152 * up);}
    -> Rachis(size * (0.075 - 0.045 * up), up, start, at)
       [Pinna(1, blade, at)] [Pinna(-1, blade, at)] Frond(k + 1, size, start)
Frond(k, size, start) -> Pinna(0, 0.06 * size, start + 7)

homomorphism
Rachis(length, up, start, at) : {born = keyframe(SIGMOID, 0, 1, start - 1, 3);} *
    -> !(born * (0.011 - 0.008 * up)) &(keyframe(SIGMOID, -15 - 50 * up, 3 + 4 * up, at - 1, 4))
       F(born * keyframe(SIGMOID, 0.3 * length, length, at - 1, 4))
Pinna(side, length, at) -> +(side * keyframe(SIGMOID, 25, 76, at + 0.5, 4)) Leaf(keyframe(SIGMOID, 0, length, at, 4.5))
