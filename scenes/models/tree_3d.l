/* A tree after Honda: a straight trunk puts out a limb at each node, and limbs fork to the left
   and to the right by turns, in level planes. */
#define TRUNK 0.9       /* how each length compares with the one before */
#define LIMB 0.68
#define ANGLE 48
modules: Trunk Limb
derivation length: 10
pipe model: 2.2
tropism: 0, -1, 0
elasticity: 0.06
axiom: !(0.014) Trunk(0.9)

Trunk(l) -> F(l) [&(ANGLE + 8) Limb(l * LIMB, 1)] /(137.5) Trunk(l * TRUNK)
Limb(l, side) -> F(l) [+(side * ANGLE) $ Limb(l * LIMB, -side)] Limb(l * TRUNK, -side)

homomorphism
Trunk(l) -> Leaf(0.3)
Limb(l, side) -> [+(40) Leaf(0.26)] [-(40) Leaf(0.26)] Leaf(0.3)
