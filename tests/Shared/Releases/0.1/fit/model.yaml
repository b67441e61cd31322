variables:
  height: {lower: 0.1, upper: 10, start: 1}
  decay: {lower: 0, upper: 5, start: 2}
scenarios:
  count: 40
  seed: 3
  random:
    time: uniform(0, 4)
    noise: normal(0, 0.05)
minimize: total((height*exp(-decay*time) - 3*exp(-0.7*time) - noise)^2)
