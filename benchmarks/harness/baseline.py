"""Compares two builds of CompositeOpt on the same cases."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean, median

from harness.bench import Bench, Case
from harness.runs import Run
from harness.tables import Row, Table

HEADERS = ["Case", "Baseline, s", "This build, s", "Ratio", "Its range", "Ratio of whole commands", "Same point"]

Pair = tuple[Run, Run]
"""A run of the baseline, and one of this build."""


def take_turns(old: Bench, new: Bench, case: Case) -> list[Pair]:
    """Each build goes first in every other pair, so that neither gains from the caches that the other has warmed."""
    pairs = []
    for turn in range(new.repeats):
        order = 1 if turn % 2 == 0 else -1
        runs = [bench.solve(case) for bench in (old, new)[::order]]
        before, after = runs[::order]
        pairs.append((before, after))
    return pairs


def ratios(pairs: Sequence[Pair], seconds: Callable[[Run], float]) -> list[float]:
    return [seconds(after) / seconds(before) for before, after in pairs]


def compare(bench: Bench, baseline: Path, cases: Sequence[Case]) -> Table:
    """A ratio is the median over the pairs of this build's time over the baseline's, so below 1 is faster."""
    rows: list[Row] = []
    solve_ratios, whole_ratios = [], []
    for case in cases:
        pairs = take_turns(replace(bench, program=baseline), bench, case)
        times = [median(run.seconds for run in runs) for runs in zip(*pairs, strict=True)]
        solves = ratios(pairs, lambda run: run.seconds)
        solve_ratios.append(median(solves))
        whole_ratios.append(median(ratios(pairs, lambda run: run.wall)))
        spread = f"{min(solves):.2f} to {max(solves):.2f}"
        is_same = all(before.result["variables"] == after.result["variables"] for before, after in pairs)
        rows.append([case.name, *times, solve_ratios[-1], spread, whole_ratios[-1], "yes" if is_same else "no"])
    if rows:
        rows.append(["Geometric mean", "", "", geometric_mean(solve_ratios), "", geometric_mean(whole_ratios), ""])
    return Table("This build against the baseline", HEADERS, rows)
