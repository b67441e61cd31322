"""The settings of one benchmark run, and the ways to start CompositeOpt and its peers under them."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from harness.checks import Missing, need_scipy, require, require_close
from harness.cores import one_core
from harness.runs import BENCHMARKS, Run, measure, median_run, publish
from harness.tables import Row

SOLVED = ("optimal", "stationary")

# The program's default --feasibility-tolerance, which no solved result may pass.
FEASIBILITY_TOLERANCE = 1e-6

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Case:
    """A problem: the arguments of `solve`, and a check that raises WrongAnswer unless a run has its answer."""

    name: str
    arguments: Sequence[object]
    check: Callable[[Run], None]


def require_same_optimum(ours: Run, highs: Run, tolerance: float, name: str) -> None:
    """A run of HiGHS that was stopped unfinished has no answer to compare."""
    status = highs.result["status"]
    if status != "time limit":
        require(status == "optimal", f"HiGHS ended {status} on {name}")
        require_close(ours.objective, highs.objective, tolerance, f"{name} beside HiGHS")


@dataclass(frozen=True)
class Bench:
    """`scratch` is deleted after the run. `notes` collects the reasons for which figures were left out."""

    program: Path
    scratch: Path
    splib: Path | None
    repeats: int
    quick: bool
    notes: list[str] = field(default_factory=list)

    def solve(self, case: Case, *options: object) -> Run:
        run = measure([self.program, "solve", *case.arguments, *options, "--json"])
        require(run.result["status"] in SOLVED, f"`{run.command}` ended {run.result['status']}")
        require(run.result["violation"] <= FEASIBILITY_TOLERANCE, f"`{run.command}` gave an infeasible point")
        case.check(run)
        return run

    def median_solve(self, case: Case, *options: object) -> Run:
        return median_run([self.solve(case, *options) for _ in range(self.repeats)])

    def in_process(self, *arguments: object) -> Run:
        """Runs a measurement that needs the solver's internals. It is always of this checkout's source."""
        folder = self.scratch / "in-process"
        if not folder.exists():
            publish("benchmarks/InProcess", folder)
        return measure([folder / "CompositeOpt.Benchmarks", *arguments])

    def script(self, module: str, *arguments: object) -> Run:
        """Runs a peer or a generator on one thread, and one core."""
        need_scipy()
        environment = {**os.environ, **ONE_THREAD, "PYTHONPATH": str(BENCHMARKS), "PYTHONDONTWRITEBYTECODE": "1"}
        with one_core():
            return measure([sys.executable, "-m", module, *arguments], environment)

    def linear_peer(self, module: str, *arguments: object) -> Run:
        """Runs a peer that calls HiGHS or Clp. It gets the builds that come with the program."""
        folder = self.program.parent
        library = next(folder.glob("runtimes/*/native/libhighs.*"), None)
        if library is None:
            raise Missing(f"The peers take HiGHS and Clp from {folder}, which lacks them. Name a published program.")
        return self.script(module, library.parent, *arguments)

    @contextmanager
    def if_available(self) -> Iterator[None]:
        """Leaves the rest of a `with` block out if something that it needs is missing, and notes why."""
        try:
            yield
        except Missing as missing:
            if str(missing) not in self.notes:
                self.notes.append(str(missing))

    def beside(self, ours: Run, peer: Callable[[], Run]) -> Row:
        """Our time, a peer's, and their ratio. If the peer was stopped unfinished, the last two are lower bounds."""
        with self.if_available():
            theirs = peer()
            figures = [theirs.seconds, theirs.seconds / ours.seconds]
            if theirs.result["status"] == "time limit":
                return [ours.seconds, *(f"over {figure:.3g}" for figure in figures)]
            return [ours.seconds, *figures]
        return [ours.seconds, None, None]
