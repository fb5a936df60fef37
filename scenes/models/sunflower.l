/* A sunflower at life size, in days from sowing. The seedling comes up hooked and spreads its seed
   leaves. Two pairs of leaves follow, then a spiral of them, and a head that nods as it opens. */

#define NODES 30
#define HEIGHT 2        /* of the stem */
#define HEAD 0.34       /* the diameter across the rays */
#define PLASTOCHRON 1.2 /* days from one node to the next */
#define NOD 68          /* degrees that the open head has turned from the zenith */
#define NECK 8          /* the segments that it turns in */

#define SIGMOID 1
function: ../../curves/sigmoid.ron

#define GROWN(final, start, days) keyframe(SIGMOID, 0, final, start, days)
/* The stem's diameter, at a share of the way up it. It goes on thickening after it has its length. */
#define GIRTH(up, start) (GROWN(0.003, start - 6, 8) + GROWN(0.042 - 0.026 * up, 0.7 * start - 4, 66 - 0.7 * start))

modules: Hypocotyl Hook Cotyledon SeedLeaf Shoot Internode Foliage Petiole Blade Neck Bend Head
derivation length: 1
final age: 90
axiom: Hypocotyl(0) [Cotyledon] [/(180) Cotyledon] Shoot(0)

decomposition
Hypocotyl(k) : k < 14 -> Hook(k) Hypocotyl(k + 1)
Shoot(k) : k < 2 {start = 7 + 5 * k;}
    -> Internode(k / NODES, 0.055, start + 2, 0)
       [/(90 + 90 * k) Foliage(0.09 + 0.05 * k, start)] [/(270 + 90 * k) Foliage(0.09 + 0.05 * k, start)] Shoot(k + 1)
Shoot(k) : k < NODES {up = k / NODES; start = 14 + PLASTOCHRON * k;}
    -> Internode(up, (HEIGHT - 0.33) / (NODES - 2) * (0.75 + 0.45 * up), start + 2, nran(0, 1))
       [/(137.5 * k + nran(0, 8)) Foliage(0.11 + 0.24 * sin(176 * up ^ 0.9), start)] Shoot(k + 1)
Shoot(k) -> Neck(NECK)
Foliage(length, start) -> Petiole(5, length, start, ran(1)) /(nran(0, 12)) Blade(length, start, ran(1))
Neck(n) : n > 0 -> Bend(n) Neck(n - 1)
Neck(n) -> Head

homomorphism
Hook(k) -> !(GIRTH(0, 2)) &(k > 3 ? 16 - GROWN(16, 3, 4) : 0) F(GROWN(k > 3 ? 0.0016 : 0.012, -1, k > 3 ? 3 : 9))
Cotyledon -> &(4 + GROWN(68, 5, 5) + GROWN(40, 25, 15)) SeedLeaf(GROWN(0.035, -2, 12) - GROWN(0.035, 35, 12))
Internode(up, length, start, kink) -> !(GIRTH(up, start)) +(kink) F(GROWN(0.04 * length, start - 8, 10) + GROWN(0.96 * length, start, 17))
Petiole(n, length, start, droop) : n > 0 {size = GROWN(length, start - 2, 20);}
    -> !(size * (0.018 + 0.003 * n))
       &(n == 5 ? 12 + GROWN(30, start, 12) : 2 + GROWN(4 + 5 * droop, start + 4, 30)) F(0.12 * size)
       Petiole(n - 1, length, start, droop)
Blade(length, start, tone) -> &(GROWN(22 + 20 * tone, start + 2, 30)) Leaf(GROWN(length, start - 3, 20), tone)
Bend(n) -> !(GIRTH(1, 50) * (1 + 0.9 / n ^ 2)) &(GROWN(NOD / NECK, 56, 22)) F(GROWN(0.2 / NECK, 47, 22))
Head -> Flower(GROWN(HEAD, 32, 52), clamp((age - 58) / 24, 0, 1.5), 0.5)
