"""The three published systems at 4,000,000 samples, against NumPy with SLSQP."""
from __future__ import annotations

from harness import Bench, Table, middle, require_close

SAMPLES = 4_000_000

# The peer draws its own sample. These are four standard deviations of the difference between two optima, relative.
SPREAD = {"beam-bar": 0.012, "truss": 0.003, "substation": 0.003}


def run(bench: Bench) -> list[Table]:
    rows: list[list[object]] = []
    for name, spread in SPREAD.items():
        model = bench.instances / "problems" / "reliability" / f"{name}.yaml"
        pairs = [(bench.solve(model, "--samples", SAMPLES), bench.peer("scipy_peer.py", name, SAMPLES))
                 for _ in range(bench.repeats)]
        ours = middle([pair[0] for pair in pairs], lambda done: done.seconds)
        peer = middle([pair[1] for pair in pairs], lambda done: done.result["seconds"])
        require_close(ours.result["objective"], peer.result["objective"], spread, name)
        rows.append([name, ours.seconds, peer.result["seconds"], peer.result["seconds"] / ours.seconds])
    return [Table("Reliability at 4,000,000 samples", ["System", "CompositeOpt, s", "SciPy, s", "Times faster"], rows)]
