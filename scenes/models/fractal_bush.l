/* A bush by edge rewriting: every stem becomes a small bush. */
angle: 25
derivation length: 4
pipe model: 3
axiom: !(0.08)F
F -> FF+[+F-F-F]-[-F+F+F]
