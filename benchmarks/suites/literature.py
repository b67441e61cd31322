"""Published minimax, nonlinear and DC problems: the accuracy reached, and the work that it took."""

from harness.bench import Bench, Case
from harness.checks import relative_error
from harness.tables import Row, Table
from instances import published


def cases(bench: Bench) -> list[Case]:
    return [published.case(name) for name in published.OPTIMA]


def row(bench: Bench, case: Case) -> Row:
    solve = bench.median_solve(case)
    error = relative_error(solve.objective, published.OPTIMA[case.name])
    return [case.name, f"{error:.0e}", solve.iterations, solve.result["evaluations"], solve.seconds]


def run(bench: Bench) -> list[Table]:
    headers = ["Problem", "Error", "Iterations", "Evaluations of F", "Solve, s"]
    return [Table("Published problems without scenarios", headers, [row(bench, case) for case in cases(bench)])]
