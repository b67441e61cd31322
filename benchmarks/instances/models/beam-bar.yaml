# A cantilever beam is propped by a brittle bar, and loaded in the middle. It can collapse in three ways.
# Formulas and figures: Byun, de Oliveira and Royset, "S-BORM" (2023), arXiv 2209.02573.
name: Beam-bar
variables:
  moment: {lower: 500, upper: 1500}           # the mean moment capacity of the beam
  strength: {lower: 50, upper: 150}           # the mean strength of the bar
parameters:
  half_span: 5
scenarios:
  count: 399600
  seed: 1
  random:                                     # a draw depends on its input's name, so other names give other samples
    dM: normal(0, 300)                        # the beam's capacity, less its mean
    dT: normal(0, 20)                         # the bar's strength, less its mean
    P: normal(150, 30)                        # the load
define:
  beam: moment + dM
  bar: strength + dT
  bar_breaks: 5*P/16 - bar
  unpropped_hinge: half_span*P - beam
  first_hinge: 3*half_span*P/8 - beam
  second_hinge: half_span*P/3 - beam
  bar_breaks_later: half_span*P - beam - 2*half_span*bar
  collapse: max(min(bar_breaks, unpropped_hinge), min(first_hinge, second_hinge), min(first_hinge, bar_breaks_later))
minimize: 2*moment + strength
subject_to:
  - bpf(collapse) <= 0.001
