derivation length: 6
axiom: !(0.02) F(0.1) I(?) A
I(i) < A -> F(0.05 + 0.2 * i) [&(60) R(?, ?) Leaf(0.1)] R(?, 20) I(?) A
I(i) -> *
R(r, p) -> \(r) &(p) /(r)
