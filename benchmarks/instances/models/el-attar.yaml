# A nonlinear fit with the least absolute errors. Lukšan and Vlček, report V-798 (2000), problem 3.15.
variables:
  x: {size: 6, start: [2, 2, 7, 0, -2, 1]}
define:
  t[i in 1..51]: 0.1*(i - 1)
  signal: 0.5*exp(-t) - exp(-2*t) + 0.5*exp(-3*t) + 1.5*exp(-1.5*t)*sin(7*t) + exp(-2.5*t)*sin(5*t)
  fitted: x[1]*exp(-x[2]*t)*cos(x[3]*t + x[4]) + x[5]*exp(-x[6]*t)
minimize: sum(abs(fitted - signal))
