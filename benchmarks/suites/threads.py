"""Two threads on two cores against one thread that is held to one core."""

from functools import partial

from harness import doubling
from harness.bench import Bench, Case
from harness.cores import held_to, two_cores
from harness.runs import Run
from harness.tables import Row, Table
from instances import scaling


def solve(bench: Bench, cores: list[int], case: Case) -> Run:
    with held_to(cores):
        return bench.solve(case, "--engine", "local", "--threads", len(cores))


def run(bench: Bench) -> list[Table]:
    cores = two_cores()
    on_one, on_two = partial(solve, bench, cores[:1]), partial(solve, bench, cores)
    rows: list[Row] = []
    for workload in scaling.workloads(bench):
        rows += doubling.rows(workload.name, workload.cases, workload.pairs, on_one, on_two)
    return [Table("Two threads against one", doubling.headers("thread"), rows)]
