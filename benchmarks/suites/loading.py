"""The whole command on a sample too large to be worth keeping. With --baseline it compares two builds on that."""

from harness.bench import Bench, Case
from harness.tables import Row, Table
from instances import scaling


def cases(bench: Bench) -> list[Case]:
    return scaling.substation(bench).cases


def run(bench: Bench) -> list[Table]:
    rows: list[Row] = []
    for case in cases(bench):
        solve = bench.median_solve(case)
        rows.append([case.name, solve.seconds, solve.wall, solve.peak_bytes // 10**6])
    return [Table("A large sample", ["Problem", "Solve, s", "Whole command, s", "Peak memory, MB"], rows)]
