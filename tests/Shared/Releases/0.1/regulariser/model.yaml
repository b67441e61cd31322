variables:
  x: {start: 1}
scenarios:
  count: 400000
  seed: 1
  random:
    u: uniform(0, 1)
minimize: mean(1e9*pos(u - 0.99995)*x^2) - 4*x
