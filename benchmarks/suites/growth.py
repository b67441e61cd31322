"""How time and memory grow with the sample. `billion` goes on to 10^9."""
from __future__ import annotations

from harness import Bench, Run, Table, require_close

# The mean optimum over 12 samples of 399,600, whose standard error is 0.2%.
BEAM_BAR = 2742.1
HEADERS = ["Samples", "Solve, s", "In all, s", "Peak memory, GB"]


def solve(bench: Bench, samples: int) -> Run:
    done = bench.solve(bench.instances / "problems" / "reliability" / "beam-bar.yaml", "--samples", samples)
    require_close(done.result["objective"], BEAM_BAR, 0.01, f"beam-bar at {samples}")
    return done


def row(done: Run) -> list[object]:
    return [f"{done.result['scenarios']:,}", done.seconds, done.wall, done.peak_bytes / 1e9]


def run(bench: Bench) -> list[Table]:
    small, large = (bench.median(lambda: solve(bench, samples)) for samples in (10**7, 10**8))
    ratios: list[object] = ["Ratio", large.seconds / small.seconds, large.wall / small.wall, ""]
    return [Table("Beam-bar as the sample grows", HEADERS, [row(small), row(large), ratios])]
