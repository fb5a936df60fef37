/* A clump of single flowers on long stalks. Its whole form is laid down in one step. Then every
   attribute is keyframed: a stalk lengthens, its bud swells and lifts, and the petals open. */

#define STALKS 4
#define HEIGHT 0.62
#define BLOOM 0.1       /* a flower's diameter */
#define NOD 25          /* degrees that each of the top joints hangs while in bud */
#define FIRST 4         /* the earliest age at which a stalk starts */
#define LEAF 0.14

#define SIGMOID 1
#define OVERSHOOT 2
function: ../../curves/sigmoid.ron
function: ../../curves/overshoot.ron

modules: Clump Stalk Joint Blade Head
derivation length: 1
final age: 22
axiom: Clump(STALKS)

decomposition
Clump(n) : n > 0
    -> [&(55 + ran(15)) Blade(LEAF * (1.2 + ran(0.6)), ran(3))]
       [&(5 + ran(16)) Stalk(0, HEIGHT / 5 * (0.7 + ran(0.5)), FIRST + ran(7))] /(137.5) Clump(n - 1)
Stalk(k, length, start) : k < 5
    -> Joint(k, length, start + 0.7 * k) +(nran(0, 5))
       [/(137.5 * k) &(40) Blade(k < 3 ? LEAF * (1 - 0.2 * k) : 0, start + k)] Stalk(k + 1, length, start)
Stalk(k, length, start) -> Head(start + 3, 10 + ran(35))

homomorphism
Joint(k, length, start)
    -> !(keyframe(SIGMOID, 0.002, 0.008 - 0.0006 * k, start, 4))
       &(keyframe(SIGMOID, k > 2 ? NOD : 0, 0, start + 3, 3)) F(keyframe(SIGMOID, 0, length, start, 4))
Blade(length, start) -> Leaf(keyframe(SIGMOID, 0, length, start, 5))
Head(start, tilt)
    -> &(tilt) Flower(keyframe(SIGMOID, 0, BLOOM, start, 5), keyframe(OVERSHOOT, 0, 1, start + 3.5, 3.5))
