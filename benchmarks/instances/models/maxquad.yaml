# The maximum of five convex quadratics. Lukšan and Vlček, report V-798 (2000), problem 3.16.
variables:
  x: {size: 10, start: 1}
define:
  pairs[k in 1..5]: >-
    sum(2*exp(i/j)*cos(i*j)*sin(k)*x[i]*x[j] + exp(i/j)*abs(cos(i*j)*sin(k))*(x[i]^2 + x[j]^2)
        for i in 1..9 for j in i+1..10)
  singles[k in 1..5]: sum(i/10*abs(sin(k))*x[i]^2 - exp(i/k)*sin(i*k)*x[i] for i in 1..10)
minimize: max(pairs + singles)
