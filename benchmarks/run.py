#!/usr/bin/env python3
"""Time CompositeOpt beside its peers, check every answer, and print the tables of docs/performance.md."""

import argparse
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from harness import baseline
from harness.bench import Bench, Case
from harness.checks import Missing, WrongAnswer
from harness.runs import publish
from harness.tables import Table
from suites import (
    choices,
    cluster,
    coordinator,
    embedded,
    extensive,
    growth,
    integer,
    literature,
    loading,
    passes,
    portfolio,
    rare,
    reliability,
    startup,
    threads,
    two_stage,
    wide,
)

SUITES: dict[str, Callable[[Bench], list[Table]]] = {
    "reliability": reliability.run,
    "portfolio": portfolio.run,
    "wide": wide.run,
    "passes": passes.run,
    "growth": growth.run,
    "two_stage": two_stage.run,
    "extensive": extensive.run,
    "integer": integer.run,
    "literature": literature.run,
    "embedded": embedded.run,
    "loading": loading.run,
    "threads": threads.run,
    "cluster": cluster.run,
    "coordinator": coordinator.run,
    "startup": startup.run,
    "rare": rare.run,
    "choices": choices.run,
}

# The suites that time plain solves, and so can compare two builds.
CASES: dict[str, Callable[[Bench], list[Case]]] = {
    "reliability": reliability.cases,
    "portfolio": portfolio.cases,
    "two_stage": two_stage.cases,
    "literature": literature.cases,
    "loading": loading.cases,
}

# Two builds differ by less than a build and its peer do, so comparing them takes more runs.
REPEATS, BASELINE_REPEATS = 3, 5


def program(text: str) -> Path:
    found = shutil.which(text)
    if found is None:
        raise argparse.ArgumentTypeError(f"{text} is not a program")
    return Path(found).resolve()


def folder(text: str) -> Path:
    if not Path(text).is_dir():
        raise argparse.ArgumentTypeError(f"{text} is not a folder")
    return Path(text).resolve()


def count(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is less than 1")
    return int(text)


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)}; all by default")
    add("--splib", type=folder, metavar="FOLDER", help="a clone of SPLIB, which has the public two-stage programs")
    add("--program", type=program, help="a built compositeopt to time, instead of publishing this checkout")
    add("--baseline", type=program, metavar="PROGRAM", help="another build to compare with, instead of the peers")
    add(
        "--repeats", type=count, metavar="N", help=f"runs in a median: {REPEATS}, or {BASELINE_REPEATS} with --baseline"
    )
    add("--quick", action="store_true", help="run once at small sizes, to see that the suites work")
    arguments = parser.parse_intermixed_args()

    known = list(CASES if arguments.baseline else SUITES)
    arguments.suites = arguments.suites or known
    for suite in arguments.suites:
        if suite not in known:
            fault = "cannot be run with --baseline" if suite in SUITES else "is not a suite"
            parser.error(f"{suite} {fault}; choose from {', '.join(known)}")
    usual_repeats = BASELINE_REPEATS if arguments.baseline else REPEATS
    arguments.repeats = arguments.repeats or (1 if arguments.quick else usual_repeats)
    return arguments


def show(bench: Bench, name: str, tables: list[Table]) -> None:
    """Tables go to standard output, and the reasons for gaps in them to standard error."""
    for table in tables:
        if table.rows:
            print(table.markdown(), flush=True)
    for note in bench.notes:
        print(f"Some figures of {name} are left out. {note}\n", file=sys.stderr)
    bench.notes.clear()


def run_suites(bench: Bench, suites: list[str]) -> None:
    for suite in suites:
        tables = []
        with bench.if_available():
            tables = SUITES[suite](bench)
        show(bench, suite, tables)


def compare_builds(bench: Bench, suites: list[str], other: Path) -> None:
    cases = []
    for suite in suites:
        with bench.if_available():
            cases += CASES[suite](bench)
        show(bench, suite, [])
    show(bench, "the comparison", [baseline.compare(bench, other, cases)])


def main() -> None:
    arguments = read_arguments()
    with tempfile.TemporaryDirectory() as scratch:
        ours = arguments.program or publish("src/Cli", Path(scratch, "cli")) / "compositeopt"
        bench = Bench(ours, Path(scratch), arguments.splib, arguments.repeats, arguments.quick)
        if arguments.baseline:
            compare_builds(bench, arguments.suites, arguments.baseline)
        else:
            run_suites(bench, arguments.suites)


if __name__ == "__main__":
    try:
        main()
    except (Missing, WrongAnswer, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")
