"""The simplex method of HiGHS on the extensive form of a two-stage program.

Usage: python3 -m peers.extensive LIBRARIES CORE TIME STOCH SECONDS
"""

import sys
from pathlib import Path

from peers import report, smps
from peers.highs import Highs


def main() -> None:
    libraries, *files = map(Path, sys.argv[1:5])
    program = smps.read(*files)
    form = program.extensive_form(program.all_scenarios())
    solution = Highs(libraries, form, solver="simplex", time_limit=float(sys.argv[5])).solve()
    report(solution.status, solution.objective, solution.seconds)


if __name__ == "__main__":
    main()
