"""Models with many decisions: how their time grows, and the linear ones against HiGHS on their extensive form."""

from functools import partial

from harness.bench import Bench, Case, require_same_optimum
from harness.checks import require
from harness.runs import Run, measure
from harness.tables import Row, Table
from instances.wide import FAMILIES

SIZES = (100, 200, 300, 500, 1000, 2000, 4000)
QUICK_SIZES = (100,)

# The linear families, at the sizes at which HiGHS solves them too.
BESIDE_HIGHS = {"Least CVaR": 500, "Reserves": 2000, "Sparse LP": 4000}

# HiGHS is stopped at this multiple of our time.
PATIENCE = 30

# Two optima differ by no more than the solver's default tolerance.
TOLERANCE = 1e-6

ONE_THREAD = ("--engine", "local", "--threads", 1)


def case(bench: Bench, family: str, size: int) -> Case:
    model = bench.scratch / f"{family}-{size}.yaml"
    model.write_text(FAMILIES[family](size))

    def check(run: Run) -> None:
        require(run.result["status"] == "optimal", f"{family} with {size} variables was not proved optimal")

    return Case(f"{family}, {size:,} variables", [model], check)


def highs(bench: Bench, problem: Case, ours: Run) -> Run:
    program = bench.scratch / "wide.mps"
    measure([bench.program, "export", *problem.arguments, "--extensive", program])
    peer = bench.linear_peer("peers.mps", program, PATIENCE * ours.seconds)
    program.unlink()
    require_same_optimum(ours, peer, TOLERANCE, problem.name)
    return peer


def growth(bench: Bench) -> Table:
    rows: list[Row] = []
    for size in QUICK_SIZES if bench.quick else SIZES:
        runs = [bench.median_solve(case(bench, family, size), *ONE_THREAD) for family in FAMILIES]
        rows.append([size, *(run.seconds for run in runs), max(run.peak_bytes for run in runs) / 1e6])
    return Table("Seconds as the variables grow", ["Variables", *FAMILIES, "Peak memory, MB"], rows)


def against_highs(bench: Bench) -> Table:
    rows: list[Row] = []
    for family, size in BESIDE_HIGHS.items():
        problem = case(bench, family, QUICK_SIZES[0] if bench.quick else size)
        ours = bench.median_solve(problem, *ONE_THREAD)
        rows.append([problem.name, *bench.beside(ours, partial(highs, bench, problem, ours))])
    return Table("Wide models against HiGHS", ["Model", "CompositeOpt, s", "HiGHS, s", "Times faster"], rows)


def run(bench: Bench) -> list[Table]:
    return [growth(bench), against_highs(bench)]
