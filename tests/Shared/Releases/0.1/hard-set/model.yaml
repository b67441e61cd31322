variables:
  x: {size: 4, lower: -5, upper: 5}
parameters:
  target: [2, 0.5, -1.5, 1]
minimize: sum(cosh(x - target)) + 0.1*(sum(x) - 2)^2
subject_to:
  - sparse(x, 2)
