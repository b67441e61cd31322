"""Large two-stage programs against a tuned L-shaped method, and a million scenarios against one pass of Clp."""

import math
from functools import partial
from statistics import geometric_mean

from harness.bench import Bench, Case
from harness.checks import require_close
from harness.pairs import median_seconds, speed_up, take_turns
from harness.runs import Run
from harness.tables import Row, Table
from instances import splib

# The scenarios of lands on which Clp is timed.
CLP_SAMPLE = 20_000

# The costs of lands vary by about a quarter of their mean, so this is about six standard errors of that sample's mean.
CLP_SAMPLE_ERROR = 1.5 / math.sqrt(CLP_SAMPLE)


def cases(bench: Bench) -> list[Case]:
    found = []
    for instance in (*splib.chosen(bench), splib.LANDS):
        with bench.if_available():
            found.append(instance.case(bench))
    return found


def against_lshaped(bench: Bench, case: Case) -> Row:
    with bench.if_available():
        run_peer = partial(bench.linear_peer, "peers.lshaped", *case.arguments)
        pairs = take_turns(run_peer, partial(bench.solve, case), bench.repeats)
        for peer, ours in pairs:
            require_close(peer.objective, ours.objective, 2 * splib.TOLERANCE, f"the L-shaped method on {case.name}")
        return [case.name, *reversed(median_seconds(pairs)), *speed_up(pairs), pairs[0][1].peak_bytes // 10**6]
    ours = bench.median_solve(case)
    return [case.name, ours.seconds, None, None, None, ours.peak_bytes // 10**6]


def one_pass(bench: Bench, case: Case, ours: Run) -> Run:
    peer = bench.linear_peer("peers.one_pass", *case.arguments, CLP_SAMPLE, *ours.result["variables"].values())
    require_close(peer.objective, ours.objective, CLP_SAMPLE_ERROR, f"Clp on a sample of {case.name}")
    return peer


def run(bench: Bench) -> list[Table]:
    large: list[Row] = []
    million: list[Row] = []
    for case in cases(bench):
        if case.name != splib.LANDS.name:
            large.append(against_lshaped(bench, case))
            continue
        ours = bench.median_solve(case)
        million.append([case.name, *bench.beside(ours, partial(one_pass, bench, case, ours)), ours.peak_bytes // 10**6])

    ratios = [ratio for *_, ratio, _, _ in large if isinstance(ratio, float)]
    if ratios:
        large.append(["Geometric mean", "", "", geometric_mean(ratios), "", ""])

    def headers(peer: str, *more: str) -> list[str]:
        return ["Instance", "CompositeOpt, s", f"{peer}, s", "Times faster", *more, "Peak memory, MB"]

    return [
        Table("Against the L-shaped method", headers("L-shaped", "Its range"), large),
        Table("A million scenarios against one pass of Clp", headers("One pass"), million),
    ]
