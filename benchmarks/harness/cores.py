"""Holds processes to given cores, and reads the CPU time of their threads. Both need Linux."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path

from harness.checks import Missing

# The name of a silo's compute threads, as far as Linux keeps it.
COMPUTE_THREAD = "CompositeOpt co"

# That of the thread on which .NET compiles hot methods again, and the setting that keeps it from ending when idle.
COMPILER_THREAD = ".NET Tiered Com"
LASTING_COMPILER = {"DOTNET_TC_BackgroundWorkerTimeoutMs": "7fffffff"}

# The places of the user and the system time among the fields that follow the name in a `stat` file.
USER_TIME, SYSTEM_TIME = 11, 12


def two_cores() -> list[int]:
    cores = sorted(os.sched_getaffinity(0)) if sys.platform == "linux" else []
    if len(cores) < 2:
        raise Missing("Measuring what a second core gains needs Linux, and two cores.")
    return cores[:2]


@contextmanager
def held_to(cores: Sequence[int]) -> Iterator[None]:
    """A process that is started within this has only these cores, for its compiler's threads too."""
    if sys.platform != "linux":
        raise Missing("Holding a process to a core needs Linux.")
    before = os.sched_getaffinity(0)
    os.sched_setaffinity(0, cores)
    try:
        yield
    finally:
        os.sched_setaffinity(0, before)


def one_core() -> AbstractContextManager[None]:
    """Holds the processes that are started within it to one core, on a system that can."""
    return held_to([min(os.sched_getaffinity(0))]) if sys.platform == "linux" else nullcontext()


@dataclass(frozen=True)
class CpuTime:
    """The seconds that a silo has used: in all, on its compute threads, and on the runtime's compiler."""

    total: float
    compute: float
    compiler: float

    def since(self, earlier: "CpuTime") -> "CpuTime":
        return CpuTime(self.total - earlier.total, self.compute - earlier.compute, self.compiler - earlier.compiler)


def seconds_in(stat: str) -> float:
    fields = stat.rpartition(")")[2].split()
    return (int(fields[USER_TIME]) + int(fields[SYSTEM_TIME])) / os.sysconf("SC_CLK_TCK")


def cpu_time(process: int) -> CpuTime:
    if sys.platform != "linux":
        raise Missing("Reading the CPU time of threads needs Linux.")
    compute = compiler = 0.0
    for thread in Path(f"/proc/{process}/task").iterdir():
        try:
            stat = (thread / "stat").read_text()
        except (FileNotFoundError, ProcessLookupError):
            continue  # The thread has just ended, which neither of the two kinds does.
        if f"({COMPUTE_THREAD})" in stat:
            compute += seconds_in(stat)
        if f"({COMPILER_THREAD})" in stat:
            compiler += seconds_in(stat)
    return CpuTime(seconds_in(Path(f"/proc/{process}/stat").read_text()), compute, compiler)
