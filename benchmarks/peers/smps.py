"""Reads the part of SMPS that the benchmarks' instances use, apart from CompositeOpt's own reader.

That is a minimisation in two stages, in which only right-hand sides are random, with discrete distributions.
"""

import gzip
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from peers.linear import Array, LinearProgram

# How far below and above its right-hand side a row of each kind may lie.
ROW_RANGES = {"L": (-math.inf, 0.0), "G": (0.0, math.inf), "E": (0.0, 0.0)}

Outcome = tuple[float, dict[str, float]]
"""A probability, and right-hand sides by the names of their rows."""


@dataclass(frozen=True)
class Scenarios:
    """In scenario s, the right-hand side of row rows[k] of the core is values[s, k]."""

    rows: list[int]
    values: Array
    probabilities: Array


@dataclass(frozen=True)
class Program:
    """The first stage is the core's leading rows and columns. A random right-hand side is 0 in the core."""

    core: LinearProgram
    row_names: list[str]
    first_rows: int
    first_columns: int
    second_period: str
    independent_blocks: list[Scenarios]

    @property
    def first_stage(self) -> LinearProgram:
        return self.core.part(slice(self.first_rows), slice(self.first_columns))

    @property
    def second_stage(self) -> LinearProgram:
        return self.core.part(slice(self.first_rows, None), slice(self.first_columns, None))

    @property
    def technology(self) -> sparse.csr_matrix:
        """The coefficients of the first-stage variables in the rows of the second stage."""
        return self.core.matrix[self.first_rows :, : self.first_columns]

    @property
    def count(self) -> int:
        return math.prod(len(block.probabilities) for block in self.independent_blocks)

    def all_scenarios(self) -> Scenarios:
        """Every combination of the blocks' outcomes. The last block varies fastest."""
        blocks = self.independent_blocks
        picks = list(np.unravel_index(np.arange(self.count), [len(block.probabilities) for block in blocks]))
        factors = [block.probabilities[pick] for block, pick in zip(blocks, picks, strict=True)]
        return self.combine(picks, np.prod(factors, axis=0))

    def sample(self, count: int, seed: int) -> Scenarios:
        generator = np.random.default_rng(seed)
        chances = [block.probabilities for block in self.independent_blocks]
        return self.combine([generator.choice(len(p), count, p=p) for p in chances], np.full(count, 1 / count))

    def combine(self, picks: list[NDArray[np.int64]], probabilities: Array) -> Scenarios:
        rows = [row for block in self.independent_blocks for row in block.rows]
        values = [block.values[pick] for block, pick in zip(self.independent_blocks, picks, strict=True)]
        return Scenarios(rows, np.hstack(values), probabilities)

    def extensive_form(self, scenarios: Scenarios) -> LinearProgram:
        """The columns are the first stage's, and then a copy of the second stage's for each scenario."""
        first, second = self.first_stage, self.second_stage
        count = len(scenarios.probabilities)
        shifts = np.zeros((count, len(second.row_lower)))
        shifts[:, np.array(scenarios.rows) - self.first_rows] = scenarios.values
        technologies = sparse.kron(np.ones((count, 1)), self.technology, "csr")
        recourses = sparse.kron(sparse.eye(count), second.matrix, "csr")
        return LinearProgram(
            cost=np.r_[first.cost, np.kron(scenarios.probabilities, second.cost)],
            lower=np.r_[first.lower, np.tile(second.lower, count)],
            upper=np.r_[first.upper, np.tile(second.upper, count)],
            matrix=sparse.bmat([[first.matrix, None], [technologies, recourses]], "csr"),
            row_lower=np.r_[first.row_lower, (second.row_lower + shifts).ravel()],
            row_upper=np.r_[first.row_upper, (second.row_upper + shifts).ravel()],
        )


def records(path: Path) -> Iterator[tuple[str, list[str]]]:
    """The fields of each line of data, with the name of its section."""
    data = gzip.decompress(path.read_bytes()) if path.suffix.lower() == ".gz" else path.read_bytes()
    section = ""
    for line in data.decode("latin-1").split("\n"):
        fields = line.split()
        if not fields or line.startswith("*"):
            continue
        if line[0].isspace():
            yield section, fields
        else:
            section = fields[0]


def pairs(fields: list[str]) -> dict[str, float]:
    return dict(zip(fields[::2], map(float, fields[1::2]), strict=True))


class Core:
    """The contents of a core file, by name."""

    def __init__(self, path: Path) -> None:
        self.objective = ""
        self.row_kinds: dict[str, str] = {}
        self.columns: dict[str, dict[str, float]] = {}
        self.right_sides: dict[str, float] = {}
        self.bounds: dict[str, dict[str, float]] = {"LO": {}, "UP": {}}
        for section, fields in records(path):
            match section, fields:
                case "ROWS", ["N", row] if not self.objective:
                    self.objective = row
                case "ROWS", [kind, row] if kind in ROW_RANGES:
                    self.row_kinds[row] = kind
                case "COLUMNS", [column, *entries]:
                    self.columns.setdefault(column, {}).update(pairs(entries))
                case "RHS", [_, *entries] if self.objective not in entries:
                    self.right_sides.update(pairs(entries))
                case "BOUNDS", [kind, _, column, value] if kind in self.bounds:
                    self.bounds[kind][column] = float(value)
                case _:
                    raise ValueError(f"{path}: this reader does not take `{' '.join(fields)}` under {section}")

    def linear_program(self, random_rows: set[str]) -> LinearProgram:
        row_numbers = {row: number for number, row in enumerate(self.row_kinds)}
        matrix = sparse.dok_matrix((len(self.row_kinds), len(self.columns)))
        for column, entries in enumerate(self.columns.values()):
            for row in entries.keys() - {self.objective}:
                matrix[row_numbers[row], column] = entries[row]
        sides = np.array([0 if row in random_rows else self.right_sides.get(row, 0.0) for row in self.row_kinds])
        below, above = np.array([ROW_RANGES[kind] for kind in self.row_kinds.values()]).T
        return LinearProgram(
            cost=np.array([entries.get(self.objective, 0.0) for entries in self.columns.values()]),
            lower=np.array([self.bounds["LO"].get(column, 0.0) for column in self.columns]),
            upper=np.array([self.bounds["UP"].get(column, math.inf) for column in self.columns]),
            matrix=matrix.tocsr(),
            row_lower=sides + below,
            row_upper=sides + above,
        )


def read_blocks(path: Path, core: Core) -> list[list[Outcome]]:
    """The outcomes of each independent block. An outcome under BLOCKS takes what it leaves out from the first."""
    blocks: dict[str, list[Outcome]] = {}
    latest: dict[str, float] = {}
    for section, fields in records(path):
        match section, fields:
            case "INDEP", [column, row, value, *_, probability] if column not in core.columns:
                blocks.setdefault(row, []).append((float(probability), {row: float(value)}))
            case "BLOCKS", ["BL", name, _, probability]:
                outcomes = blocks.setdefault(name, [])
                latest = dict(outcomes[0][1]) if outcomes else {}
                outcomes.append((float(probability), latest))
            case "SCENARIOS", ["SC", _, "ROOT", probability, _]:
                latest = {}
                blocks.setdefault(section, []).append((float(probability), latest))
            case "BLOCKS" | "SCENARIOS", [column, *entries] if column not in core.columns:
                latest.update(pairs(entries))
            case _:
                raise ValueError(f"{path}: this reader does not take `{' '.join(fields)}` under {section}")
    return list(blocks.values())


def scenarios_of(outcomes: list[Outcome], core: Core) -> Scenarios:
    row_names = list(core.row_kinds)
    rows = list(dict.fromkeys(row for _, sides in outcomes for row in sides))
    values = [[sides.get(row, core.right_sides.get(row, 0.0)) for row in rows] for _, sides in outcomes]
    weights = np.array([probability for probability, _ in outcomes])
    return Scenarios([row_names.index(row) for row in rows], np.array(values), weights / weights.sum())


def read(core_file: Path, time_file: Path, stoch_file: Path) -> Program:
    core = Core(core_file)
    row_names = list(core.row_kinds)
    _, (column, row, period) = (fields for _, fields in records(time_file))
    blocks = [scenarios_of(outcomes, core) for outcomes in read_blocks(stoch_file, core)]
    program = core.linear_program({row_names[row] for block in blocks for row in block.rows})
    return Program(program, row_names, row_names.index(row), list(core.columns).index(column), period, blocks)
