# Stock three relief depots before a storm, when it is not known how hard it will hit each of four towns. Afterwards, supplies
# are trucked to the towns, and whatever is still missing is flown in. The dearest 5% of storms count for half of the cost.
name: Relief depots
variables:
  stock: {size: 3, lower: 0, upper: 400}
parameters:
  holding: [4, 3, 5]
  trucking: [[1, 3, 6, 7], [4, 2, 3, 6], [7, 5, 2, 1]]    # from each depot to each town
  airlift: 30
  people: [60, 110, 80, 50]
scenarios:
  count: 2000
  seed: 1
  random:
    storm: lognormal(0, 0.4)
    exposure: {size: 4, distribution: "uniform(0.5, 1.5)"}
recourse:
  response:
    variables:
      trucked: {size: 12, lower: 0}                       # entry 4*(d - 1) + t goes from depot d to town t
      flown: {size: 4, lower: 0}
    minimize: sum(trucking[d][t]*trucked[4*(d - 1) + t] for d in 1..3 for t in 1..4) + airlift*sum(flown)
    subject_to:
      - sum(trucked[4*(d - 1) + t] for t in 1..4) <= stock[d] for d in 1..3
      - sum(trucked[4*(d - 1) + t] for d in 1..3) + flown[t] >= storm*exposure[t]*people[t] for t in 1..4
minimize: sum(holding*stock) + 0.5*mean(response) + 0.5*cvar(response, 0.95)
subject_to:
  - sum(stock) <= 700
