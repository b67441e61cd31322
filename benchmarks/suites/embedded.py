"""What it costs to reach the blocks as grains of a silo in the same process, beside plain threads."""
from __future__ import annotations

from harness import Bench, Table, middle, require

SAMPLES = 4_000_000


def run(bench: Bench) -> list[Table]:
    rows: list[list[object]] = []
    for name in ("beam-bar", "truss", "substation"):
        model = bench.instances / "problems" / "reliability" / f"{name}.yaml"
        pairs = [[bench.solve(model, "--samples", SAMPLES, "--engine", engine) for engine in ("local", "embedded")]
                 for _ in range(bench.short_repeats)]
        require(all(a.result["variables"] == b.result["variables"] for a, b in pairs), f"{name}: the engines disagree")
        local, embedded = (middle([pair[k] for pair in pairs], lambda done: done.seconds).seconds for k in (0, 1))
        walls = [middle([pair[k] for pair in pairs], lambda done: done.wall).wall for k in (0, 1)]
        rows.append([name, local, embedded, embedded / local, walls[1] - walls[0]])
    return [Table(f"The embedded silo, {SAMPLES:,} samples", ["Model", "Threads, s", "Grains, s", "Ratio", "More in all, s"], rows)]
