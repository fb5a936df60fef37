/* A young shoot takes a step to mature, and a mature one puts out a young one every step.
   The shoots then number 1, 1, 2, 3, 5, 8 and so on, as a sneezewort's do. */
modules: Young Mature
derivation length: 8
pipe model: 2.4
tropism: 0, 1, 0
elasticity: 0.25
axiom: !(0.008) Young
Young -> F(0.12) Mature
Mature -> /(137.5) [&(65) Leaf(0.13)] [&(42) Young] ^(10) F(0.12) Mature

homomorphism
Young -> Flower(0.04, 0.3)
Mature -> Flower(0.08)
