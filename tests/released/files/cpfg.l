#define STEPS 3
lsystem: 1
seed: 2
Define: {array T[2][2] = {1, 0.9, 0.8, 0.7};}
Start: {x = 0; while (x < 2) {x = x + 1;}}
StartEach: {x = x + 0.25;}
EndEach: {n = Q + Z;}
derivation length: STEPS
ignore: +-
axiom: F[-?(2,0.5)B$][&C]?P(0,0,0)A(1)
?P(a,b,c) < A(k) : {y = func(1, k / 4) + func(2, 0.5);} k > 0 --> ;!F(y)[+@Ti(1)F(ran(1))D]/(x * 40)
	?P(0,0,0)A(k + 1) : 0.7
?P(a,b,c) < A(k) --> ,#F(T[1][0] + b / 10)[^@DiF(curveY(1, 0.3))%F]@v?P(0,0,0)A(k + 1) : 0.3
C --> @#(3)@Gt(1,1)@Gsf+f@Gc(2)&f@Ge(2)[@Tp@Ts(1,0.3)F@Tf@TdF]{.+f-f-f}@O(0.2)@o(0.2)@c(0.3)
decomposition
maximum depth: 2
D --> F(nran(0.5, 0.1))E
homomorphism
E --> ~s
endlsystem
lsystem: 2
define: {external x;}
axiom: B
B --> F(x / 4)+B
endlsystem
