# yaml-language-server: $schema=model.schema.json
name: Hanger with two rods
variables:
  rod: {size: 2, lower: 0.5, upper: 8}      # cross-sections, cm^2
  pin: {lower: 1, upper: 8}
parameters:
  target: 0.001                             # the buffered failure probability to stay under
scenarios:
  count: 1000000
  seed: 1
  random:
    load: gumbel(60, 6)                     # kN
    steel:                                  # yield stress of each rod, kN/cm^2
      size: 2
      distribution: lognormal(log(30), 0.08)
    shear: normal(24, 2)
define:                                     # a limit state is positive where it fails
  rods_yield: load - steel @ rod
  pin_shears: load - 2*shear*pin
minimize: sum(rod) + 0.5*pin
subject_to:
  - bpf(max(rods_yield, pin_shears)) <= target
