"""The second stages of a two-stage program, on the dual simplex method of Clp, through its C interface."""

import ctypes
import time
from pathlib import Path

import numpy as np
from scipy import sparse

from peers.linear import Array, compressed, doubles, load
from peers.smps import Program, Scenarios

OPTIMAL = 0


class SecondStages:
    """Each scenario keeps its last basis. `seconds` counts only the time inside the simplex method."""

    def __init__(self, libraries: Path, program: Program, scenarios: Scenarios) -> None:
        self.stage = program.second_stage
        self.technology = program.technology
        self.random_rows = np.array(scenarios.rows) - program.first_rows
        self.values = scenarios.values
        self.bases: dict[int, bytes] = {}
        self.seconds = 0.0

        self.clp = load(libraries, "Clp")
        for function in (self.clp.Clp_newModel, self.clp.Clp_statusArray, self.clp.Clp_dualRowSolution):
            function.restype = ctypes.c_void_p
        self.clp.Clp_objectiveValue.restype = ctypes.c_double
        self.handle = ctypes.c_void_p(self.clp.Clp_newModel())
        self.clp.Clp_setLogLevel(self.handle, 0)

        stage = self.stage
        matrix = sparse.csc_matrix(stage.matrix)
        self.rows, self.columns = matrix.shape
        vectors = map(doubles, (stage.lower, stage.upper, stage.cost, stage.row_lower, stage.row_upper))
        self.clp.Clp_loadProblem(self.handle, self.columns, self.rows, *compressed(matrix), *vectors)

    def solve(self, decision: Array) -> tuple[Array, Array]:
        """The cost of each scenario at a first-stage decision, and a row of duals for each."""
        used = self.technology @ decision
        costs = np.empty(len(self.values))
        duals = np.empty((len(self.values), self.rows))
        for scenario, values in enumerate(self.values):
            shift = -used
            shift[self.random_rows] += values
            self.solve_one(scenario, shift)
            costs[scenario] = self.clp.Clp_objectiveValue(self.handle)
            address = self.clp.Clp_dualRowSolution(self.handle)
            duals[scenario] = np.frombuffer(ctypes.string_at(address, duals.itemsize * self.rows))
        return costs, duals

    def solve_one(self, scenario: int, shift: Array) -> None:
        self.clp.Clp_chgRowLower(self.handle, doubles(self.stage.row_lower + shift))
        self.clp.Clp_chgRowUpper(self.handle, doubles(self.stage.row_upper + shift))
        if scenario in self.bases:
            self.clp.Clp_copyinStatus(self.handle, self.bases[scenario])
        began = time.perf_counter()
        self.clp.Clp_dual(self.handle, 0)
        self.seconds += time.perf_counter() - began
        if self.clp.Clp_status(self.handle) != OPTIMAL:
            raise RuntimeError(f"Scenario {scenario + 1} has no solution, and this peer needs complete recourse.")
        self.bases[scenario] = ctypes.string_at(self.clp.Clp_statusArray(self.handle), self.rows + self.columns)
