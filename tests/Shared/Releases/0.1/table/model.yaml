variables:
  order: {size: 2, lower: 0, upper: 100}
scenarios:
  file: demand.csv
minimize: dro_kl(sum(order) + 4*pos(north - order[1]) + 3*pos(south - order[2]), 0.1)
subject_to:
  - sum(order) <= 110
