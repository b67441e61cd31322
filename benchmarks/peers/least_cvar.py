"""HiGHS on Rockafellar and Uryasev's linear program for the portfolio with the least CVaR.

Usage: python3 -m peers.least_cvar LIBRARIES RETURNS LEVEL simplex|ipm SECONDS
"""

import sys
from pathlib import Path

import numpy as np
from scipy import sparse

from peers import report
from peers.highs import Highs
from peers.linear import Array, LinearProgram


def linear_program(returns: Array, level: float) -> LinearProgram:
    """In the weights x, the threshold t and the excesses u: minimise t + mean(u)/(1 - level), with u >= -r'x - t."""
    scenarios, assets = returns.shape
    excess_rows = [sparse.csr_matrix(returns), np.ones((scenarios, 1)), sparse.eye(scenarios)]
    budget_row = [np.ones((1, assets)), None, None]
    zeros, infinities = np.zeros(scenarios), np.full(scenarios, np.inf)
    return LinearProgram(
        cost=np.r_[np.zeros(assets), 1, np.full(scenarios, 1 / (scenarios * (1 - level)))],
        lower=np.r_[np.zeros(assets), -np.inf, zeros],
        upper=np.r_[np.ones(assets), np.inf, infinities],
        matrix=sparse.bmat([excess_rows, budget_row], "csr"),
        row_lower=np.r_[zeros, 1],
        row_upper=np.r_[infinities, 1],
    )


def main() -> None:
    libraries, table, level, method, seconds = sys.argv[1:]
    program = linear_program(np.loadtxt(table, delimiter=",", skiprows=1), float(level))
    solution = Highs(Path(libraries), program, solver=method, time_limit=float(seconds)).solve()
    report(solution.status, solution.objective, solution.seconds)


if __name__ == "__main__":
    main()
