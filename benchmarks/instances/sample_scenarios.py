"""Writes a seeded sample of a two-stage program's scenarios as a stoch file, which every solver then reads.

Usage: python3 -m instances.sample_scenarios CORE TIME STOCH COUNT OUTPUT
"""

import json
import sys
from pathlib import Path

from peers import smps

# The listed optima are those of the samples that this seed gives.
SEED = 1


def stoch_file(program: smps.Program, scenarios: smps.Scenarios) -> str:
    rows = [program.row_names[row] for row in scenarios.rows]
    outcomes = zip(scenarios.probabilities.tolist(), scenarios.values.tolist(), strict=True)
    lines = ["STOCH         SAMPLE", "SCENARIOS     DISCRETE"]
    for number, (probability, values) in enumerate(outcomes, 1):
        lines.append(f" SC S{number:07}  ROOT      {probability!r:<12}   {program.second_period}")
        lines += [f"    RHS       {row:<8}  {value!r}" for row, value in zip(rows, values, strict=True)]
    return "\n".join([*lines, "ENDATA", ""])


def main() -> None:
    core, time, stoch, count, output = sys.argv[1:]
    program = smps.read(Path(core), Path(time), Path(stoch))
    scenarios = program.sample(int(count), SEED)
    Path(output).write_text(stoch_file(program, scenarios))
    print(json.dumps({"scenarios": len(scenarios.probabilities)}))


if __name__ == "__main__":
    main()
