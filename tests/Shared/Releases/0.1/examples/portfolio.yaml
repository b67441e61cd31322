# The portfolio with the best monthly return that can be relied on, within a limit on its losses.
#
# returns.csv is synthetic: 240 months drawn from a one-factor model with occasional crashes, in percent.
name: Robust portfolio
variables:
  share: {size: 5, lower: 0, upper: 0.6}
scenarios:
  file: returns.csv
  vectors:
    r: {from: bonds, to: gold}
define:
  loss: -sum(r*share)
minimize: dro_kl(loss, 0.01)                  # the mean loss, if the probabilities are a little other than the table's
subject_to:
  - sum(share) == 1
  - cvar(loss, 0.95) <= 3                     # the worst 5% of months lose at most 3% on average
