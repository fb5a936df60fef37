/* The Heighway dragon. */
angle: 90
derivation length: 10
axiom: !(0.35)FX
X -> X+YF+
Y -> -FX-Y
