"""Beam-bar at 10^9 samples, most of which are drawn again in each pass."""
from __future__ import annotations

from harness import Bench, Table
from suites import growth


def run(bench: Bench) -> list[Table]:
    return [Table("Beam-bar beyond the memory budget", growth.HEADERS, [growth.row(growth.solve(bench, 10**9))])]
