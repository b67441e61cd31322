"""Large two-stage programs against HiGHS on their extensive form."""

from functools import partial

from harness.bench import Bench, Case
from harness.checks import require, require_close
from harness.runs import Run
from harness.tables import Row, Table
from instances import splib

# HiGHS is stopped at this multiple of our time.
PATIENCE = 30


def highs(bench: Bench, case: Case, ours: Run) -> Run:
    peer = bench.linear_peer("peers.extensive", *case.arguments, PATIENCE * ours.seconds)
    if peer.result["status"] != "time limit":
        require(peer.result["status"] == "optimal", f"HiGHS ended {peer.result['status']} on {case.name}")
        require_close(ours.objective, peer.objective, splib.TOLERANCE, f"{case.name} beside HiGHS")
    return peer


def run(bench: Bench) -> list[Table]:
    rows: list[Row] = []
    for instance in splib.chosen(bench):
        with bench.if_available():
            case = instance.case(bench)
            ours = bench.median_solve(case)
            rows.append([case.name, *bench.beside(ours, partial(highs, bench, case, ours))])
    return [Table("Against the extensive form", ["Instance", "CompositeOpt, s", "HiGHS, s", "Times faster"], rows)]
