#!/usr/bin/env python3
"""Time CompositeOpt beside its peers, check each answer, and print the tables of docs/performance.md. Needs NumPy and SciPy."""
from __future__ import annotations

import argparse
import importlib
import multiprocessing
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from harness import Bench, publish

# Each module in suites/ has `run(bench: Bench) -> list[Table]`.
SUITES = sorted(path.stem for path in (Path(__file__).parent / "suites").glob("*.py"))


def tables_of(suite: str, bench: Bench) -> str:
    sys.path.append(str(bench.instances / "peers"))
    return "\n".join(table.markdown() for table in importlib.import_module(f"suites.{suite}").run(bench))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path, help="the folder that holds problems/, smps/ and peers/")
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(SUITES)}; all by default")
    parser.add_argument("--cli", type=Path, help="a published compositeopt to time, instead of publishing one")
    parser.add_argument("--repeats", type=int, default=3, help="runs of which the median is reported")
    args = parser.parse_args()
    if unknown := set(args.suites) - set(SUITES):
        parser.error(f"no such suite: {', '.join(sorted(unknown))}")

    with tempfile.TemporaryDirectory() as scratch:
        cli = args.cli or publish("src/Cli", Path(scratch, "cli")) / "compositeopt"
        bench = Bench(cli.resolve(), args.instances.resolve(), Path(scratch), args.repeats)
        for suite in args.suites or SUITES:
            # A program's peak memory counts that of the process that started it, so no suite may inherit another's.
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
                print(process.submit(tables_of, suite, bench).result(), flush=True)


if __name__ == "__main__":
    main()
