/* In the dark a shoot grows long and thin, with small leaves and no flower; in the light, short and
   stout. After L-system 2 of the paper that phototropism.l names. Each organ is made with size 0,
   and takes its size from the probe before it. */
#define lit(i) min(i, 1)
#define f(i) i > 0.3 ? 0.12 * lit(i) : -1       /* the flower's diameter, or -1 for none */
#define g(i) 0.02 + 0.1 * lit(i)                /* a leaf's length */
#define h(i) 0.1 - 0.065 * lit(i)               /* an internode's length */
derivation length: 12
ω : A(0)
p1 : A(n) : n < 10 → I(?) F(0) /(137.5) [&(65) I(?) L(0)] A(n + 1)
p2 : A(n) → I(?) W(0)
p3 : I(i) < W(0) → W(f(i))
p4 : I(i) < L(0) → L(g(i))
p5 : I(i) < F(0) → !(0.003 + 0.007 * lit(i)) F(h(i))

homomorphism
L(length) → Leaf(length)
W(diameter) : diameter > 0 → Flower(diameter)
