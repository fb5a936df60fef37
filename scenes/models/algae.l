/* Lindenmayer's algae. Each cell is drawn, so that the filament can be watched as it grows. */
derivation length: 7
axiom: A
A -> AB
B -> A

homomorphism
A -> ;(0.25, 0.5, 0.2) !(0.5) -(9) F(1)
B -> ;(0.6, 0.75, 0.3) !(0.35) -(9) F(0.6)
