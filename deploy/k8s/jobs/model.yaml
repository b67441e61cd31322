name: Tie rod
variables:
  area: {lower: 100, upper: 2000}     # mm²
scenarios:
  count: 1000000
  seed: 1
  random:
    load: gumbel(120000, 9000)        # N
    strength: normal(355, 20)         # MPa
minimize: area
subject_to:
  - bpf(load/area - strength) <= 0.001
