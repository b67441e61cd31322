# A difference of two norms. Joki, Bagirov, Karmitsa and Mäkelä, Journal of Global Optimization 68 (2017), problem 4.
variables:
  x: {size: 10, start: [1, 2, 3, 4, 5, -6, -7, -8, -9, -10]}
minimize: dc(10*max(abs(x)), sum(abs(x)))
