/* The Sierpinski arrowhead curve. Both kinds of edge are drawn. */
angle: 60
derivation length: 6
axiom: -(90)!(0.35)A
A -> B-A-B
B -> A+B+A

homomorphism
A -> F
B -> F
