/* A shoot that bends only while it is short of light: I(?) sets the limit of R. After L-system 3 of
   the paper that phototropism.l names. */
#define f(i) 14 * max(0, 1 - i)
derivation length: 20
ω : !(0.01) A
p1 : A → I(?) W F(0.05) A
p2 : I(i) < W → R(?, f(i))
p3 : R(r, p) → \(r) &(p) /(r)
