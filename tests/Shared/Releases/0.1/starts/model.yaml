variables:
  x: {size: 2, lower: -2, upper: 2, start: 1.7}
minimize: sum((x^2 - 1)^2) + 0.3*x[1] + 0.2*x[2]
options:
  starts: 12
