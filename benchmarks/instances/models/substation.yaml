# Testing a component lowers its rate of faults. Find the fewest days of tests with which a substation of 12 components,
# of six kinds, stays connected for a year.
# Formulas and figures: Byun, de Oliveira and Royset, "S-BORM" (2023), arXiv 2209.02573.
name: Substation
variables:
  testing: {size: 6, lower: 1, upper: 10}     # days, for each kind
parameters:
  kind_of: [1, 1, 1, 2, 2, 3, 3, 4, 4, 5, 6, 6]
  faults: 9                                   # expected in an untested component
  detection: 2                                # the rate at which a test finds each, per day
  cut_sets: [[1, 2], [4, 5], [4, 7], [4, 9], [5, 6], [6, 7], [6, 9], [5, 8], [7, 8], [8, 9], [11, 12],
             [1, 3, 5], [1, 3, 7], [1, 3, 9], [2, 3, 4], [2, 3, 6], [2, 3, 8],
             [4, 10, 12], [6, 10, 12], [8, 10, 12], [5, 10, 11], [7, 10, 11], [9, 10, 11],
             [1, 3, 10, 12], [2, 3, 10, 11]]
scenarios:
  count: 399600
  seed: 1
  random:
    life: {size: 12, distribution: exponential(1)}     # as a multiple of the component's mean life
define:
  fault_rate[j in 1..6]: faults*detection*exp(-detection*testing[j])
  days_lost[k in 1..12]: 365 - life[k]/fault_rate[kind_of[k]]
minimize: sum(testing)
subject_to:
  - bpf(max(min(days_lost[k] for k in cut) for cut in cut_sets)) <= 0.001
