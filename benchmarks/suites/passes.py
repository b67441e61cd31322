"""One evaluation over every scenario, against a plain SIMD sum of the same columns on the same threads."""

from harness.bench import Bench
from harness.runs import median_run
from harness.tables import Row, Table
from instances.systems import BEAM_BAR, REFERENCE_SAMPLES, TRUSS, System


def row(bench: Bench, system: System, samples: int) -> Row:
    runs = [bench.in_process("passes", system.model, samples) for _ in range(bench.repeats)]
    seconds = median_run(runs, lambda run: run.result["far"] / run.result["sum"]).result
    passes = [f"{1e3 * seconds[kind]:.3g} ({seconds[kind] / seconds['sum']:.2f})" for kind in ("far", "near")]
    return [system.name, 1e3 * seconds["sum"], *passes]


def run(bench: Bench) -> list[Table]:
    samples = REFERENCE_SAMPLES if bench.quick else 10**7
    headers = ["System", "Sum of the columns, ms", "At a new point, ms", "Near the last point, ms"]
    rows = [row(bench, system, samples) for system in (BEAM_BAR, TRUSS)]
    return [Table(f"One pass over {samples:,} scenarios", headers, rows)]
