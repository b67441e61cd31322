"""How time and memory grow with the sample."""

from harness.bench import Bench
from harness.tables import Row, Table
from instances.systems import BEAM_BAR

# A sample of this size is solved only once. It does not fit the memory budget, so most of it is drawn in each pass.
LARGEST = 10**9


def row(bench: Bench, samples: int) -> Row:
    case = BEAM_BAR.case(samples)
    solve = bench.solve(case) if samples == LARGEST else bench.median_solve(case)
    return [samples, solve.seconds, solve.wall, solve.peak_bytes / 1e9]


def run(bench: Bench) -> list[Table]:
    sizes = (10**6,) if bench.quick else (10**7, 10**8, LARGEST)
    headers = ["Samples", "Solve, s", "Whole command, s", "Peak memory, GB"]
    return [Table("Beam-bar as the sample grows", headers, [row(bench, samples) for samples in sizes])]
