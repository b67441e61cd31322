variables:
  x: {size: 32, lower: -2, upper: 2, start: 1.5}
minimize: sum((x[i+1] - x[i])^2 for i in 1..31) + sum(exp(x[i]) - i/10*x[i] for i in 1..32)
