"""The two problems on which more cores and more silos are measured: a two-stage program, and a system of formulas."""

from dataclasses import dataclass, replace

from harness.bench import Bench, Case
from harness.checks import require
from harness.runs import Run
from instances import splib
from instances.systems import REFERENCE_SAMPLES, SUBSTATION

SSN_SAMPLES, QUICK_SSN_SAMPLES = 5000, 200
SSN_SEEDS = (1, 2, 3)
SUBSTATION_SAMPLES = 20_000_000


@dataclass(frozen=True)
class Workload:
    """Like cases, each of which is timed `pairs` times, and a case that has a new silo compile the code for them.

    A two-stage program has fixed blocks, while a model of formulas is cut into more on a larger cluster.
    """

    name: str
    cases: list[Case]
    pairs: int
    warm_up: Case
    has_fixed_blocks: bool


def require_proof(run: Run) -> None:
    require(run.result["status"] == "optimal", f"`{run.command}` was not proved optimal")


def ssn(bench: Bench) -> Workload:
    """Its solves are long, and the seeds repeat each other, so each seed gets only two pairs for three repeats."""
    files = splib.SSN.find(bench.splib)
    samples = QUICK_SSN_SAMPLES if bench.quick else SSN_SAMPLES

    def case(count: int, seed: int) -> Case:
        return Case(f"ssn, {count:,}, seed {seed}", [*files, "--samples", count, "--seed", seed], require_proof)

    cases = [case(samples, seed) for seed in SSN_SEEDS[: 1 if bench.quick else None]]
    pairs = max(2 * bench.repeats // 3, 1)
    return Workload(f"ssn, {samples:,}", cases, pairs, case(QUICK_SSN_SAMPLES, SSN_SEEDS[0]), has_fixed_blocks=True)


def substation(bench: Bench) -> Workload:
    samples = REFERENCE_SAMPLES if bench.quick else SUBSTATION_SAMPLES
    case = replace(SUBSTATION.case(samples), name=f"substation, {samples:,}")
    return Workload(case.name, [case], 2 * bench.repeats - 1, case, has_fixed_blocks=False)


def workloads(bench: Bench) -> list[Workload]:
    found = []
    with bench.if_available():
        found.append(ssn(bench))
    return [*found, substation(bench)]
