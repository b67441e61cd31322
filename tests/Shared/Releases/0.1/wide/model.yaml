variables:
  x: {size: 251, lower: 0, upper: 1, start: 0}
minimize: log(sum(exp(x))) + sum((x - 0.25)^2)
