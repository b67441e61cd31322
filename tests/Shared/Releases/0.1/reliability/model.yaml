variables:
  capacity: {size: 3, lower: 0, upper: 200}
scenarios:
  count: 60000
  seed: 2
  random:
    demand: gumbel(50, 6)
    condition: {size: 3, distribution: "beta(12, 2)"}
define:
  short[k in 1..3]: demand - condition[k]*capacity[k]
minimize: 3*capacity[1] + capacity[2] + 4*capacity[3]
subject_to:
  - bpf(max(short[1], min(short[2], short[3]))) <= 0.02
