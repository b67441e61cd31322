# Its checkpoint was saved after one iteration, by a release that drew every sample plainly.
variables:
  area: {lower: 1, upper: 20}
scenarios:
  count: 10000
  random:
    load: gumbel(500, 50)
    strength: normal(250, 20)
minimize: area
subject_to:
  - bpf(load - strength*area) <= 1e-6
