"""Compares two builds of CompositeOpt on the same cases."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from harness.bench import Bench, Case
from harness.pairs import median_and_range, median_seconds, take_turns
from harness.tables import Row, Table

RATIO_HEADERS = ["Ratio", "Its range", "Ratio of whole commands", "Its range"]
HEADERS = ["Case", "Baseline, s", "This build, s", *RATIO_HEADERS, "Same point"]


def compare(bench: Bench, baseline: Path, cases: Sequence[Case]) -> Table:
    """A ratio is the median over the pairs of this build's time over the baseline's, so below 1 is faster."""
    rows: list[Row] = []
    solve_ratios, whole_ratios = [], []
    old = replace(bench, program=baseline)
    for case in cases:
        pairs = take_turns(partial(old.solve, case), partial(bench.solve, case), bench.repeats)
        solves = median_and_range([after.seconds / before.seconds for before, after in pairs])
        wholes = median_and_range([after.wall / before.wall for before, after in pairs])
        solve_ratios.append(solves[0])
        whole_ratios.append(wholes[0])
        is_same = all(before.result["variables"] == after.result["variables"] for before, after in pairs)
        rows.append([case.name, *median_seconds(pairs), *solves, *wholes, "yes" if is_same else "no"])
    if rows:
        rows.append(["Geometric mean", "", "", geometric_mean(solve_ratios), "", geometric_mean(whole_ratios), "", ""])
    return Table("This build against the baseline", HEADERS, rows)
