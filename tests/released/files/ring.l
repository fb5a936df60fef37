n=3, δ=22.5°
ring Lsystem
consider: A B
ω: A+B-BF
A < B → A
B < A > B → B
F ->(0.5) F[+F]
F -> .5 F
