/* No two of these are alike: try --seed. A bud goes on, forks, or ends in a flower. */
modules: Bud
derivation length: 11
pipe model: 2.6
tropism: 0, 1, 0
elasticity: 0.15
axiom: !(0.004) F(0.05) Bud(1)

Bud(v) -> F(0.08 * v) /(137.5) [&(55) Leaf(0.11 * v)] +(nran(0, 8)) Bud(v * 0.97) : 4
Bud(v) -> F(0.07 * v) /(137.5) [&(75) Leaf(0.12 * v)] [&(38) Bud(v * 0.85)] ^(12) Bud(v * 0.95) : 5
Bud(v) -> F(0.09 * v) Flower(0.07) : step > 5 ? step - 5 : 0
