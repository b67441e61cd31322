"""Models with integers against HiGHS on their extensive form, and the gain from a second core.

The sslp instances are Ntaimo and Sen's, from SIPLIB as SPLIB has it, with their published optima.
"""

import subprocess
from functools import partial

from harness import doubling
from harness.bench import Bench, Case, require_same_optimum
from harness.checks import require, require_close
from harness.cores import two_cores
from harness.runs import Run
from harness.tables import Row, Table
from instances import sites, splib
from suites import threads

# HiGHS is stopped at this multiple of our time.
PATIENCE = 30

# The default relative gap with integers, which is HiGHS's too.
TOLERANCE = 1e-4

SMALL_SSLP = splib.Instance("sslp_5_25-50", "sslp_5_25-50", "sslp_5_25-50", -121.6)
SSLP = (
    splib.Instance("sslp_10_50-50", "sslp_10_50-50", "sslp_10_50-50", -364.64),
    splib.Instance("sslp_10_50-500", "sslp_10_50-500", "sslp_10_50-500", -349.136),
)


def check(name: str, optimum: float | None, run: Run) -> None:
    require(run.result["status"] == "optimal", f"{name} was not proved optimal")
    require_close(run.result["lower_bound"], run.objective, TOLERANCE, f"the bound of {name}")
    if optimum is not None:
        require_close(run.objective, optimum, TOLERANCE, name)


def sslp_case(bench: Bench, instance: splib.Instance) -> Case:
    return Case(instance.name, instance.find(bench.splib), partial(check, instance.name, instance.optimum))


def sites_case(bench: Bench, name: str, measure: str, seed: int) -> Case:
    """HiGHS's answer is the check of its optimum."""
    file = bench.scratch / f"{name}.yaml"
    file.write_text(sites.model(*((5, 6) if bench.quick else (15, 25)), measure, seed))
    return Case(name, [file], partial(check, name, None))


def highs(bench: Bench, case: Case, ours: Run) -> Run:
    extensive = bench.scratch / f"{case.name}.mps"
    export = [bench.program, "export", *case.arguments, "--extensive", extensive]
    subprocess.run([str(word) for word in export], check=True, capture_output=True)
    peer = bench.linear_peer("peers.mps", extensive, PATIENCE * ours.seconds)
    require_same_optimum(ours, peer, TOLERANCE, case.name)
    return peer


def beside_highs(bench: Bench, case: Case) -> Row:
    ours = bench.median_solve(case)
    return [case.name, ours.result["nodes"], *bench.beside(ours, partial(highs, bench, case, ours))]


def run(bench: Bench) -> list[Table]:
    cases = [sites_case(bench, "sites-mean", sites.MEAN, 1), sites_case(bench, "sites-cvar", sites.MEAN_AND_CVAR, 2)]
    doubled: list[Row] = []
    with bench.if_available():
        cases += [sslp_case(bench, instance) for instance in ((SMALL_SSLP,) if bench.quick else SSLP)]
    with bench.if_available():
        cores = two_cores()
        on_one, on_two = partial(threads.solve, bench, cores[:1]), partial(threads.solve, bench, cores)
        doubled = doubling.rows(cases[-1].name, cases[-1:], bench.repeats, on_one, on_two)

    headers = ["Instance", "Nodes", "CompositeOpt, s", "HiGHS, s", "Times faster"]
    return [
        Table("Integers against the extensive form", headers, [beside_highs(bench, case) for case in cases]),
        Table("A tree on two threads against one", doubling.headers("thread"), doubled),
    ]
