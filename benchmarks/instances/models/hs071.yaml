# Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981), problem 71.
variables:
  x: {size: 4, lower: 1, upper: 5, start: [1, 5, 5, 1]}
minimize: x[1]*x[4]*sum(x[1..3]) + x[3]
subject_to:
  - prod(x) >= 25
  - sum(x^2) == 40
