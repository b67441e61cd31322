"""Two silos against one. Each has one thread, and is held to a core of its own."""

from functools import partial

from harness import doubling
from harness.bench import Bench, Case
from harness.cores import held_to, two_cores
from harness.runs import Run
from harness.servers import Cluster
from harness.tables import Row, Table
from instances import scaling

TRAFFIC_HEADERS = {"Rounds": "Round trips", "Calls": "Calls", "BytesSent": "Bytes out", "BytesReceived": "Bytes back"}


def start(cluster: Cluster, cores: list[int]) -> None:
    cluster.start_redis()
    for core in cores:
        with held_to([core]):
            cluster.add_silo()


def run(bench: Bench) -> list[Table]:
    cores = two_cores()
    speeds: list[Row] = []
    traffic: list[Row] = []
    iterations = []

    def solve(cluster: Cluster, case: Case) -> Run:
        solved = bench.solve(case, "--cluster", cluster.address)
        iterations.append(solved.iterations)
        return solved

    # Both clusters are up all the time, so that their solves can take turns.
    with Cluster(bench.program, bench.scratch) as one, Cluster(bench.program, bench.scratch) as two:
        start(one, cores[:1])
        start(two, cores)
        for workload in scaling.workloads(bench):
            for cluster in (one, two):
                solve(cluster, workload.warm_up)
            on_one, on_two = partial(solve, one), partial(solve, two)
            speeds += doubling.rows(workload.name, workload.cases, workload.pairs, on_one, on_two)
            logged = two.traffic()
            per_iteration = [logged[key] / iterations[-1] for key in TRAFFIC_HEADERS]
            traffic.append([workload.cases[-1].name, logged["Blocks"], *per_iteration])

    return [
        Table("Two silos against one", doubling.headers("silo"), speeds),
        Table("Traffic in one iteration on two silos", ["Problem", "Blocks", *TRAFFIC_HEADERS.values()], traffic),
    ]
