"""The large SMPS instances beside a tuned L-shaped method, and lands beside one pass of Clp."""
from __future__ import annotations

import ast
import csv
import statistics
from pathlib import Path

from harness import Bench, Run, Table, require, require_close

INSTANCES = ("storm-1000", "4node-4096", "rand0-10000", "20term-sample-1000", "ssn-sample-1000")
MOST_BYTES = 10**9
CLP_SAMPLE = 20_000


def files_and_optimum(bench: Bench, name: str) -> tuple[list[Path], float]:
    root = bench.instances / "smps"
    with (root / "expected.csv").open(newline="") as file:
        row = next(row for row in csv.DictReader(file) if (row["name"], row["risk"]) == (name, "mean"))
    return [root / row[part] for part in ("core", "time", "stoch")], float(row["objective"])


def ours(bench: Bench, name: str) -> Run:
    files, optimum = files_and_optimum(bench, name)

    def once() -> Run:
        done = bench.solve(*files, expect=["optimal"])
        require_close(done.result["objective"], optimum, 1e-6, name)
        require(done.result["lower_bound"] <= optimum + 1e-8 * abs(optimum), f"{name}: the bound cuts off the optimum")
        require(done.peak_bytes < MOST_BYTES, f"{name} took {done.peak_bytes} bytes")
        return done

    return bench.median(once)


def beside_lshaped(bench: Bench, name: str) -> tuple[str, float, float, float, int]:
    (files, optimum), done = files_and_optimum(bench, name), ours(bench, name)
    printed = bench.peer("lshaped.py", *files).result["output"]
    peer = ast.literal_eval(printed.replace("np.float64", ""))
    require_close(peer["objective"], optimum, 2e-6, f"lshaped.py on {name}")
    return name, done.seconds, peer["seconds"], peer["seconds"] / done.seconds, done.peak_bytes // 10**6


def beside_clp(bench: Bench) -> tuple[str, float, float, float, int]:
    """Clp's time is that inside its calls, each from the scenario's own optimal basis, on a sample that is then scaled up."""
    import lshaped
    import numpy as np
    import smps

    files, done = files_and_optimum(bench, "lands")[0], ours(bench, "lands")
    problem = smps.read(*files)
    sample = smps.sample_scenarios(problem, CLP_SAMPLE, 1)
    stages = lshaped.SecondStages(problem, sample, smps.core_lp(problem.core, sample.keys))
    decision = np.array(list(done.result["variables"].values()))
    stages.solve(decision)
    stages.seconds = 0.0
    stages.solve(decision)
    one_pass = stages.seconds * problem.count / CLP_SAMPLE
    return "lands", done.seconds, one_pass, one_pass / done.seconds, done.peak_bytes // 10**6


def run(bench: Bench) -> list[Table]:
    rows = [beside_lshaped(bench, name) for name in INSTANCES]
    mean = ("geometric mean", "", "", statistics.geometric_mean(row[3] for row in rows), "")
    return [
        Table("Two-stage programs against the L-shaped method", ["Instance", "Solve (s)", "lshaped.py (s)", "Ratio", "Peak (MB)"],
              [*rows, mean]),
        Table("A million scenarios against one pass of Clp", ["Instance", "Solve (s)", "One pass (s)", "Ratio", "Peak (MB)"],
              [beside_clp(bench)]),
    ]
