/* A signal rises from the root, faster than the shoots grow. Every bud that it reaches stops
   growing and flowers, so the lowest branches bloom first. */
#define DELAY 9
modules: Wait Signal Node Bud Bloom
derivation length: 24
ignore: + & ^ / Leaf
pipe model: 2.6
axiom: !(0.004) Wait(DELAY) Node Bud(0, 0)

Wait(0) -> Signal
Wait(t) -> Wait(t - 1)
Signal < Node -> Node Signal
Signal < Bud(order, t) -> Bloom(0)
Signal -> *

/* The main shoot makes a node in every second step, and a branch in every third. */
Bud(order, t) : t <= order -> Bud(order, t + 1)
Bud(0, 1) -> /(137.5) [&(70) Leaf(0.16)] [&(45) Node Bud(1, 0)] Node Bud(0, 0)
Bud(1, 2) -> ^(9) /(180) [&(55) Leaf(0.08)] /(180) Node Bud(1, 0)
Bloom(t) : t < 3 -> Bloom(t + 1)

homomorphism
Node -> F(0.07)
Bud(order, t) -> Flower(0.02, 0)
Bloom(t) -> Flower(0.04 + 0.02 * t, t / 3)
