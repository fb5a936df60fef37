angle factor: 9
initial line width: 2 pixels
polygonization level: 2
tapered lines: off
tropism direction: 1 -1 0
initial elasticity: 0.1
elasticity increment: 0.02
tropism: T: 0 1 0 E: 0.2 S: 0.1
surface: s petal.s 0.2
contour: 3 ring.con
curve: ring.con
function: bump.func 20
function set: set.fset
