"""The table of a comparison between one worker and two."""

from collections.abc import Callable, Sequence
from functools import partial

from harness.bench import Case
from harness.checks import require
from harness.pairs import Pair, median_seconds, speed_up, take_turns
from harness.runs import Run
from harness.tables import Row

Solve = Callable[[Case], Run]


def headers(worker: str) -> list[str]:
    return ["Problem", "Iterations", f"1 {worker}, s", f"2 {worker}s, s", "Speed-up", "Its range", "Pairs"]


def rows(name: str, cases: Sequence[Case], count: int, on_one: Solve, on_two: Solve) -> list[Row]:
    """A row for each case, and one for all of them together. Both sides must take the same steps to the same bits."""
    found: list[Row] = []
    together: list[Pair] = []
    for case in cases:
        pairs = take_turns(partial(on_one, case), partial(on_two, case), count)
        for one, two in pairs:
            is_same = one.iterations == two.iterations and one.result["variables"] == two.result["variables"]
            require(is_same, f"{case.name}: two workers took other steps than one")
        found.append([case.name, pairs[0][0].iterations, *median_seconds(pairs), *speed_up(pairs), len(pairs)])
        together += pairs
    if len(cases) > 1:
        found.append([f"{name}, all seeds", "", "", "", *speed_up(together), len(together)])
    return found
