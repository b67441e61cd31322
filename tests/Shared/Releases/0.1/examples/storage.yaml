# Example 3 of the paper: distance-to-set penalties beside a hard nonlinear constraint.
# A pumped-storage plant should not pump and generate at once, and its turbine should be off or at 40% and above. Wear is limited.
name: Pumped storage
variables:
  pump: {size: 8, lower: 0, upper: 1, start: 0}
  generate: {size: 8, lower: 0, upper: 1, start: 0}
parameters:
  price: [20, -8, -15, -4, 35, 80, 65, 30]
define:
  stored[t in 1..8]: 1 + sum(0.85*pump[s] - generate[s]/0.9 for s in 1..t)
minimize: >-
  sum(price*(pump - generate))
  + 30*sum(dist2(complementary(pump, generate)))
  + 30*sum(dist2(one_of(generate, [0, [0.4, 1]])))
subject_to:
  - 0 <= stored[t] <= 2.5 for t in 1..8
  - stored[8] >= 1
  - sum(generate^3) <= 1.2
