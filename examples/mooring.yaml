# examples/mooring.yaml: the cheapest chain and anchor that hold a buoy in 999 years of 1,000.
name: Buoy mooring
variables:
  chain: {lower: 10, upper: 60}               # diameter, mm
  anchor: {lower: 0.5, upper: 10}             # mass, tonnes
parameters:
  target: 0.001                               # the yearly chance of failure to stay under
scenarios:
  count: 200000
  seed: 1
  random:
    pull: gumbel(150, 25)                     # in the worst storm of a year, kN
    steel: normal(0.6, 0.05)                  # breaking load, kN for each mm^2 of the squared diameter
    grip: lognormal(log(90), 0.2)             # of the seabed, kN for each tonne
define:
  snaps: pull - steel*chain^2                 # each is positive in a year in which its part fails
  drags: pull - grip*anchor
minimize: 8*chain^2 + 2500*anchor
subject_to:
  - bpf(max(snaps, drags)) <= target
