# Example 2 of the paper: a distributionally robust two-stage program that is not convex in its first stage.
# Upgrades make two production lines cheaper to run, with returns that first rise and then fall.
# Demand is met once it is known.
name: Robust plant upgrade
sets:
  lines: [large, small]
parameters:
  base_rate: {over: lines, values: {large: 1, small: 2}}
variables:
  upgrade: {over: lines, lower: 0, upper: 4, start: 2}
scenarios:
  count: 50
  seed: 1
  random:
    demand: lognormal(3, 0.3)
    fuel: uniform(0.8, 1.6)
define:
  rate[j in lines]: base_rate[j]*(0.4 + 0.6*exp(-upgrade[j]^2/2))
recourse:
  running:
    variables:
      output: {over: lines, lower: 0, upper: 80}
    minimize: sum(fuel*rate[j]*output[j] + 0.02*output[j]^2 for j in lines)
    subject_to:
      - sum(output) >= demand
minimize: 1.5*sum(upgrade) + dro_kl(running, 0.1)
