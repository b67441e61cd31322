"""The least time that Clp needs to price one decision: each scenario is solved from its own optimal basis.

A sample is timed, and its time is scaled up to all scenarios. The objective is the sample's.
Usage: python3 -m peers.one_pass LIBRARIES CORE TIME STOCH SAMPLE DECISION...
"""

import sys
from pathlib import Path

import numpy as np

from peers import report, smps
from peers.clp import SecondStages


def main() -> None:
    libraries, *files = map(Path, sys.argv[1:5])
    size = int(sys.argv[5])
    decision = np.array([float(word) for word in sys.argv[6:]])
    program = smps.read(*files)
    stages = SecondStages(libraries, program, program.sample(size, seed=1))
    stages.solve(decision)
    stages.seconds = 0.0
    costs, _ = stages.solve(decision)
    objective = float(program.first_stage.cost @ decision + costs.mean())
    report("priced", objective, stages.seconds * program.count / size)


if __name__ == "__main__":
    main()
