"""The three published systems at 4,000,000 samples, against NumPy with SLSQP, and the embedded silo against plain threads."""
from __future__ import annotations

from harness import Bench, Table, middle, require_close

SAMPLES = 4_000_000

# The peer draws its own sample. These are four standard deviations of the difference between two optima, relative.
SPREAD = {"beam-bar": 0.012, "truss": 0.003, "substation": 0.003}


def run(bench: Bench) -> list[Table]:
    against_peer: list[list[object]] = []
    engines: list[list[object]] = []
    for name, spread in SPREAD.items():
        model = [bench.instances / "problems" / "reliability" / f"{name}.yaml", "--samples", SAMPLES]
        rounds = [(bench.solve(*model), bench.solve(*model, "--engine", "local"), bench.peer("scipy_peer.py", name, SAMPLES))
                  for _ in range(bench.repeats)]
        embedded, local = (middle([done[k] for done in rounds], lambda one: one.seconds) for k in (0, 1))
        peer = middle([done[2] for done in rounds], lambda one: one.result["seconds"])
        require_close(embedded.result["objective"], peer.result["objective"], spread, name)
        require_close(embedded.result["objective"], local.result["objective"], 0, f"{name} on the two engines")
        against_peer.append([name, embedded.seconds, peer.result["seconds"], peer.result["seconds"] / embedded.seconds])
        walls = [middle([done[k] for done in rounds], lambda one: one.wall).wall for k in (0, 1)]
        engines.append([name, embedded.seconds, local.seconds, embedded.seconds / local.seconds, walls[0] - walls[1]])
    return [Table("Reliability at 4,000,000 samples", ["System", "CompositeOpt, s", "SciPy, s", "Times faster"], against_peer),
            Table("The embedded silo", ["System", "Embedded, s", "Local, s", "Ratio", "More in all, s"], engines)]
