/* The quadratic Koch curve. */
angle: 90
derivation length: 3
axiom: -!(0.3)F
F -> F+F-F-F+F
