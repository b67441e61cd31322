variables:
  x: {size: 2, start: [4, -3]}
minimize: (2 + x[2]^2)*abs(x[1] - x[2]^3) + (x[1] - 1)^4 + exp(x[2])
