angle increment: 30
initial line width: 0.1 shaded
initial color: 32
tropism: T: 0 -1 0 E: 0.1 S: 0.1
torque: T: 0 1 0 E: 0.2
contour sides: 8
scale multiplier: 2
