# yaml-language-server: $schema=model.schema.json
name: Portfolio with a limit on its worst losses
variables:
  share: {size: 3, lower: 0, upper: 1}      # bonds, stocks, property
parameters:
  loss_limit: 0.1
scenarios:                                  # for data of your own, write instead:
  count: 20000                              #   file: returns.csv
  seed: 1                                   #   vectors: {r: [bonds, stocks, property]}
  random:
    r:
      size: 3
      distribution: normal([0.03, 0.08, 0.06], [0.04, 0.18, 0.12])
  correlation:
    of: [r]
    matrix: [[1, -0.1, 0.1], [-0.1, 1, 0.5], [0.1, 0.5, 1]]
define:
  gain: sum(r*share)
maximize: mean(gain)
subject_to:
  - sum(share) == 1
  - cvar(-gain, 0.95) <= loss_limit         # the mean loss in the worst 5% of years
