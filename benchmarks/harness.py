"""What the benchmark suites share: running the solver and its peers, checking answers, and printing tables."""
from __future__ import annotations

import json
import os
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Sequence

ROOT = Path(__file__).resolve().parent.parent
SOLVED = ("optimal", "stationary")


class WrongAnswer(Exception):
    """A timed run did not give the right answer, so its time means nothing."""


@dataclass(frozen=True)
class Run:
    """One run of a program that prints JSON."""

    result: dict[str, Any]
    wall: float
    peak_bytes: int

    @property
    def seconds(self) -> float:
        return float(self.result["seconds"]["solve"])


@dataclass(frozen=True)
class Table:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[object]]

    def markdown(self) -> str:
        lines = [self.headers, ["---"] * len(self.headers), *self.rows]
        return f"### {self.title}\n\n" + "".join("| " + " | ".join(map(cell, line)) + " |\n" for line in lines)


@dataclass(frozen=True)
class Bench:
    """`instances` holds the folders `problems`, `smps` and `peers`. `scratch` is emptied after the run."""

    cli: Path
    instances: Path
    scratch: Path
    repeats: int

    def solve(self, *arguments: object, expect: Sequence[str] = SOLVED) -> Run:
        done = measure([self.cli, "solve", *arguments, "--json"])
        require(done.result["status"] in expect, f"{arguments} ended {done.result['status']}")
        require(done.result["status"] not in SOLVED or done.result["violation"] <= 1e-6, f"{arguments} is infeasible")
        return done

    @property
    def short_repeats(self) -> int:
        """The runs of a solve that lasts only a moment, and so varies most."""
        return 3 * self.repeats

    def median(self, once: Callable[[], Run], key: Callable[[Run], float] = lambda done: done.seconds) -> Run:
        return middle([once() for _ in range(self.repeats)], key)

    def in_process(self, *arguments: object) -> Run:
        """Runs the benchmarks that need the solver's internals."""
        folder = self.scratch / "in-process"
        if not folder.exists():
            publish("benchmarks/InProcess", folder)
        return measure([folder / "CompositeOpt.Benchmarks", *arguments])

    def peer(self, script: str, *arguments: object) -> Run:
        return measure([sys.executable, self.instances / "peers" / script, *arguments])


def middle(runs: Sequence[Run], key: Callable[[Run], float]) -> Run:
    value = statistics.median_low(map(key, runs))
    return next(done for done in runs if key(done) == value)


def measure(command: Sequence[object]) -> Run:
    began = time.perf_counter()
    with subprocess.Popen([str(word) for word in command], stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    result = json.loads(output) if output.removeprefix("{").lstrip().startswith('"') else {"output": output}
    return Run(result, time.perf_counter() - began, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))


def publish(project: str, folder: Path) -> Path:
    command = ["dotnet", "publish", str(ROOT / project), "-c", "Release", "-o", str(folder), "-v", "quiet"]
    subprocess.run(command, check=True, stdout=sys.stderr)
    return folder


def require(holds: bool, complaint: str) -> None:
    if not holds:
        raise WrongAnswer(complaint)


def require_close(found: float, expected: float, tolerance: float, what: str) -> None:
    require(abs(found - expected) <= tolerance * (abs(expected) or 1), f"{what}: found {found:.10g}, expected {expected:.10g}")


def cell(value: object) -> str:
    if not isinstance(value, float):
        return str(value)
    return f"{value:.3g}" if abs(value) < 1000 else f"{value:,.0f}"
