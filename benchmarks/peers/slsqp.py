"""SciPy's SLSQP on the superquantile form of a limit on the buffered failure probability.

Usage: python3 -m peers.slsqp beam-bar|truss|substation SAMPLES
"""

import math
import sys
import time
from functools import cache, reduce

import numpy as np
from scipy import optimize

from peers import report
from peers.linear import Array
from peers.systems import SYSTEMS, System

TARGET = 1e-3

# The scenarios that are evaluated at a time, so that NumPy's temporaries stay in the cache.
CHUNK = 16_384


def system_state(system: System, x: Array, data: Array) -> Array:
    states = system.states(x, data)
    return reduce(np.maximum, (reduce(np.minimum, (states[k] for k in cut)) for cut in system.cut_sets))


def superquantile(system: System, x: Array) -> tuple[float, Array]:
    """The superquantile of the system's limit state at level 1 - TARGET, and a subgradient."""
    count = system.data.shape[1]
    chunks = (system.data[:, first : first + CHUNK] for first in range(0, count, CHUNK))
    values = np.concatenate([system_state(system, x, chunk) for chunk in chunks])

    mass = count * TARGET
    size = math.ceil(mass)
    tail = np.flatnonzero(values >= np.partition(values, count - size)[count - size])
    tail = tail[np.argsort(-values[tail])][:size]
    weights = np.minimum(mass - np.arange(size), 1) / mass

    data = system.data[:, tail]
    active = np.abs(np.array(system.states(x, data)) - values[tail]).argmin(axis=0)
    return float(weights @ values[tail]), weights @ system.slopes(x, data, active)


def solve(system: System) -> float:
    """The least cost. SLSQP starts in the middle of the unit box, with the cost and the constraint scaled to 1."""
    width = system.upper - system.lower
    slope = system.cost * width / np.mean(system.cost * width)

    @cache
    def risk(*shares: float) -> tuple[float, Array]:
        return superquantile(system, system.lower + width * np.array(shares))

    limit = {
        "type": "ineq",
        "fun": lambda shares: -risk(*shares)[0] / system.scale,
        "jac": lambda shares: -risk(*shares)[1] * width / system.scale,
    }
    found = optimize.minimize(
        lambda shares: slope @ shares,
        np.full(len(width), 0.5),
        jac=lambda shares: slope,
        method="SLSQP",
        bounds=[(0, 1)] * len(width),
        constraints=limit,
        options={"ftol": 1e-6, "maxiter": 100},
    )
    return float(system.cost @ (system.lower + width * found.x))


def main() -> None:
    name, samples = sys.argv[1:]
    system = SYSTEMS[name](np.random.default_rng(1), int(samples))
    began = time.perf_counter()
    objective = solve(system)
    report("ended", objective, time.perf_counter() - began)


if __name__ == "__main__":
    main()
