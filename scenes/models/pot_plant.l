/* A flowering plant with all the responses of the paper that phototropism.l names. In poor light it
   bends hard, grows long and thin, and hardly branches; in good light it stays upright and compact,
   branches, and flowers. Its leaves face the light. */
#define f(i) 3 + 21 * clamp(1.25 - 2 * i, 0, 1)     /* the most that a shoot bends in a step */
#define g(i) 0.05 + 0.055 * min(i, 1)               /* a leaf's length */
#define h(i) 0.058 - 0.03 * min(i, 1)               /* an internode's length */
#define BRIGHT 0.5                                  /* enough to branch and flower */

modules: Apex Rise Bloom
derivation length: 30
tropism: 0, 1, 0
axiom: !(0.009) I(?) Apex(0, 0)

/* Apex(order, bright steps so far) */
I(i) < Apex(order, n) : n >= 12 - 4 * order → !(0.004) F(0.06) &(15) F(0.06) &(25) Bloom(0)
I(i) < Apex(order, n) : i > BRIGHT && order < 2 && n + 3 * order > 3 && ran(1) < 0.9 - 0.55 * order
    → Rise(i) F(h(i)) /(137.5) [&(75) !(0.003) F(0.03) R(?, 45) L(g(i))] [&(65) !(0.006 - 0.002 * order) F(0.03) I(?) Apex(order + 1, 0)]
      R(?, f(i)) I(?) Apex(order, n + 1)
I(i) < Apex(order, n)
    → Rise(i) F(h(i)) /(137.5) [&(75) !(0.003) F(0.03) R(?, 45) L(g(i))] R(?, f(i)) I(?) Apex(order, n + (i > BRIGHT))
I(i) → *
R(r, p) → \(r) &(p) /(r)
L(length) → &(85) Leaf(length)
Bloom(t) : t < 3 → Bloom(t + 1)

homomorphism
Rise(i) → _(i > BRIGHT ? 0.15 : 0.04)
Bloom(t) → Flower(0.025 + 0.028 * t, t / 3)
