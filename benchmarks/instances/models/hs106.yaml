# Three heat exchangers, with badly scaled constraints. Hock and Schittkowski, Test Examples for Nonlinear Programming
# Codes (1981), problem 106. The optimum is that of Liang and others (2006), problem g10, which is a little lower.
variables:
  area: {size: 3, lower: [100, 1000, 1000], upper: 10000, start: 5000}
  t: {size: 5, lower: 10, upper: 1000, start: [200, 350, 150, 225, 425]}
minimize: sum(area)
subject_to:
  - 0.0025*(t[1] + t[3]) <= 1
  - 0.0025*(t[2] + t[4] - t[1]) <= 1
  - 0.01*(t[5] - t[2]) <= 1
  - area[1]*t[3] - 833.33252*t[1] - 100*area[1] + 83333.333 >= 0
  - area[2]*t[4] - 1250*t[2] - area[2]*t[1] + 1250*t[1] >= 0
  - area[3]*t[5] - 1250000 - area[3]*t[2] + 2500*t[2] >= 0
