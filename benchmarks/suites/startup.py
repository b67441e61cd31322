"""The time of the whole command for a small model without scenarios, beside that of starting the program at all."""

from statistics import median

from harness.bench import Bench
from harness.runs import measure
from harness.tables import Table
from instances import published

# These runs last only a moment, and so vary most.
RUNS_PER_REPEAT = 3


def run(bench: Bench) -> list[Table]:
    starts, solves = [], []
    for _ in range(RUNS_PER_REPEAT * bench.repeats):
        starts.append(measure([bench.program, "--version"]).wall)
        solves.append(bench.solve(published.case("hs071")).wall)
    row = [median(starts), median(solves), median(solves) - median(starts)]
    return [Table("Start-up", ["`--version`, s", "`solve` of hs071, s", "Difference, s"], [row])]
