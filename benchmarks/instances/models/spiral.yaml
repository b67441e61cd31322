# A minimax problem whose valley winds round the origin. Lukšan and Vlček, report V-798 (2000), problem 2.3.
variables:
  x: {start: 1.41831}
  y: {start: -4.79462}
define:
  radius: sqrt(x^2 + y^2)
minimize: max((x - radius*cos(radius))^2, (y - radius*sin(radius))^2) + 0.005*(x^2 + y^2)
