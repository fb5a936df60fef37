#define N 3
lsystem: 1
seed: 2
Define: {array A[2][2] = {1,2,3,4};}
Start: {x = 0; while (x < 2) {x = x + 1;}}
derivation length: N
ignore: +-
axiom: A(1)?P(0,0,0)$(2)B$
B < A(x) > [C]D : {y = x;} x > 0 && A[0][1] {printf("%f", y);} --> F(y)[+A(x-1)]@Gs{.f.} : 0.5
decomposition
maximum depth: 3
D --> E
homomorphism
E --> ~a
endlsystem
lsystem: 2
axiom: B
B --> *
endlsystem
