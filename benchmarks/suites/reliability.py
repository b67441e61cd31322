"""The three published systems, against NumPy with SLSQP."""

from functools import partial

from harness.bench import Bench, Case
from harness.checks import require_close
from harness.pairs import median_seconds, speed_up, take_turns
from harness.tables import Row, Table
from instances.systems import REFERENCE_SAMPLES, SYSTEMS, System


def samples(bench: Bench) -> int:
    return REFERENCE_SAMPLES if bench.quick else 4_000_000


def cases(bench: Bench) -> list[Case]:
    return [system.case(samples(bench)) for system in SYSTEMS]


def row(bench: Bench, system: System) -> Row:
    count = samples(bench)
    solve = partial(bench.solve, system.case(count))
    with bench.if_available():
        pairs = take_turns(partial(bench.script, "peers.slsqp", system.name, count), solve, bench.repeats)
        for peer, ours in pairs:
            require_close(peer.objective, ours.objective, system.tolerance(count, count), f"SLSQP on {system.name}")
        return [system.name, *reversed(median_seconds(pairs)), *speed_up(pairs)]
    return [system.name, bench.median_solve(system.case(count)).seconds, None, None, None]


def run(bench: Bench) -> list[Table]:
    headers = ["System", "CompositeOpt, s", "SciPy, s", "Times faster", "Its range"]
    return [Table(f"Reliability at {samples(bench):,} samples", headers, [row(bench, system) for system in SYSTEMS])]
