"""Light problems of each kind that a cluster treats differently: samples, tables, second stages and several starts."""

import random
from dataclasses import dataclass
from pathlib import Path

# A table of three columns then has four chunks.
ROWS = 100_000

PORTFOLIO = """
variables:
  x: {size: 12, lower: 0, upper: 1}
scenarios:
  count: 50000
  random:
    market: normal(0, 1)
    own: {size: 12, distribution: "gumbel(0, 1)"}
minimize: cvar(sum(x[i]*(0.01*i*market + (0.02 + 0.003*i)*own[i] - 0.008*i) for i in 1..12), 0.9)
subject_to:
  - sum(x) == 1
"""

TIE_ROD = """
variables:
  area: {lower: 100, upper: 2000}
scenarios:
  count: 1000000
  random:
    load: gumbel(120000, 9000)
    strength: normal(355, 20)
minimize: area
subject_to:
  - bpf(load/area - strength) <= 0.001
"""

DEPOTS = """
variables:
  stock: {size: 6, lower: 0, upper: 400}
scenarios:
  count: 500
  random:
    demand: {size: 6, distribution: "uniform(20, 200)"}
recourse:
  response:
    variables:
      moved: {size: 6, lower: 0}
      missing: {size: 6, lower: 0}
    minimize: sum(moved) + sum((8 + i)*missing[i] for i in 1..6)
    subject_to:
      - stock[1] - moved[1] + moved[6] + missing[1] >= demand[1]
      - stock[i] - moved[i] + moved[i - 1] + missing[i] >= demand[i] for i in 2..6
      - moved[i] <= stock[i] for i in 1..6
minimize: sum((2 + 0.3*i)*stock[i] for i in 1..6) + mean(response)
"""

WELLS = """
variables:
  x: {size: 2, lower: -4, upper: 4}
minimize: sum(x^2/10 + sin(3*x))
options: {starts: 40}
"""

ORDER = """
variables:
  order: {lower: 0, upper: 200}
scenarios: {file: TABLE}
minimize: cvar(cost*order + price*pos(demand - order), 0.9)
"""


@dataclass(frozen=True)
class Kind:
    """A formula model must give the same bits whatever happens. Another must agree within the tolerance."""

    model: Path
    is_formula: bool


def write_table(path: Path, seed: int) -> None:
    draw = random.Random(seed).uniform
    rows = (f"{draw(50, 150):.3f},{draw(2, 3):.3f},{draw(0.9, 1.1):.3f}\n" for _ in range(ROWS))
    path.write_text("demand,price,cost\n" + "".join(rows))


def write_kinds(folder: Path) -> list[Kind]:
    models = {"portfolio": PORTFOLIO, "tie-rod": TIE_ROD, "depots": DEPOTS, "wells": WELLS}
    for seed in (1, 2):
        write_table(folder / f"table-{seed}.csv", seed)
        models[f"order-{seed}"] = ORDER.replace("TABLE", f"table-{seed}.csv")
    for name, text in models.items():
        (folder / f"{name}.yaml").write_text(text)
    return [Kind(folder / f"{name}.yaml", is_formula="recourse" not in text) for name, text in models.items()]
