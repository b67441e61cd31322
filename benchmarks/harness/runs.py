"""Runs a program in a process of its own, and measures it.

A child's peak memory starts at that of its parent. So this process loads no large library and holds no large data.
"""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness.checks import Missing, WrongAnswer

BENCHMARKS = Path(__file__).resolve().parent.parent

# The unit in which the system reports peak memory, in bytes.
PEAK_UNIT = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Run:
    """One run of a program. `wall` is the time of the whole process, in seconds."""

    command: str
    output: str
    wall: float
    peak_bytes: int

    @property
    def result(self) -> dict[str, Any]:
        try:
            return dict(json.loads(self.output))
        except json.JSONDecodeError:
            raise WrongAnswer(f"`{self.command}` gave no result") from None

    @property
    def objective(self) -> float:
        return float(self.result["objective"])

    @property
    def seconds(self) -> float:
        """The time that the program gives for its solve, without loading or sampling."""
        return float(self.result["seconds"]["solve"])

    @property
    def iterations(self) -> int:
        return sum(int(self.result["iterations"][step]) for step in ("serious", "null", "backtracking"))


def measure(command: Sequence[object], environment: Mapping[str, str] | None = None) -> Run:
    words = [str(word) for word in command]
    began = time.perf_counter()
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, env=environment) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return Run(" ".join(words), output, time.perf_counter() - began, usage.ru_maxrss * PEAK_UNIT)


def median_run(runs: Sequence[Run], key: Callable[[Run], float] = lambda run: run.seconds) -> Run:
    value = statistics.median_low(map(key, runs))
    return next(run for run in runs if key(run) == value)


def publish(project: str, folder: Path) -> Path:
    """Builds a project of this repository as it is shipped."""
    print(f"Publishing {project}", file=sys.stderr)
    command = ["dotnet", "publish", str(BENCHMARKS.parent / project), "-c", "Release", "-o", str(folder), "-v", "quiet"]
    try:
        subprocess.run(command, check=True, stdout=sys.stderr)
    except FileNotFoundError:
        raise Missing(f"Building {project} needs the .NET 10 SDK, and `dotnet` is not on the PATH.") from None
    return folder
