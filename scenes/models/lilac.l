/* A lilac bush: canes that fork in pairs, with opposite leaves, and a panicle at each tip. */

#define CANES 9
#define FLOWERING 13    /* the age at which the panicles start */
#define SIGMOID 1
function: ../../curves/sigmoid.ron

modules: Stool Cane Pair Panicle Whorl Wood Blade Floret
derivation length: 1
final age: 24
axiom: Stool(CANES, ran(0.6))

decomposition
Stool(n, tone) : n > 0
    -> [&(4 + 4.2 * n + ran(6)) Cane(3, 0.5 + ran(0.25), ran(3), tone)] /(137.5) Stool(n - 1, tone)
Cane(forks, length, start, tone) : forks > 0 {width = 0.005 + 0.007 * forks;}
    -> Wood(length / 2, width, start) ^(ran(9)) Pair(start + 1) Wood(length / 2, width - 0.003, start + 1) Pair(start + 2)
       /(60 + ran(60)) [&(14 + ran(12)) Cane(forks - 1, length * (0.6 + ran(0.2)), start + 2.3, tone)]
       ^(12 + ran(12)) Cane(forks - 1, length * (0.6 + ran(0.2)), start + 2.3, tone)
Cane(forks, length, start, tone)
    -> Pair(start) Wood(length / 2, 0.005, start) Pair(start + 1) Wood(length / 2, 0.005, start + 1) Pair(start + 2)
       Panicle(ran(1) < 0.62 ? 7 : 0, FLOWERING + ran(4), tone + ran(0.3))
Pair(start) -> /(90) [&(55 + ran(40)) Blade(start)] [/(180) &(55 + ran(40)) Blade(start)]
Panicle(n, start, tone) : n > 0
    -> Wood(0.032, 0.004, start) /(50) Whorl(2 + n, n, start + 0.3 * (7 - n), tone) Panicle(n - 1, start, tone)
Whorl(k, n, start, tone) : k > 0
    -> [&(50 + ran(45)) Floret(0.004 + 0.0085 * n, start, tone + ran(0.15))] /(360 / (2 + n)) Whorl(k - 1, n, start, tone)

homomorphism
Wood(length, width, start) -> !(keyframe(SIGMOID, width / 4, width, start, 10)) F(keyframe(SIGMOID, 0, length, start, 3))
Blade(start) -> Leaf(keyframe(SIGMOID, 0, 0.17, start, 3))
Floret(out, start, tone) : {grown = keyframe(SIGMOID, 0, 1, start, 3);} *
    -> f(out * grown) Flower(0.052 * grown, keyframe(SIGMOID, 0, 1, start + 2, 2), tone)
