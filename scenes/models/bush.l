/* A bush whose shoots branch, and whose leaves grow, in step with their light. Its canopy fills out
   on the side that is better lit. */
#define g(i) 0.05 + 0.085 * min(i, 1)         /* a leaf's length */
#define h(i) 0.085 + 0.035 * min(i, 1)        /* an internode's length */

modules: Apex Stool
derivation length: 14
pipe model: 2.6
tropism: 0, 1, 0
elasticity: 0.05
axiom: !(0.003) Stool(9)

I(i) < Apex(v) : v > 0.3 && ran(1) < 1.3 * i - 0.42
    → F(h(i) * v) L(i) [&(50) R(?, 5) I(?) Apex(v * 0.78)] +(nran(0, 8)) R(?, 3) I(?) Apex(v * 0.95)
I(i) < Apex(v) : v > 0.3 && i > 0.06 → F(h(i) * v) L(i) +(nran(0, 8)) R(?, 3) I(?) Apex(v * 0.93)
I(i) < Apex(v) → L(i)
I(i) → *
R(r, p) → \(r) &(p) /(r)

decomposition
Stool(n) : n > 0 → [&(12 + 6 * n) F(0.12) I(?) Apex(1.15)] /(137.5) Stool(n - 1)
L(i) → /(90 + ran(40)) [&(60) $ &(ran(40)) Leaf(g(i), i)] /(180) [&(60) $ &(ran(40)) Leaf(g(i), i)]
