"""One pass over 10,000,000 scenarios, against a plain SIMD sum of the same columns on the same threads."""
from __future__ import annotations

from harness import Bench, Table


def run(bench: Bench) -> list[Table]:
    rows: list[list[object]] = []
    for name in ("beam-bar", "truss"):
        model = bench.instances / "problems" / "reliability" / f"{name}.yaml"
        times = bench.median(lambda: bench.in_process("passes", model, 10**7), lambda done: done.result["far"] / done.result["sum"])
        plain = times.result["sum"]
        passes = [times.result[kind] for kind in ("far", "near")]
        rows.append([name, 1e3 * plain, *(f"{1e3 * seconds:.3g} ({seconds / plain:.2f})" for seconds in passes)])
    return [Table("One pass over 10,000,000 scenarios, in ms (and as a multiple of the sum)",
                  ["System", "Sum of the columns", "At a new point", "Near the last point"], rows)]
