# Example 1 of the paper: the cheapest pipes for a water network whose buffered failure probability is at most 1%.
# A town is fed by a trunk pipe and then by two branches, either of which is enough. Its cut sets are {1} and {2, 3}.
name: Ring main
variables:
  capacity: {size: 3, lower: 0, upper: 200}
parameters:
  price: [3, 1, 1.2]
  cut_sets: [[1], [2, 3]]
scenarios:
  count: 20000
  seed: 1
  random:
    demand: gumbel(50, 6)
    condition: {size: 3, distribution: "beta(12, 2)"}
define:
  shortfall[k in 1..3]: demand - condition[k]*capacity[k]
minimize: sum(price*capacity)
subject_to:
  - bpf(max(min(shortfall[k] for k in K) for K in cut_sets)) <= 0.01
