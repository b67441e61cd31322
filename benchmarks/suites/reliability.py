"""The three published systems, against NumPy with SLSQP."""

from harness.bench import Bench, Case
from harness.checks import require_close
from harness.runs import Run, median_run
from harness.tables import Row, Table
from instances.systems import REFERENCE_SAMPLES, SYSTEMS, System


def samples(bench: Bench) -> int:
    return REFERENCE_SAMPLES if bench.quick else 4_000_000


def cases(bench: Bench) -> list[Case]:
    return [system.case(samples(bench)) for system in SYSTEMS]


def row(bench: Bench, system: System) -> Row:
    count = samples(bench)
    ours: list[Run] = []
    theirs: list[Run] = []
    for _ in range(bench.repeats):
        ours.append(bench.solve(system.case(count)))
        with bench.if_available():
            theirs.append(bench.script("peers.slsqp", system.name, count))

    solve = median_run(ours)
    if not theirs:
        return [system.name, solve.seconds, None, None]
    peer = median_run(theirs)
    require_close(peer.objective, solve.objective, system.tolerance(count, count), f"SLSQP on {system.name}")
    return [system.name, solve.seconds, peer.seconds, peer.seconds / solve.seconds]


def run(bench: Bench) -> list[Table]:
    headers = ["System", "CompositeOpt, s", "SciPy, s", "Times faster"]
    return [Table(f"Reliability at {samples(bench):,} samples", headers, [row(bench, system) for system in SYSTEMS])]
