/* A flowering cane of a bush rose, at life size, in days. The cane is full grown. Its bud swells, opens
   over a week and is full-blown at the end, and a second bud follows it. */

#define NODES 8
#define INTERNODE 0.052
#define BLOOM 0.105     /* the open flower's diameter */
#define DAYS 12

#define SIGMOID 1
function: ../../curves/sigmoid.ron

modules: Cane Internode Prickles Prickle Stalk Bloom
derivation length: 1
final age: DAYS
axiom: /(20) Cane(0)

decomposition
Cane(k) : k < NODES {up = k / NODES; turn = 144 * k;}
    -> !(0.0075 - 0.003 * up) Internode(5, INTERNODE * (0.85 + ran(0.3)), 1 - 0.5 * up)
       [/(turn) &(52 + ran(14)) Leaf(0.17 - 0.06 * up ^ 3, 1 - up)]
       /(turn) ^(4) \(turn) Cane(k + 1)
Cane(k) -> [/(250) &(68) !(0.0028) Stalk(8, 0.009, -4) Bloom(0.8 * BLOOM, 7.5)]
    !(0.0042) Internode(5, 0.03, 0.6) Stalk(6, 0.008, 3.5) Bloom(BLOOM, 0)
Internode(n, length, size) : n > 0 -> F(length / 5) Prickles(size) Internode(n - 1, length, size)
Prickles(size) -> [/(ran(360)) &(90) Prickle(0.011 * size * (0.6 + ran(0.6)))] : 0.7
Prickles(size) -> * : 0.3
Stalk(n, length, bend) : n > 0 -> &(bend) F(length) Stalk(n - 1, length, bend)

homomorphism
Bloom(size, start) : {ripeness = clamp((age - start) / DAYS, 0, 1);} *
    -> Flower(keyframe(SIGMOID, 0.75 * size, size, start - 3, 10), 1.5 * ripeness ^ 1.2, 0.5)
