"""Ratios from pairs of runs that take turns, so that a machine whose speed drifts slows both sides alike."""

from collections.abc import Callable, Sequence
from statistics import median

from harness.runs import Run

Pair = tuple[Run, Run]


def take_turns(first: Callable[[], Run], second: Callable[[], Run], count: int) -> list[Pair]:
    """Each side goes first in every other pair, so that neither gains from the caches that the other has warmed."""
    pairs = []
    for turn in range(count):
        order = 1 if turn % 2 == 0 else -1
        runs = [run() for run in (first, second)[::order]]
        one, other = runs[::order]
        pairs.append((one, other))
    return pairs


def median_seconds(pairs: Sequence[Pair]) -> list[float]:
    """The median time of each side's solve."""
    return [median(run.seconds for run in runs) for runs in zip(*pairs, strict=True)]


def median_and_range(ratios: Sequence[float]) -> tuple[float, str]:
    return median(ratios), f"{min(ratios):.3g} to {max(ratios):.3g}"


def speed_up(pairs: Sequence[Pair]) -> tuple[float, str]:
    """How many times as fast the second side solves as the first."""
    return median_and_range([slow.seconds / fast.seconds for slow, fast in pairs])
