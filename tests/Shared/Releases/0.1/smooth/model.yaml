variables:
  x: {size: 3, lower: -5, upper: 5, start: [-1.2, 1, 0.5]}
minimize: 1 + 10*(x[2] - x[1]^2)^2 + (1 - x[1])^2 + exp(x[3] - x[2]) - x[3]
subject_to:
  - x[1]^2 + x[2]^2 + x[3]^2 <= 2
