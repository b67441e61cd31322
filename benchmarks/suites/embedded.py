"""What it costs to reach the blocks as grains of a silo in the same process, beside plain threads."""

from statistics import median, quantiles

from harness.bench import Bench, Case
from harness.checks import require
from harness.tables import Row, Table
from suites import reliability

# The difference that is sought is smaller than the noise of one run. So the engines take many turns.
PAIRS_PER_REPEAT = 7

# The fewest pairs that have quartiles.
QUICK_PAIRS = 2


def row(bench: Bench, case: Case) -> Row:
    pairs = []
    for _ in range(QUICK_PAIRS if bench.quick else PAIRS_PER_REPEAT * bench.repeats):
        threads = bench.solve(case, "--engine", "local")
        grains = bench.solve(case, "--engine", "embedded")
        require(threads.result["variables"] == grains.result["variables"], f"{case.name}: the engines disagree")
        pairs.append((threads, grains))

    times = [median(run.seconds for run in runs) for runs in zip(*pairs, strict=True)]
    low, ratio, high = quantiles(grains.seconds / threads.seconds for threads, grains in pairs)
    extra = median(grains.wall - threads.wall for threads, grains in pairs)
    return [case.name, *times, ratio, f"{low:.2f} to {high:.2f}", extra]


def run(bench: Bench) -> list[Table]:
    headers = ["System", "Threads, s", "Grains, s", "Ratio", "Its quartiles", "Added to the whole command, s"]
    rows = [row(bench, case) for case in reliability.cases(bench)]
    return [Table(f"The embedded silo at {reliability.samples(bench):,} samples", headers, rows)]
