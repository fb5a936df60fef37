/* A whole plant in one step, by decomposition. Internodes and side branches get shorter toward the
   top, by their index n. After L-system 1 of Galbraith, Prusinkiewicz and Davidson, "Goal Oriented
   Animation of Plant Development". */
#define N 20
derivation length: 1
axiom: !(N/10) A(0)

decomposition
A(n) : n < N → F(N - n) [+B(n)] [-B(n)] A(n + 1)
A(n) : n ≥ N → B(N - 1)
B(n) → F(N - n)
