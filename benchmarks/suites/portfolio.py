"""Minimum CVaR of 100 assets over 100,000 scenarios, against HiGHS on the linear program of Rockafellar and Uryasev."""
from __future__ import annotations

import highs
import numpy as np
import scipy.sparse as sp

from harness import Bench, Table, require, require_close

ASSETS, SCENARIOS, LEVEL = 100, 100_000, 0.95

# HiGHS is stopped at this multiple of our time.
PATIENCE = 40

MODEL = f"""
variables:
  x: {{size: {ASSETS}, lower: 0, upper: 1}}
scenarios:
  file: returns.csv
  vectors:
    r: {{from: a1, to: a{ASSETS}}}
minimize: cvar(-sum(r*x), {LEVEL})
subject_to:
  - sum(x) == 1
"""


def sample_returns() -> np.ndarray:
    """Returns in percent, from five common factors and heavy-tailed noise."""
    rng = np.random.default_rng(1)
    loadings = rng.normal(0, 0.4, (5, ASSETS)) + np.eye(5, 1) * 0.8
    noise = rng.standard_t(5, (SCENARIOS, ASSETS)) * rng.uniform(0.5, 2, ASSETS)
    return np.round(rng.uniform(0, 0.1, ASSETS) + rng.normal(size=(SCENARIOS, 5)) @ loadings + noise, 4)


def linear_program(returns: np.ndarray) -> highs.Lp:
    """In the weights x, the threshold t and the excesses u: minimise t + mean(u)/(1 - level), with u >= -r'x - t."""
    matrix = sp.bmat([[sp.csr_matrix(returns), np.ones((SCENARIOS, 1)), sp.eye(SCENARIOS)], [np.ones((1, ASSETS)), None, None]])
    many = np.ones(SCENARIOS)
    return highs.Lp(np.r_[np.zeros(ASSETS), 1, many / (SCENARIOS * (1 - LEVEL))], np.r_[np.zeros(ASSETS), -np.inf, 0 * many],
                    np.r_[np.ones(ASSETS), np.inf, np.inf * many], matrix, np.r_[0 * many, 1], np.r_[np.inf * many, 1])


def run(bench: Bench) -> list[Table]:
    returns, model = sample_returns(), bench.scratch / "portfolio.yaml"
    header = ",".join(f"a{k + 1}" for k in range(ASSETS))
    np.savetxt(bench.scratch / "returns.csv", returns, fmt="%.4f", delimiter=",", header=header, comments="")
    model.write_text(MODEL)
    ours = bench.median(lambda: bench.solve(model, expect=["optimal"]))
    losses = np.sort(-returns @ np.array(ours.result["variables"]["x"]))
    require_close(ours.result["objective"], losses[round(LEVEL * SCENARIOS):].mean(), 1e-9, "the CVaR of our portfolio")

    rows: list[list[object]] = []
    for method in ("simplex", "ipm"):
        peer = highs.solve(linear_program(returns), method, time_limit=PATIENCE * ours.seconds)
        require(peer.status in ("optimal", "time limit"), f"HiGHS ended {peer.status}")
        if peer.status == "optimal":
            require_close(ours.result["objective"], peer.objective, 1e-6, "the least CVaR")
        stopped = "" if peer.status == "optimal" else "over "
        rows.append([method, ours.seconds, f"{stopped}{peer.seconds:.3g}", f"{stopped}{peer.seconds / ours.seconds:.3g}"])
    headers = ["HiGHS method", "CompositeOpt, s", "HiGHS, s", "Times faster"]
    return [Table("Minimum CVaR, 100 assets, 100,000 scenarios", headers, rows)]
