"""The portfolio with the least CVaR over a table of returns, against HiGHS on the linear program."""

import operator
from functools import cache, partial
from pathlib import Path
from statistics import fmean

from harness.bench import Bench, Case, require_same_optimum
from harness.checks import require, require_close
from harness.runs import Run
from harness.tables import Table

ASSETS, LEVEL = 100, 0.95

# HiGHS is stopped at this multiple of our time.
PATIENCE = 40

# Two sums of the same tail differ by less than the first share, and two optima by the solver's default tolerance.
ROUNDING, TOLERANCE = 1e-9, 1e-6

MODEL = f"""
variables:
  x: {{size: {ASSETS}, lower: 0, upper: 1}}
scenarios:
  file: returns.csv
  vectors:
    r: {{from: a1, to: a{ASSETS}}}
minimize: cvar(-sum(r*x), {LEVEL})
subject_to:
  - sum(x) == 1
"""


def scenarios(bench: Bench) -> int:
    return 2_000 if bench.quick else 100_000


@cache
def cvar_of(table: Path, weights: tuple[float, ...]) -> float:
    with table.open() as lines:
        next(lines)
        losses = sorted(-sum(map(operator.mul, weights, map(float, line.split(",")))) for line in lines)
    return fmean(losses[round(LEVEL * len(losses)) :])


def cases(bench: Bench) -> list[Case]:
    table, model = bench.scratch / "returns.csv", bench.scratch / "portfolio.yaml"
    written = bench.script("instances.sample_returns", ASSETS, scenarios(bench), table)
    require(written.result["scenarios"] == scenarios(bench), "the returns were not drawn")
    model.write_text(MODEL)

    def check(run: Run) -> None:
        require(run.result["status"] == "optimal", "the portfolio was not proved optimal")
        priced = cvar_of(table, tuple(run.result["variables"]["x"]))
        require_close(run.objective, priced, ROUNDING, "the CVaR of the portfolio")

    return [Case("least CVaR", [model], check)]


def highs(bench: Bench, method: str, ours: Run) -> Run:
    table = bench.scratch / "returns.csv"
    peer = bench.linear_peer("peers.least_cvar", table, LEVEL, method, PATIENCE * ours.seconds)
    require_same_optimum(ours, peer, TOLERANCE, "the least CVaR")
    return peer


def run(bench: Bench) -> list[Table]:
    ours = bench.median_solve(*cases(bench))
    rows = [[method, *bench.beside(ours, partial(highs, bench, method, ours))] for method in ("simplex", "ipm")]
    headers = ["HiGHS method", "CompositeOpt, s", "HiGHS, s", "Times faster"]
    return [Table(f"Least CVaR of {ASSETS} assets over {scenarios(bench):,} scenarios", headers, rows)]
