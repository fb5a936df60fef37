#define SHOOT 0.1
derivation length: 3
axiom: !(0.03) F(0.1) A
A -> F(SHOOT + ran(0.1)) /(137.5) [&(50) F(0.15) Leaf(0.2)] A
