"""The time to solve a small model without scenarios, beyond that of starting the program at all."""
from __future__ import annotations

from harness import Bench, Table, measure, middle, require_close


def run(bench: Bench) -> list[Table]:
    model = bench.instances / "problems" / "nlp" / "hs071.yaml"
    rounds = [(measure([bench.cli, "--version"]), bench.solve(model)) for _ in range(bench.short_repeats)]
    version, solve = (middle([done[k] for done in rounds], lambda one: one.wall) for k in (0, 1))
    require_close(solve.result["objective"], 17.0140173, 1e-6, "hs071")
    row = [version.wall, solve.wall, solve.wall - version.wall]
    return [Table("Start-up", ["`--version`, s", "`solve` of HS71, s", "More, s"], [row])]
