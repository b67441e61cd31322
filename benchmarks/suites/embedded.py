"""What it costs to reach the blocks as grains of a silo in the same process, beside plain threads."""
from __future__ import annotations

from statistics import median, quantiles

from harness import Bench, Table, require

SAMPLES = 4_000_000

# The difference sought is smaller than the noise of one run. So the engines take turns, many times, and each pair gives a ratio.
PAIRS_PER_REPEAT = 7


def run(bench: Bench) -> list[Table]:
    rows: list[list[object]] = []
    for name in ("beam-bar", "truss", "substation"):
        model = bench.instances / "problems" / "reliability" / f"{name}.yaml"
        pairs = [[bench.solve(model, "--samples", SAMPLES, "--engine", engine) for engine in ("local", "embedded")]
                 for _ in range(PAIRS_PER_REPEAT * bench.repeats)]
        require(all(a.result["variables"] == b.result["variables"] for a, b in pairs), f"{name}: the engines disagree")
        local, embedded = (median(pair[k].seconds for pair in pairs) for k in (0, 1))
        low, ratio, high = quantiles(b.seconds / a.seconds for a, b in pairs)
        rows.append([name, local, embedded, ratio, f"{low:.2f} to {high:.2f}", median(b.wall - a.wall for a, b in pairs)])
    headers = ["Model", "Threads, s", "Grains, s", "Ratio", "Its quartiles", "More in all, s"]
    return [Table(f"The embedded silo, {SAMPLES:,} samples", headers, rows)]
