variables:
  stock: {size: 2, lower: 0, upper: 200, start: 100}
scenarios:
  count: 24
  seed: 1
  random:
    demand: {size: 2, distribution: "triangular(40, 80, 160)"}
recourse:
  rush:
    variables:
      bought: {size: 2, lower: 0, upper: 200}
      moved: {lower: 0, upper: 20}
    minimize: 5*bought[1] + 6*bought[2] + moved
    subject_to:
      - stock[1] + bought[1] - moved >= demand[1]
      - stock[2] + bought[2] + moved >= demand[2]
minimize: 2*stock[1] + 3*stock[2] + 20*log(mean(exp(0.05*rush)))
