/* A tuft of grass, whose blades come up one after another. */

#define BLADES 14
#define HEIGHT 0.42
#define TUFT 0.11       /* its radius at the ground */
#define SEASON 16       /* the time over which blades come up */

modules: Tuft Blade
function: ../../curves/ease.ron
derivation length: 1
final age: 24
axiom: Tuft(BLADES, HEIGHT * (0.55 + ran(0.7)), ran(0.7))

decomposition
Tuft(n, height, tone) : n > 0
    -> [&(90) f(ran(TUFT)) ^(88 - ran(30)) /(nran(0, 35))
        Blade(height * (0.55 + ran(0.6)), ran(SEASON), tone + ran(0.3))]
       /(137.5) Tuft(n - 1, height, tone)

homomorphism
Blade(length, start, tone) -> Leaf(keyframe(1, 0, length, start, 7), tone)
