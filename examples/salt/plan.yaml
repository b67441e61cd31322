# examples/salt/plan.yaml: how much road salt to put in each depot before the winter.
name: Road salt
sets:
  depots: {file: depots.csv, column: depot}
  towns: {file: winters.csv, column: town}
  roads: {file: roads.csv, keys: {from: depots, to: towns}}
parameters:
  price: {file: depots.csv, keys: {depot: depots}, column: price}
  room: {file: depots.csv, keys: {depot: depots}, column: room}
  haulage: {file: roads.csv, keys: {from: depots, to: towns}, over: roads, column: cost}
variables:                                    # decided in the autumn
  stock: {over: depots, lower: 0, upper: room}
scenarios: {file: winters.csv, id: winter, keys: {town: towns}}
recourse:                                     # decided once the winter is known
  supply:
    variables:
      sent: {over: roads, lower: 0}
      rushed: {over: towns, lower: 0}         # bought at short notice, at 160 a tonne
    minimize: haulage @ sent + 160*sum(rushed)
    subject_to:
      - sum(sent[d, t] for t in towns if (d, t) in roads) <= stock[d] for d in depots
      - sum(sent[d, t] for d in depots if (d, t) in roads) + rushed[t] >= need[t] for t in towns
minimize: price @ stock + mean(supply)
subject_to:
  - cvar(supply, 0.9) <= 60000                # the worst tenth of winters must fit the budget
