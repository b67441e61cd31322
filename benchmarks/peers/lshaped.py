"""A multicut L-shaped method in a trust region, with the master problem on HiGHS and the second stages on Clp.

Only the time inside those two solvers is counted, so Python's slowness is not held against the method.
Usage: python3 -m peers.lshaped LIBRARIES CORE TIME STOCH
"""

import sys
from pathlib import Path

import numpy as np
from scipy import sparse

from peers import report, smps
from peers.clp import SecondStages
from peers.highs import Highs, Solution
from peers.linear import Array, LinearProgram

# The scenarios are divided into this many groups, and each group has cuts of its own.
GROUPS = 200

# The relative gap at which the method stops, which is CompositeOpt's default tolerance.
GAP = 1e-6

# The start is the optimum of a sample of this size and seed, and the first radius is this share of its largest entry.
START_SAMPLE, START_SEED, FIRST_RADIUS = 30, 5, 0.03

# The radius doubles after a step that reaches EDGE of it and gains GOOD_GAIN of what was predicted. It shrinks after a
# step that loses more than it was to gain, and widens when the trust region holds no gain but the rest of the set may.
EDGE, GOOD_GAIN, SHRINK, WIDEN = 0.99, 0.5, 0.6, 4

# A cut is added if it lifts its group's model by more than this share, and slopes below NEGLIGIBLE are rounding.
NEW_CUT, NEGLIGIBLE = 1e-10, 1e-9


class Master:
    """The first stage, with a variable for the mean second-stage cost of each group."""

    def __init__(self, libraries: Path, first: LinearProgram, masses: Array) -> None:
        self.first = first
        self.seconds = 0.0
        free = np.full(len(masses), np.inf)
        no_entries = sparse.csr_matrix((len(first.row_lower), len(masses)))
        program = LinearProgram(
            cost=np.r_[first.cost, masses],
            lower=np.r_[first.lower, -free],
            upper=np.r_[first.upper, free],
            matrix=sparse.hstack([first.matrix, no_entries], "csr"),
            row_lower=first.row_lower,
            row_upper=first.row_upper,
        )
        self.highs = Highs(libraries, program, presolve="off", solver="simplex")

    def add_cuts(self, point: Array, costs: Array, slopes: Array, modelled: Array) -> None:
        """Group g costs at least costs[g] - slopes[g]'(x - point), and the master had it at modelled[g]."""
        new = np.flatnonzero(costs > modelled + NEW_CUT * (1 + abs(costs)))
        cleaned = sparse.csr_matrix(np.where(abs(slopes) > NEGLIGIBLE, slopes, 0)[new])
        own_variables = sparse.eye(len(costs), format="csr")[new]
        self.highs.add_rows(sparse.hstack([cleaned, own_variables], "csr"), costs[new] + slopes[new] @ point)

    def solve(self, centre: Array, radius: float) -> Solution:
        lower = np.maximum(self.first.lower, centre - radius)
        upper = np.minimum(self.first.upper, centre + radius)
        self.highs.bound_first_columns(lower, upper)
        solution = self.highs.solve()
        self.seconds += solution.seconds
        return solution


def closes_gap(bound: Solution, best: float) -> bool:
    return bound.status == "optimal" and best - bound.objective <= GAP * abs(best)


def solve(libraries: Path, program: smps.Program) -> tuple[float, float]:
    """The optimum, and the seconds that the solvers took."""
    first, technology = program.first_stage, program.technology
    scenarios = program.all_scenarios()
    probabilities = scenarios.probabilities
    numbers = np.arange(len(probabilities))
    groups = numbers * min(GROUPS, len(numbers)) // len(numbers)
    masses = np.bincount(groups, probabilities).astype(np.float64)
    group_mean = sparse.csr_matrix((probabilities / masses[groups], (groups, numbers)))
    stages = SecondStages(libraries, program, scenarios)
    master = Master(libraries, first, masses)

    start = Highs(libraries, program.extensive_form(program.sample(START_SAMPLE, START_SEED)), solver="simplex").solve()
    point = centre = start.point[: program.first_columns]
    radius = FIRST_RADIUS * max(1, abs(point).max())
    best, predicted = np.inf, -np.inf
    modelled = np.full(len(masses), -np.inf)
    while True:
        costs, duals = stages.solve(point)
        value = float(first.cost @ point + probabilities @ costs)
        if value < best:
            if best - value > GOOD_GAIN * (best - predicted) and abs(point - centre).max() > EDGE * radius:
                radius *= 2
            best = value
            centre = point
        elif value - best > best - predicted:
            radius *= SHRINK

        master.add_cuts(point, group_mean @ costs, (group_mean @ duals) @ technology, modelled)
        step = master.solve(centre, radius)
        point, modelled = np.split(step.point, [program.first_columns])
        predicted = step.objective
        if closes_gap(step, best):
            if closes_gap(master.solve(centre, np.inf), best):
                return best, start.seconds + master.seconds + stages.seconds
            radius *= WIDEN


if __name__ == "__main__":
    folder, *files = map(Path, sys.argv[1:])
    report("optimal", *solve(folder, smps.read(*files)))
