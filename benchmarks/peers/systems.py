"""The systems of Byun, de Oliveira and Royset, "S-BORM" (2023), arXiv 2209.02573, vectorised in NumPy.

They are stated here apart from the model files, and draw samples of their own, so each statement checks the other.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from peers.linear import Array

Indices: TypeAlias = NDArray[np.intp]


@dataclass(frozen=True)
class System:
    """A linear cost within bounds. The system fails if all the limit states of some cut set are positive.

    `data` has a column for each scenario. `states(x, data)` gives the values of each limit state, whose typical size
    is `scale`. Row i of `slopes(x, data, k)` is the gradient of limit state k[i] in scenario i.
    """

    cost: Array
    lower: Array
    upper: Array
    cut_sets: list[list[int]]
    data: Array
    states: Callable[[Array, Array], list[Array]]
    slopes: Callable[[Array, Array, Indices], Array]
    scale: float


def beam_bar(generator: np.random.Generator, count: int) -> System:
    moment = generator.normal(0, 300, count)
    bar = generator.normal(0, 20, count)
    load = generator.normal(150, 30, count)
    hinges = [5 * load - moment, 15 * load / 8 - moment, 5 * load / 3 - moment]
    demands = np.array([5 * load / 16 - bar, *hinges, 5 * load - moment - 10 * bar])
    capacities = np.array([[0, 1], [1, 0], [1, 0], [1, 0], [1, 10]], dtype=float)
    return System(
        cost=np.array([2.0, 1]),
        lower=np.array([500.0, 50]),
        upper=np.array([1500.0, 150]),
        cut_sets=[[0, 1], [2, 3], [2, 4]],
        data=demands,
        states=lambda x, data: [row - capacity for row, capacity in zip(data, capacities @ x, strict=True)],
        slopes=lambda x, data, k: -capacities[k],
        scale=300,
    )


def truss(generator: np.random.Generator, count: int) -> System:
    # The force in each member for a unit load: in the intact truss, and after the member that is the key has failed.
    end = 1.60078106
    intact = [end, 1.25, 0.8582591, 1.42717613, 0.22689615, 0.22689615, 1.07282387, 0.8582591, end, 1.25]
    chord = [end, 1.25, 0, 2.5, end, end, 0, 0, end, 1.25]
    brace = [end, 1.25, 1, 1.25, 0, 0, 1.25, 1, end, 1.25]
    after = {2: chord, 3: [end, 1.25, 2, 0, end, end, 2.5, 2, end, 1.25], 4: brace, 5: brace, 6: chord, 7: chord}

    # A limit state is a member and its force. Many cut sets share one, and it is computed once.
    modes = [[(first, intact[first])] for first in (0, 1, 8, 9)]
    for first, forces in after.items():
        modes += [[(first, intact[first]), (second, force)] for second, force in enumerate(forces) if force]
    distinct = sorted({state for mode in modes for state in mode})
    members = np.array([member for member, _ in distinct])
    groups = np.array([0, 0, 1, 2, 3, 3, 2, 1, 0, 0])

    def states(x: Array, data: Array) -> list[Array]:
        strengths = data[1:] * x[groups, None]
        loads = {force: force * data[0] for force in {force for _, force in distinct}}
        return [loads[force] - strengths[member] for member, force in distinct]

    def slopes(x: Array, data: Array, k: Indices) -> Array:
        stresses = data[1 + members[k], np.arange(len(k)), None]
        return np.asarray(-stresses * np.eye(4)[groups[members[k]]])

    diagonal = np.hypot(2, 1.6)
    return System(
        cost=np.array([2 * diagonal + 4, 3.2, 4, 2 * diagonal]),
        lower=np.ones(4),
        upper=np.full(4, 2.0),
        cut_sets=[[distinct.index(state) for state in mode] for mode in modes],
        data=np.array([generator.normal(190, 19, count)] + [generator.normal(276, 13.8, count) for _ in groups]),
        states=states,
        slopes=slopes,
        scale=30,
    )


def substation(generator: np.random.Generator, count: int) -> System:
    kinds = np.array([0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 5, 5])
    twos = [[1, 2], [4, 5], [4, 7], [4, 9], [5, 6], [6, 7], [6, 9], [5, 8], [7, 8], [8, 9], [11, 12]]
    by_first_tie = [[1, 3, 5], [1, 3, 7], [1, 3, 9], [2, 3, 4], [2, 3, 6], [2, 3, 8]]
    by_second_tie = [[4, 10, 12], [6, 10, 12], [8, 10, 12], [5, 10, 11], [7, 10, 11], [9, 10, 11]]
    by_both_ties = [[1, 3, 10, 12], [2, 3, 10, 11]]

    def mean_lives(x: Array) -> Array:
        return np.asarray(np.exp(2 * x[kinds]) / 18)

    def states(x: Array, data: Array) -> list[Array]:
        return [365 - row * life for row, life in zip(data, mean_lives(x), strict=True)]

    def slopes(x: Array, data: Array, k: Indices) -> Array:
        lives = data[k, np.arange(len(k))] * mean_lives(x)[k]
        return np.asarray(-2 * lives[:, None] * np.eye(6)[kinds[k]])

    return System(
        cost=np.ones(6),
        lower=np.ones(6),
        upper=np.full(6, 10.0),
        cut_sets=[[k - 1 for k in cut] for cut in twos + by_first_tie + by_second_tie + by_both_ties],
        data=generator.exponential(1, (len(kinds), count)),
        states=states,
        slopes=slopes,
        scale=365,
    )


SYSTEMS = {"beam-bar": beam_bar, "truss": truss, "substation": substation}
