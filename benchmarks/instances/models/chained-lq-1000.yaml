# A convex sum of 999 maxima. Haarala, Miettinen and Mäkelä, Optimization Methods and Software 19 (2004).
variables:
  x: {size: 1000, start: -0.5}
define:
  linear[i in 1..999]: -x[i] - x[i+1]
minimize: sum(max(linear[i], linear[i] + x[i]^2 + x[i+1]^2 - 1) for i in 1..999)
