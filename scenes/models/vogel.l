/* A sunflower's head by Vogel's formula: floret n stands at n times the golden angle, at a distance
   that goes as the root of n. The outermost are rays. */
#define SEEDS 420
#define RAYS 34
modules: Grow Head Seed Ray
derivation length: 1
final age: 10
axiom: Grow !(0.025) F(0.3) [^(60) Leaf(0.25)] /(150) F(0.1) [^(60) Leaf(0.2)] \(150) ^(25) F(0.12) ^(35) F(0.05)
       [;(0.2, 0.14, 0.05) &(90) @c(0.245)] Head(1)

decomposition
Head(n) : n <= SEEDS -> /(137.508) [&(90) f(0.0058 * n ^ 0.5) ^(90) Seed(n / SEEDS)] Head(n + 1)
Head(n) : n <= SEEDS + RAYS -> /(137.508) [&(90) f(0.0058 * SEEDS ^ 0.5) Ray(n - SEEDS)] Head(n + 1)

homomorphism
Grow -> @D(min(1, age / 6))
Seed(out) -> f(0.02 * (1 - out)) ;(0.25 + 0.35 * out ^ 4, 0.17 + 0.2 * out ^ 4, 0.06) @O(0.012)
Ray(k) : {open = clamp((age - 2 - k / 12) / 4, 0, 1); l = 0.015 + 0.02 * open;} *
    -> ^(100 - 90 * open + k % 5) ;(1, 0.76, 0.05) { . +(18) f(l) -(14) f(l) -(20) f(l) -(148) f(l) -(20) f(l) }
