/* Leaves and a flower that turn to the light. R points the turtle at it; a leaf then pitches by a
   right angle, to lie across the rays. With SHUN 1 the leaves stay edge-on, and the flower looks away. */
#define SHUN 0
derivation length: 12
ω : !(0.008) A(0)
p1 : A(n) : n < 9 → F(0.05) /(137.5) [&(70) F(0.07) R(?, ?) L] A(n + 1)
p2 : A(n) → F(0.1) R(?, SHUN ? -180 : 180) K
p3 : R(r, p) → \(r) &(p) /(r)
p4 : L → &(SHUN ? 0 : 90) Leaf(0.09)
p5 : K → F(0.02) Flower(0.12)
