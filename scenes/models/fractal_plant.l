/* A plant by node rewriting: X is a bud, and every stem doubles in each step. */
angle: 25
derivation length: 5
pipe model: 3
axiom: !(0.1)X
X -> F-[[X]+X]+F[+FX]-X
F -> FF

homomorphism
X -> Leaf(1.6)
