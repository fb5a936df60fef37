/* A small broadleaf tree. Every bud reads the light, turns toward it and grows by it, so a crown
   leans away from its neighbours and stays open inside. Species set the constants. */

#define SHOOT 0.3       /* metres that a shoot of full vigour grows in a step */
#define LEADER 0.965    /* the share of its vigour that the trunk keeps from step to step */
#define LIMB 0.9        /* the same for a branch */
#define SIDE 0.74       /* the share that a side shoot starts with */
#define WEAKEST 0.2     /* a bud with less vigour stops */
#define CLEAR 3         /* steps of bare trunk */
#define SPREAD 52       /* degrees between a branch and its parent */
#define CROOK 7         /* degrees of random wander */
#define LEAN 0.9        /* degrees that a joint of the trunk bends in a step, between full light and dark */
#define RISE 0.1        /* how strongly limbs turn upward */
#define DROOP 0.1       /* how much twigs hang */
#define PIPE 0.0052     /* the width that each segment adds */
#define LEAF 0.15
#define LEAF_LIFE 9
#define BLOSSOM 0       /* the chance that a sunny twig flowers */
#define BLOOM_AGE 12

modules: Apex Knee Side Wood Spray Blossom
function: ../../curves/overshoot.ron
derivation length: 24
pipe model: 2.2
tropism: 0, 1, 0
axiom: !(PIPE) /(ran(360)) Wood(0, 0.03) I(?) Apex(0, 1, 0)

/* Apex(order, vigour, internodes made). The trunk makes two limbs a step. */
I(light) < Apex(order, v, n) : order == 0 && v > WEAKEST
    -> Wood(0, SHOOT * v * 0.55) /(137.5) [&(60) Spray(0, 0.4 * ran(1))]
       [&(SPREAD + nran(0, 7)) I(?) Apex(1, n < CLEAR ? 0.24 : v * SIDE * (0.85 + ran(0.3)), 0)]
       +(nran(0, CROOK / 2)) Wood(0, SHOOT * v * 0.55) /(137.5) [&(60) Spray(0, 0.4 * ran(1))]
       [&(SPREAD + nran(0, 7)) I(?) Apex(1, n < CLEAR ? 0 : v * SIDE * (0.7 + ran(0.3)), 0)]
       Knee(0, 0) [Side(0) I(?)] [Side(90) I(?)] [Side(180) I(?)] [Side(270) I(?)]
       R(?, 1) I(?) Apex(0, v * LEADER, n + 1)

I(light) < Apex(order, v, n) : {thrift = clamp(0.35 + 0.85 * light, 0, 1); side = v * SIDE * thrift;}
        v > WEAKEST && light > 0.06 && n > 0 && side > WEAKEST
    -> +(nran(0, CROOK)) &(nran(0, CROOK)) Wood(order, SHOOT * v ^ 0.7)
       /(160 + ran(40)) [&(55) Spray(0, light)]
       [$ +((n % 2 ? 1 : -1) * (SPREAD - ran(15))) &(nran(0, 20)) I(?) Apex(order + 1, side, 0)]
       R(?, 7) I(?) Apex(order, v * LIMB * thrift ^ 0.7, n + 1)

I(light) < Apex(order, v, n) : v > WEAKEST && light > 0.06
    -> +(nran(0, CROOK)) &(nran(0, CROOK)) Wood(order, SHOOT * v ^ 0.7)
       /(160 + ran(40)) [&(55) Spray(0, light)]
       R(?, 7) I(?) Apex(order, v * LIMB * min(1, 0.6 + 0.8 * light), n + 1)

/* A spent bud ends in leaves that last, and in the sun perhaps in flowers. */
I(light) < Apex(order, v, n) : v > 0 && n > 0 && light > 0.2 && ran(1) < BLOSSOM
    -> [Spray(-100, light)] Blossom(max(age, BLOOM_AGE + ran(4)))
I(light) < Apex(order, v, n) : v > 0 && n > 0 && light > 0.06 -> [Spray(-100, light)] [/(180) &(50) Spray(-100, light)]
Apex(order, v, n) -> *

/* All its life, each joint of the trunk compares the light on its four sides and bends to the
   brighter, so the whole tree leans out of a neighbour's shade. */
Knee(turn, pitch) > [Side(a) I(front)] [Side(b) I(right)] [Side(c) I(back)] [Side(d) I(left)]
    -> Knee(turn + LEAN * (left - right), pitch + LEAN * (front - back))
Side(roll) < I(light) -> I(?)
I(light) -> *
R(roll, pitch) -> \(roll) &(pitch) /(roll)

/* Spray(steps lived, light at its birth): two leaves, which fall when old. */
Spray(t, light) : t > LEAF_LIFE -> *
Spray(t, light) -> Spray(t + 1, light)

homomorphism
Knee(turn, pitch) -> +(turn) &(pitch)
Side(roll) -> /(roll) &(90) f(1.3)
Wood(order, length) -> _(order < 2 ? RISE : -DROOP) F(length)
Spray(t, light) : {size = LEAF * (t == 0 || t == -100 ? 0.6 : 1); tone = 0.15 + 0.6 * light;} *
    -> [$ +(20 + ran(40)) &(10 + ran(45)) /(nran(0, 25)) Leaf(size * (0.75 + ran(0.5)), tone + nran(0, 0.15))]
       [$ -(20 + ran(60)) &(10 + ran(45)) /(nran(0, 25)) Leaf(size * (0.75 + ran(0.5)), tone + nran(0, 0.15))]
#if BLOSSOM > 0
Blossom(start) : {size = keyframe(1, 0, 1, start, 3); open = keyframe(1, 0, 1, start + 1.5, 3);} *
    -> [&(50) f(0.05 * size) Flower(0.115 * size, open)] /(120) [&(70) f(0.06 * size) Flower(0.105 * size, open)]
       /(120) [&(110) f(0.07 * size) Flower(0.11 * size, open)]
#endif
