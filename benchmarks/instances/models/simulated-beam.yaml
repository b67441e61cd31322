# A beam whose stress comes from a simulator. Both inputs are lognormal, so its failure probability is known exactly.
variables:
  width: {lower: 1, upper: 20}
  depth: {lower: 1, upper: 40}
scenarios:
  count: 2000
  random:
    moment: lognormal(8.5, 0.2)
    strength: lognormal(5.5, 0.1)
simulators:
  stress:
minimize: width*depth
subject_to:
  - depth <= 3*width
  - probability(stress(width, depth, moment) > strength) <= 1e-6
