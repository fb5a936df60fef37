angle increment: 30
initial line width: 0.05 shaded
line width increment: 0.01
line style: cylinder
tapered lines: on
contour sides: 7
twist of cylinders: on
initial scale: 0.5
scale multiplier: 0.8
initial color: 1
color increment: 2
interpretation past %: on
tropism: T: 0 -1 0 A: 10 I: 1 E: 0.1 S: 0.05
torque: T: 1 0 0 E: 0.05
surface: s petal.s 0.4
contour: 3 ring.con
curve: ring.con
function: bump.func
function set: set.fset
viewpoint: 0,0,1
