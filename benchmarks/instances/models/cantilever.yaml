# The thinnest cantilever that neither yields nor bends too far under two loads at its tip. Lengths are in inches.
# Formulas and figures: Wu, Shin, Sues and Cesare (2001), AIAA 2001-1522. The limit on the two together is ours.
name: Cantilever
variables:
  width: {lower: 1, upper: 5}
  depth: {lower: 1, upper: 5}
parameters:
  span: 100
  most_deflection: 2.2535
scenarios:
  count: 399600
  seed: 1
  random:
    X: normal(500, 100)                       # the sideways load
    Y: normal(1000, 100)                      # the downward load
    R: normal(40000, 2000)                    # the yield stress
    E: normal(2.9e7, 1.45e6)                  # the modulus of elasticity
define:
  stress: 6*span*(Y/(width*depth^2) + X/(width^2*depth))
  deflection: 4*span^3/(E*width*depth)*sqrt((Y/depth^2)^2 + (X/width^2)^2)
minimize: width*depth
subject_to:
  - bpf(max(stress/R - 1, deflection/most_deflection - 1)) <= 0.001
