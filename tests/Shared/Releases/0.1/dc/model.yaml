variables:
  x: {size: 3, lower: -5, upper: 5, start: 2}
parameters:
  target: [3, 0.2, -2]
minimize: sum((x - target)^2) + abs(x[1] + x[2] + x[3]) + sum(log_penalty(abs(x), 1))
