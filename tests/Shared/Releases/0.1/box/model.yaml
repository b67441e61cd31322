variables:
  x: {start: 1}
minimize: -x^3 - x
subject_to:
  - atan((x/1.9)^40) <= atan(1)
