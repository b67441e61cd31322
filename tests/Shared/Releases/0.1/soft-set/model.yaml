variables:
  x: {size: 3, lower: 0, upper: 1, start: 0.9}
parameters:
  target: [0.05, 0.35, 0.8]
minimize: sum(cosh(3*(x - target))) + 10*sum(dist2(one_of(x, [0, [0.4, 1]])))
