name: Cooling fin
variables:
  length: {lower: 10, upper: 120}     # mm
  thickness: {lower: 0.3, upper: 5}   # mm
scenarios:
  count: 200
  seed: 1
  random:
    power: normal(8, 0.8)             # W into the root
    convection: lognormal(3.7, 0.15)  # W/(m² K)
    air: uniform(15, 35)              # °C
simulators:
  root_temperature:
minimize: length * thickness
subject_to:
  - bpf(root_temperature(length, thickness, power, convection, air) - 85) <= 0.02
