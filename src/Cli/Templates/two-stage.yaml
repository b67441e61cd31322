# yaml-language-server: $schema=model.schema.json
name: Stock for three shops
sets:                                       # or from a table: {file: shops.csv, column: shop}
  shops: [High Street, Station, Harbour]
  routes: "[(i, j) for i in shops for j in shops if i != j]"
parameters:                                 # or from a table: {file: shops.csv, keys: {shop: shops}, column: usual}
  usual: {over: shops, values: {High Street: 72, Station: 48, Harbour: 30}}
  unit_cost: 2
  transfer_cost: 0.6
  rush_cost: 5
variables:                                  # decided before demand is known
  stock: {over: shops, lower: 0, upper: 200}
scenarios:
  count: 500
  seed: 1
  random:
    demand:
      over: shops
      distribution: gamma(6, usual/6)
recourse:                                   # decided afterwards, in each scenario
  supply:
    variables:
      sent: {over: routes, lower: 0}
      rushed: {over: shops, lower: 0}
    minimize: transfer_cost*sum(sent) + rush_cost*sum(rushed)
    subject_to:
      - stock[s] - sum(sent[s, shops]) + sum(sent[shops, s]) + rushed[s] >= demand[s] for s in shops
minimize: unit_cost*sum(stock) + mean(supply)
