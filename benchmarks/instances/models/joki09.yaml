# Two centres for five points, each of which goes to the nearer. Joki, Bagirov, Karmitsa and Mäkelä, Journal of Global
# Optimization 68 (2017), problem 9. They start at (4, 2) twice, and this start is ours.
variables:
  first: {size: 2, start: [4, 0]}
  second: {size: 2, start: [0, 4]}
parameters:
  point: [[2, 0], [2, 1], [3, 0], [0, 2], [1, 2]]
define:
  to_first[k in 1..5]: sum((first - point[k])^2)
  to_second[k in 1..5]: sum((second - point[k])^2)
minimize: dc(sum(to_first) + sum(to_second), sum(max(to_first, to_second)))
