# yaml-language-server: $schema=model.schema.json
name: Portfolio with a limit on its worst losses
sets:
  assets: [bonds, stocks, property]
parameters:
  growth: {over: assets, values: {bonds: 0.03, stocks: 0.08, property: 0.06}}
  volatility: {over: assets, values: {bonds: 0.04, stocks: 0.18, property: 0.12}}
  loss_limit: 0.1
variables:
  share: {over: assets, lower: 0, upper: 1}
scenarios:                                  # for data of your own, with a column for each asset, write instead:
  count: 20000                              #   file: returns.csv
  seed: 1                                   #   vectors: {r: {over: assets}}
  random:
    r:
      over: assets
      distribution: normal(growth, volatility)
  correlation:
    of: [r]
    matrix: [[1, -0.1, 0.1], [-0.1, 1, 0.5], [0.1, 0.5, 1]]
define:
  gain: r @ share
maximize: mean(gain)
subject_to:
  - sum(share) == 1
  - cvar(-gain, 0.95) <= loss_limit         # the mean loss in the worst 5% of years
