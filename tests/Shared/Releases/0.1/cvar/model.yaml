variables:
  share: {size: 3, lower: 0, upper: 1}
scenarios:
  count: 60000
  seed: 5
  random:
    bond: normal(1, 1)
    stock: normal(3, 4)
    land: lognormal(0.5, 0.6)
maximize: -cvar(-(bond*share[1] + stock*share[2] + land*share[3]), 0.9)
subject_to:
  - sum(share) == 1
