"""Designs for a failure probability of 1e-6: how accurate they are, and how many evaluations of a scenario they take.

The limit state is a simulator, so every evaluation is counted: those of the searches, the solves and the final check.
"""

import json
import math
from dataclasses import dataclass
from statistics import NormalDist, fmean

from harness.bench import SOLVED, Bench
from harness.checks import require
from harness.tables import Row, Table
from instances.systems import MODELS

TARGET = 1e-6

# What a design from a simulator may be off by in its probability, and the calls that it may take.
LARGEST_ERROR = 0.25
MOST_CALLS = 200_000

# How many times fewer evaluations than plain sampling it must take.
LEAST_SAVING = 1000


@dataclass(frozen=True)
class Designs:
    """The relative error in the true probability of each seed's design, and its calls."""

    errors: list[float]
    calls: list[int]

    @property
    def typical_error(self) -> float:
        return math.sqrt(fmean(error**2 for error in self.errors))

    @property
    def largest_error(self) -> float:
        return max(map(abs, self.errors))


def true_probability(width: float, depth: float) -> float:
    """The logarithm of the stress over the strength is normal."""
    mean = math.log(6 / (width * depth**2)) + 8.5 - 5.5
    return NormalDist().cdf(mean / math.hypot(0.2, 0.1))


def solve(bench: Bench, samples: int, slopes: str) -> Designs:
    seeds = 5 if bench.quick else 40
    runs = json.loads(bench.in_process("rare", MODELS / "simulated-beam.yaml", samples, seeds, slopes).output)
    for found in runs:
        require(found["status"].lower() in SOLVED, f"the beam with {samples} scenarios ended {found['status']}")
    errors = [true_probability(*found["design"]) / TARGET - 1 for found in runs]
    return Designs(errors, [found["calls"] for found in runs])


def against_plain(bench: Bench, samples: int) -> Row:
    """A plain sample of n has the relative error 1/sqrt(n p), and a solve evaluates each of them at least once."""
    designs = solve(bench, samples, "derivatives")
    plain = 1 / (TARGET * designs.typical_error**2)
    saving = plain / fmean(designs.calls)
    require(saving >= LEAST_SAVING, f"{samples} scenarios save only a factor of {saving:.0f}")
    ours = [f"{designs.typical_error:.1%}", f"{fmean(designs.calls):,.0f}"]
    return [f"{samples:,}", *ours, f"{plain:.1e}", f"{saving:,.0f}"]


def of_simulator(bench: Bench, samples: int, slopes: str) -> Row:
    designs = solve(bench, samples, slopes)
    require(designs.largest_error <= LARGEST_ERROR, f"a design is off by {designs.largest_error:.0%}")
    require(max(designs.calls) <= MOST_CALLS, f"a solve took {max(designs.calls)} calls")
    errors = [f"{designs.typical_error:.1%}", f"{designs.largest_error:.1%}"]
    return [slopes, f"{samples:,}", *errors, f"{fmean(designs.calls):,.0f}", f"{max(designs.calls):,}"]


def run(bench: Bench) -> list[Table]:
    sizes = [2000] if bench.quick else [2000, 20_000]
    savings = ["Scenarios", "Error in the probability", "Evaluations", "A plain sample as accurate", "Times fewer"]
    calls = ["Slopes from", "Scenarios", "Typical error", "Largest error", "Mean calls", "Most calls"]
    return [
        Table("Importance against plain sampling", savings, [against_plain(bench, samples) for samples in sizes]),
        Table("A simulator", calls, [of_simulator(bench, 2000, slopes) for slopes in ("derivatives", "differences")]),
    ]
