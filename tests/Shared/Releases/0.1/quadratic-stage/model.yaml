variables:
  upgrade: {size: 2, lower: 0, upper: 4, start: 2}
scenarios:
  count: 256
  seed: 1
  random:
    demand: lognormal(3, 0.3)
recourse:
  running:
    variables:
      output: {size: 2, lower: 0, upper: 80}
    minimize: sum(j*(0.4 + exp(-upgrade[j]))*output[j] + 0.02*output[j]^2 for j in 1..2)
    subject_to:
      - sum(output) >= demand
minimize: 1.5*sum(upgrade) + mean(running)
