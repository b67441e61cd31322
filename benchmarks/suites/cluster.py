"""Two silos of one thread each against one, beside two local threads against one."""

from dataclasses import replace

from harness.bench import Bench, Case
from harness.checks import require_close
from harness.servers import Cluster
from harness.tables import Row, Table
from instances import splib
from instances.systems import REFERENCE_SAMPLES, SUBSTATION

# The steps of a two-stage solve depend on its blocks, so every run gets blocks of this size.
BLOCK = 125

# Two solves that are each within the default tolerance of the optimum differ by at most this share.
AGREEMENT = 2e-6

SPEED_HEADERS = ["1 thread, s", "2 threads, s", "1 silo, s", "2 silos, s", "Speed-up of threads", "Of silos", "Share"]
TRAFFIC_HEADERS = {"Rounds": "Round trips", "Calls": "Calls", "BytesSent": "Bytes out", "BytesReceived": "Bytes back"}


def chosen_cases(bench: Bench) -> list[Case]:
    cases = []
    with bench.if_available():
        case = (splib.SMALL_CARGO if bench.quick else splib.SSN).case(bench)
        cases.append(replace(case, arguments=[*case.arguments, "--scenarios-per-grain", BLOCK]))
    samples = REFERENCE_SAMPLES if bench.quick else 20_000_000
    return [*cases, replace(SUBSTATION.case(samples), name=f"substation, {samples:,}")]


def speed_and_traffic(bench: Bench, case: Case) -> tuple[Row, Row]:
    with Cluster(bench) as cluster:
        threads = [bench.median_solve(case, "--engine", "local", "--threads", count) for count in (1, 2)]
        cluster.start_redis()
        silos = []
        for _ in range(2):
            cluster.add_silo()
            silos.append(bench.median_solve(case, "--cluster", cluster.address))
        traffic = cluster.traffic()
    for solve in (threads[1], *silos):
        require_close(solve.objective, threads[0].objective, AGREEMENT, case.name)

    by_threads, by_silos = (one.seconds / two.seconds for one, two in (threads, silos))
    times = [solve.seconds for solve in (*threads, *silos)]
    per_iteration = [traffic[key] / silos[1].iterations for key in TRAFFIC_HEADERS]
    speed = [case.name, *times, by_threads, by_silos, f"{by_silos / by_threads:.0%}"]
    return speed, [case.name, traffic["Blocks"], *per_iteration]


def run(bench: Bench) -> list[Table]:
    speeds, traffic = zip(*(speed_and_traffic(bench, case) for case in chosen_cases(bench)), strict=True)
    return [
        Table("Two silos against one", ["Problem", *SPEED_HEADERS], speeds),
        Table("Traffic in one iteration on two silos", ["Problem", "Blocks", *TRAFFIC_HEADERS.values()], traffic),
    ]
