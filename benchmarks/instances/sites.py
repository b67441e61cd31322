"""Which of some sites to open, before the customers' demands are known. A seed gives the map and the costs."""

import math
import random

SCENARIOS = 50

MEAN = "mean(serve)"
MEAN_AND_CVAR = "0.5*mean(serve) + 0.5*cvar(serve, 0.9)"


def model(sites: int, customers: int, measure: str, seed: int) -> str:
    """Costs follow the distances in a square, and the rent of a site follows its room."""
    draw = random.Random(seed)
    depots = [(draw.random(), draw.random()) for _ in range(sites)]
    towns = [(draw.random(), draw.random()) for _ in range(customers)]
    room = [draw.randint(60, 200) for _ in range(sites)]
    rent = [round(size * draw.uniform(2.5, 5)) for size in room]
    cost = [[round(30 * math.dist(depot, town), 1) for town in towns] for depot in depots]
    usual = [draw.randint(10, 40) for _ in range(customers)]
    return f"""
parameters:
  room: {room}
  rent: {rent}
  cost: {cost}
  usual: {usual}
variables:
  open: {{size: {sites}, type: binary}}
scenarios:
  count: {SCENARIOS}
  sampling: plain
  random:
    season: lognormal(mean=1, cov=0.2)
    own: {{size: {customers}, distribution: "lognormal(mean=1, cov=0.3)"}}
recourse:
  serve:
    variables:
      sent: {{size: [{sites}, {customers}], lower: 0}}
      lost: {{size: {customers}, lower: 0}}
    minimize: sum(cost[i, j]*sent[i, j] for i in 1..{sites} for j in 1..{customers}) + 60*sum(lost)
    subject_to:
      - sum(sent[i]) <= room[i]*open[i] for i in 1..{sites}
      - sum(sent[1..{sites}, j]) + lost[j] >= usual[j]*season*own[j] for j in 1..{customers}
minimize: rent @ open + {measure}
"""
