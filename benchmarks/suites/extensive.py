"""Large two-stage programs against HiGHS on their extensive form."""

from functools import partial

from harness.bench import Bench, Case, require_same_optimum
from harness.runs import Run
from harness.tables import Row, Table
from instances import splib

# HiGHS is stopped at this multiple of our time.
PATIENCE = 30


def highs(bench: Bench, case: Case, ours: Run) -> Run:
    peer = bench.linear_peer("peers.extensive", *case.arguments, PATIENCE * ours.seconds)
    require_same_optimum(ours, peer, splib.TOLERANCE, case.name)
    return peer


def run(bench: Bench) -> list[Table]:
    rows: list[Row] = []
    for instance in splib.chosen(bench):
        with bench.if_available():
            case = instance.case(bench)
            ours = bench.median_solve(case)
            rows.append([case.name, *bench.beside(ours, partial(highs, bench, case, ours))])
    return [Table("Against the extensive form", ["Instance", "CompositeOpt, s", "HiGHS, s", "Times faster"], rows)]
