"""The large SMPS instances beside HiGHS on their extensive form, which is stopped at 30 times our time."""
from __future__ import annotations

from harness import Bench, Table, require, require_close
from suites.two_stage import INSTANCES, files_and_optimum, ours

PATIENCE = 30


def beside_highs(bench: Bench, name: str) -> tuple[str, float, str, str]:
    (files, optimum), seconds = files_and_optimum(bench, name), ours(bench, name).seconds
    peer = bench.peer("smps.py", *files, "--time-limit", PATIENCE * seconds).result
    if peer["status"] == "time limit":
        return name, seconds, f"over {PATIENCE * seconds:.1f}", f"over {PATIENCE}"
    require(peer["status"] == "optimal", f"HiGHS ended {peer['status']} on {name}")
    require_close(peer["objective"], optimum, 1e-6, f"HiGHS on {name}")
    return name, seconds, f"{peer['seconds']:.1f}", f"{peer['seconds'] / seconds:.1f}"


def run(bench: Bench) -> list[Table]:
    rows = [beside_highs(bench, name) for name in INSTANCES]
    return [Table("Two-stage programs against the extensive form", ["Instance", "Solve (s)", "HiGHS (s)", "Ratio"], rows)]
