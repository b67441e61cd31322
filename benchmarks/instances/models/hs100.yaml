# Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981), problem 100.
variables:
  a: {start: 1}
  b: {start: 2}
  c: {start: 0}
  d: {start: 4}
  e: {start: 0}
  f: {start: 1}
  g: {start: 1}
minimize: (a - 10)^2 + 5*(b - 12)^2 + c^4 + 3*(d - 11)^2 + 10*e^6 + 7*f^2 + g^4 - 4*f*g - 10*f - 8*g
subject_to:
  - 2*a^2 + 3*b^4 + c + 4*d^2 + 5*e <= 127
  - 7*a + 3*b + 10*c^2 + d - e <= 282
  - 23*a + b^2 + 6*f^2 - 8*g <= 196
  - 4*a^2 + b^2 - 3*a*b + 2*c^2 + 5*f - 11*g <= 0
