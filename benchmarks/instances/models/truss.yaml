# The lightest bridge of ten members in four groups. It falls if an end member yields, or two members one after another.
# Formulas and figures: Byun, de Oliveira and Royset, "S-BORM" (2023), arXiv 2209.02573.
name: Truss
variables:
  section: {size: 4, lower: 1, upper: 2}      # of each group, in units of 0.001 m^2
parameters:
  group_of: [1, 1, 2, 3, 4, 4, 3, 2, 1, 1]
  length: [2.56124969, 2, 1.6, 2, 2.56124969, 2.56124969, 2, 1.6, 2.56124969, 2]

  # In limit state k, member[k] bears force[k] times the load. The first ten are those of the intact truss.
  member: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10,
           3, 3, 4, 4, 5, 6, 7, 7, 8, 8]
  force: [1.60078106, 1.25, 0.8582591, 1.42717613, 0.22689615, 0.22689615, 1.07282387, 0.8582591, 1.60078106, 1.25,
          1, 2, 1.25, 2.5, 1.60078106, 1.60078106, 1.25, 2.5, 1, 2]

  # After the end members, a line for each member that can yield first. One that then bears no force cannot follow it.
  cut_sets: [[1], [2], [9], [10],
             [3, 1], [3, 2], [3, 14], [3, 15], [3, 16], [3, 9], [3, 10],
             [4, 1], [4, 2], [4, 12], [4, 15], [4, 16], [4, 18], [4, 20], [4, 9], [4, 10],
             [5, 1], [5, 2], [5, 11], [5, 13], [5, 17], [5, 19], [5, 9], [5, 10],
             [6, 1], [6, 2], [6, 11], [6, 13], [6, 17], [6, 19], [6, 9], [6, 10],
             [7, 1], [7, 2], [7, 14], [7, 15], [7, 16], [7, 9], [7, 10],
             [8, 1], [8, 2], [8, 14], [8, 15], [8, 16], [8, 9], [8, 10]]
scenarios:
  count: 399600
  seed: 1
  random:
    load: normal(190, 19)
    strength: {size: 10, distribution: "normal(276, 13.8)"}
define:
  yields[k in 1..20]: force[k]*load - strength[member[k]]*section[group_of[member[k]]]
minimize: sum(length[m]*section[group_of[m]] for m in 1..10)
subject_to:
  - bpf(max(min(yields[k] for k in cut) for cut in cut_sets)) <= 0.001
