/* The preprocessor, rules, expressions and statements of the native dialect. */
#include "sizes.inc"
#define N 1 + 2
#ifdef UNUSED
#define K 0
#elif N * 2 == 6
#define K 2
#else
#define K 1
#endif
// A comment of a whole line.
modules: Apex Sum Maths
seed: 5
function: keys.ron
function: bump.func
derivation length: N + 1
ignore: + -
define: {array a[2][2] = {1, 2, 3, 4};}
Start: {total = 0; for (i = 0; i < 3; i++) {total += i;} do {total *= 2;} while (total < 10);}
StartEach: {if (step > 2) {total--;} else {total /= 2;}}
EndEach: {while (total < 5) {total++;}}
End: {printf("%g\n", total);}
axiom: Maths S+B[C]D W(0) X Y [F%F] [F%(1)F] ?(2, 0.5) Z ?$ T Apex(1)
p1: Apex(v) : {w = v * 0.8;} v > 0.3 && !(v >= 9) {total += 1;} → SEGMENT(v, 0.1) Sum(total, a[1][0])
    Apex(w) : 2
Apex(v) --> [+ Apex(v / K)] Apex(v) : 1
S < B > [C] D -> S
W(0) -> J(ran(1), nran(0, 1), bran(2, 3), biran(9, 0.5))
X Y -> ε
Maths -> M(-2^2, 7 % 4, age ? pi : 1, sin(30) + cos(60) + tan(45), asin(1) + acos(0) + atan(1) + atan2(1, 2))
    M(exp(1), log(2), sqrt(2), pow(2, 3), abs(-1) + fabs(-2) + sign(-3))
    M(floor(1.5) + ceil(1.5), round(2.6) + trunc(2.6), min(1, 2) + max(1, 2), clamp(3, 0, 1), mix(1, 3, 0.25))
    M(func(1, 0.1), func(1, 0.25), func(1, 0.45), func(1, 0.7), func(2, 0.4))
table: step < 3
T -> T U
table: *
U -> V
decomposition
maximum depth: 3
V -> E E
homomorphism
E -> F(0.1)
subsystem: 2
Z -> F Z
