/* A shoot that bends toward the light, by at most MAX_BEND degrees a step. With a negative limit it
   bends away. After L-system 1 of Van Haevre, Di Fiore, Bekaert and Van Reeth, "A Ray Density
   Estimation Approach to Take into Account Environment Illumination in Plant Growth Simulation". */
#define MAX_BEND 8
derivation length: 20
ω : !(0.01) A
p1 : A → F(0.05) R(?, MAX_BEND) A
p2 : R(r, p) → \(r) &(p) /(r)
