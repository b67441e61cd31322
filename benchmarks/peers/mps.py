"""HiGHS with its default options, on a linear or mixed-integer program in an MPS file.

Usage: python3 -m peers.mps LIBRARIES FILE SECONDS
"""

import sys
from pathlib import Path

from peers import report
from peers.highs import Highs


def main() -> None:
    libraries, file = map(Path, sys.argv[1:3])
    solution = Highs(libraries, file, time_limit=float(sys.argv[3])).solve()
    report(solution.status, solution.objective, solution.seconds)


if __name__ == "__main__":
    main()
