"""Linear programs, and how their arrays are passed to the C interfaces of HiGHS and Clp."""

import ctypes
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

Array: TypeAlias = NDArray[np.float64]


@dataclass(frozen=True)
class LinearProgram:
    """Minimise cost'x, subject to lower <= x <= upper and row_lower <= matrix x <= row_upper."""

    cost: Array
    lower: Array
    upper: Array
    matrix: sparse.csr_matrix
    row_lower: Array
    row_upper: Array

    def part(self, rows: slice, columns: slice) -> "LinearProgram":
        of_columns = self.cost[columns], self.lower[columns], self.upper[columns]
        return LinearProgram(*of_columns, self.matrix[rows, columns], self.row_lower[rows], self.row_upper[rows])


def load(folder: Path, name: str) -> ctypes.CDLL:
    return ctypes.CDLL(str(next(folder.glob(f"lib{name}.*"))))


def pointer(values: ArrayLike, element: type) -> ctypes.c_void_p:
    """An argument that points to an array, and keeps that array alive."""
    address: ctypes.c_void_p = np.ascontiguousarray(values, element).ctypes.data_as(ctypes.c_void_p)
    return address


def doubles(values: ArrayLike) -> ctypes.c_void_p:
    return pointer(values, np.float64)


def ints(values: ArrayLike) -> ctypes.c_void_p:
    return pointer(values, np.int32)


def compressed(matrix: sparse.csr_matrix | sparse.csc_matrix) -> list[ctypes.c_void_p]:
    """The starts, indices and values of a matrix, as three arguments."""
    return [ints(matrix.indptr), ints(matrix.indices), doubles(matrix.data)]
