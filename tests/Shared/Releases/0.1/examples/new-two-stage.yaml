# yaml-language-server: $schema=model.schema.json
name: Stock for two shops
variables:                                  # decided before demand is known
  stock: {size: 2, lower: 0, upper: 200}
parameters:
  unit_cost: 2
  transfer_cost: 0.6
  rush_cost: 5
scenarios:
  count: 500
  seed: 1
  random:
    demand:
      size: 2
      distribution: gamma([9, 4], [8, 12])
recourse:                                   # decided afterwards, in each scenario
  supply:
    variables:
      sent: {size: 2, lower: 0}             # from each shop to the other
      rushed: {size: 2, lower: 0}
    minimize: transfer_cost*sum(sent) + rush_cost*sum(rushed)
    subject_to:
      - stock[i] - sent[i] + sent[3 - i] + rushed[i] >= demand[i] for i in 1..2
minimize: unit_cost*sum(stock) + mean(supply)
