"""HiGHS, through its C interface."""

import ctypes
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import sparse

from peers.linear import Array, LinearProgram, compressed, doubles, load

# Constants of highs_c_api.h.
BY_COLUMNS, MINIMISE = 1, 1
STATUSES = {7: "optimal", 8: "infeasible", 9: "infeasible or unbounded", 10: "unbounded", 13: "time limit"}


@dataclass(frozen=True)
class Solution:
    """`objective` and `point` mean something only if the status is optimal."""

    status: str
    objective: float
    point: Array
    seconds: float


class Highs:
    """One silent model on one thread, which lasts as long as the process. A solve starts from the last basis."""

    def __init__(self, libraries: Path, program: LinearProgram | Path, **options: str | float) -> None:
        self.library = load(libraries, "highs")
        self.library.Highs_create.restype = ctypes.c_void_p
        self.library.Highs_getObjectiveValue.restype = ctypes.c_double
        if self.library.Highs_getSizeofHighsInt(None) != ctypes.sizeof(ctypes.c_int32):
            raise RuntimeError("This needs a HiGHS that was built with 32-bit integers.")
        self.handle = ctypes.c_void_p(self.library.Highs_create())
        for name, value in {"output_flag": "false", "threads": 1, **options}.items():
            self.call("setStringOptionValue", name.encode(), str(value).encode())

        if isinstance(program, Path):
            self.call("readModel", bytes(program))
        else:
            self.pass_program(program)
        self.columns: int = self.library.Highs_getNumCol(self.handle)

    def pass_program(self, program: LinearProgram) -> None:
        matrix = sparse.csc_matrix(program.matrix)
        rows, columns = matrix.shape
        sizes = columns, rows, matrix.nnz
        vectors = map(doubles, (program.cost, program.lower, program.upper, program.row_lower, program.row_upper))
        offset = ctypes.c_double(0)
        self.call("passLp", *sizes, BY_COLUMNS, MINIMISE, offset, *vectors, *compressed(matrix))

    def call(self, name: str, *arguments: object) -> None:
        if getattr(self.library, f"Highs_{name}")(self.handle, *arguments) < 0:
            raise RuntimeError(f"Highs_{name} failed.")

    def add_rows(self, rows: sparse.csr_matrix, lower: Array) -> None:
        upper = np.full(len(lower), np.inf)
        self.call("addRows", len(lower), doubles(lower), doubles(upper), rows.nnz, *compressed(rows))

    def bound_first_columns(self, lower: Array, upper: Array) -> None:
        self.call("changeColsBoundsByRange", 0, len(lower) - 1, doubles(lower), doubles(upper))

    def solve(self) -> Solution:
        began = time.perf_counter()
        self.call("run")
        seconds = time.perf_counter() - began
        code = self.library.Highs_getModelStatus(self.handle)
        point = np.zeros(self.columns)
        self.call("getSolution", doubles(point), None, None, None)
        objective = self.library.Highs_getObjectiveValue(self.handle)
        return Solution(STATUSES.get(code, f"status {code}"), objective, point, seconds)
