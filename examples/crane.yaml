# The cheapest jib crane whose buffered probability of failure is at most 0.001.
#
# The jib is a box beam, held up by two stay cables. The crane fails if the jib yields, or if both stays snap.
name: Jib crane
variables:
  depth: {lower: 0.2, upper: 0.8}             # of the jib, m
  wall: {lower: 0.005, upper: 0.03}           # thickness of its plates, m
  stay: {size: 2, lower: 2, upper: 12}        # cross-section of each cable, cm^2
parameters:
  reach: 6                                    # m
  stay_cost: [45, 60]                         # for each cm^2
scenarios:
  count: 1000000
  seed: 1
  random:
    load: gumbel(90, 12)                      # largest lift in a year, kN
    steel: lognormal(12.75, 0.07)             # yield stress, kPa
    rope: {size: 2, distribution: "weibull(14, 70)"}   # breaking stress, kN/cm^2
define:
  modulus: 4/3*wall*depth^2
  jib: load*reach/(modulus*steel) - 1         # each limit state is positive when its part fails
  snap: 2.2*load/(stay*rope) - 1              # one for each cable
minimize: 9000*4*depth*wall*reach + 300*depth + stay_cost @ stay
subject_to:
  - bpf(max(jib, min(snap))) <= 0.001
  - depth <= 60*wall                          # against buckling of the plates
