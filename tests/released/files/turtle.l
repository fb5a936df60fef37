/* Every command of the native turtle. */
modules: Apex Nut Pod Bract Card Photo Frond Heart Strap Hand Lance Oval Solids Organs
derivation length: 3
angle: 30
tropism: 0.2, -1, 0
elasticity: 0.05
pipe model: 2.5
axiom: !(0.02) F(0.2) [&(60) Solids] [^(50) Organs] ?P(?, ?, ?) Apex(0.3)
?P(x, y, z) < Apex(v) -> F(v + y / 10) /(137.5) [& ! G(v / 2) $ Leaf(v / 2, v)] [- _(0.3) F(v / 2) Flower(0.1, v, 0.5)]
    \(10) +(5) ?H(?, ?, ?) ?L(?, ?, ?) ?U(?, ?, ?) ?P(?, ?, ?) Apex(v * 0.8)
?P(x, y, z) -> *
Solids -> ;(0.8, 0.3, 0.1) # F(0.1) {. + f(0.1) - - f(0.1)} g(0.1) @O(0.05) @c(0.1) @bc(0.15)
    @Gs f(0.1) + @Gc(2) f(0.1) @Ge(2) @D(2) F(0.05) @Di(1.5) F(0.05) @Dd(3) | F(0.05) @M(0.5, 0.2, 0) @R(1, 1, 0) F(0.1)
Organs -> F(0.2) [Nut(0.1)] [+ Pod(0.1, 0.2, 0.05)] [- Bract] [& Card] [^ Photo] F(0.1) [Frond] [+ Heart]
    [- Strap] [& Hand] [^ Lance] F(0.1) [Oval] [+ ~K] [- ~l]
