function: spline.ron
derivation length: 1
final age: 10
modules: Stalk
axiom: Stalk
homomorphism
Stalk -> !(0.008) F(keyframe(1, 0, 0.4, 0, 6)) Flower(keyframe(1, 0, 0.1, 2, 5), keyframe(1, 0, 1, 4, 4))
