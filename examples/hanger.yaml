# examples/hanger.yaml: the lightest hanger for a footbridge that fails less than once in ten million years.
name: Footbridge hanger
variables:                                    # diameters, in mm
  rod: {lower: 10, upper: 60}
  pin: {lower: 10, upper: 60}
scenarios:
  count: 100000
  random:                                     # a year's largest loads in N, and strengths in MPa
    dead: normal(40000, 3000)
    crowd: gumbel(mean=25000, cov=0.25)
    steel: lognormal(mean=400, cov=0.07)
    bolt: {size: 2, distribution: "lognormal(mean=380, cov=0.12)"}
define:
  load: dead + crowd
  rod_yields: load - steel*pi*rod^2/4
  pins_shear: min(load - bolt*pi*pin^2/4)     # either pin carries the load alone
minimize: 3*rod^2 + pin^2
subject_to:
  - probability(max(rod_yields, pins_shear)) <= 1e-7
