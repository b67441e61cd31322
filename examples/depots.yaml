# Stock three relief depots before a storm, when it is not known how hard it will hit each of four towns. Afterwards,
# supplies are trucked to the towns, and whatever is still missing is flown in. The dearest 5% of storms count for half
# of the cost.
name: Relief depots
sets:
  depots: [West, Central, East]
  towns: [Alder, Birch Bay, Cedar, Dune End]
parameters:
  holding: {over: depots, values: {West: 4, Central: 3, East: 5}}
  people: {over: towns, values: {Alder: 60, Birch Bay: 110, Cedar: 80, Dune End: 50}}
  trucking:
    over: [depots, towns]
    values:
      West: [1, 3, 6, 7]
      Central: [4, 2, 3, 6]
      East: [7, 5, 2, 1]
  airlift: 30
variables:
  stock: {over: depots, lower: 0, upper: 400}
scenarios:
  count: 2000
  seed: 1
  random:
    storm: lognormal(0, 0.4)
    exposure: {over: towns, distribution: "uniform(0.5, 1.5)"}
recourse:
  response:
    variables:
      trucked: {over: [depots, towns], lower: 0}
      flown: {over: towns, lower: 0}
    minimize: sum(trucking*trucked) + airlift*sum(flown)
    subject_to:
      - sum(trucked[d, t] for t in towns) <= stock[d] for d in depots
      - sum(trucked[d, t] for d in depots) + flown[t] >= storm*exposure[t]*people[t] for t in towns
minimize: holding @ stock + 0.5*mean(response) + 0.5*cvar(response, 0.95)
subject_to:
  - sum(stock) <= 700
