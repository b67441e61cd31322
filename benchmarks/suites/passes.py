"""One pass over 10,000,000 scenarios, against a plain SIMD sum of the same columns on the same threads."""
from __future__ import annotations

from harness import Bench, Table


def run(bench: Bench) -> list[Table]:
    rows: list[list[object]] = []
    for name in ("beam-bar", "truss"):
        times = bench.in_process("passes", bench.instances / "problems" / "reliability" / f"{name}.yaml", 10**7).result
        rows.append([name, 1e3 * times["sum"], *(f"{1e3 * times[kind]:.3g} ({times[kind] / times['sum']:.2f})" for kind in ("far", "near"))])
    return [Table("One pass over 10,000,000 scenarios, in ms (and as a multiple of the sum)",
                  ["System", "Sum of the columns", "At a new point", "Near the last point"], rows)]
