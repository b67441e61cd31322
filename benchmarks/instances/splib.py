"""Public two-stage programs, found in a clone of SPLIB, the collection of Victor Zverovich.

storm is from POSTS, by Holmes and Birge; 4node from the test set of Ariyawansa and Felt (2004); rand0 from Zverovich,
Fábián, Ellison and Mitra (2012); and 20term, ssn and lands from Linderoth, Shapiro and Wright (2006). The optima are
ours, to about nine digits: from HiGHS on the extensive form, or from solves whose bounds met that closely.
"""

import gzip
from dataclasses import dataclass
from pathlib import Path

from harness.bench import Bench, Case
from harness.checks import Missing, require, require_close
from harness.runs import Run

ADVICE = "Run `git clone https://github.com/vitaut-archive/splib`, and name that folder with --splib."

# The solver's default tolerance, within which an objective must match the optimum.
TOLERANCE = 1e-6

# A proved bound may pass the listed optimum by this share, which covers the rounding of the listed value.
LISTED_ACCURACY = 1e-8

# None of these problems needs half of this memory, so a solve that takes more has a fault.
MOST_BYTES = 10**9


@dataclass(frozen=True)
class Instance:
    """The files `stem`.cor, `stem`.tim and `stoch`.sto, or a seeded sample of `draws` scenarios from them.

    `mark` is a word in the stoch file that tells it from others of the same name.
    """

    name: str
    stem: str
    stoch: str
    optimum: float
    draws: int = 0
    mark: str = ""

    def case(self, bench: Bench) -> Case:
        """Its arguments are the core, time and stoch files."""
        core, time, stoch = self.find(bench.splib)
        if self.draws:
            sample = bench.scratch / f"{self.name}.sto"
            if not sample.exists():
                written = bench.script("instances.sample_scenarios", core, time, stoch, self.draws, sample)
                require(written.result["scenarios"] == self.draws, f"{self.name} was not drawn")
            stoch = sample
        return Case(self.name, [core, time, stoch], self.check)

    def find(self, splib: Path | None) -> list[Path]:
        if splib is None:
            raise Missing(f"The public two-stage programs come from SPLIB. {ADVICE}")
        names = [f"{self.stem}.cor", f"{self.stem}.tim", f"{self.stoch}.sto"]
        folders = sorted({path.parent for path in splib.rglob("*") if plain_name(path) == names[-1]})
        for folder in folders:
            files = {plain_name(path): path for path in folder.iterdir()}
            if all(name in files for name in names) and self.mark in text_of(files[names[-1]]):
                return [files[name] for name in names]
        raise Missing(f"No folder under {splib} has the files of {self.name}: {', '.join(names)}. {ADVICE}")

    def check(self, run: Run) -> None:
        require(run.result["status"] == "optimal", f"{self.name} was not proved optimal")
        require_close(run.objective, self.optimum, TOLERANCE, self.name)
        highest_bound = self.optimum + LISTED_ACCURACY * abs(self.optimum)
        require(run.result["lower_bound"] <= highest_bound, f"{self.name}: the bound cuts off the optimum")
        require(run.peak_bytes < MOST_BYTES, f"{self.name} took {run.peak_bytes:,} bytes")


def plain_name(path: Path) -> str:
    return path.name.lower().removesuffix(".gz")


def text_of(path: Path) -> str:
    data = path.read_bytes()
    return (gzip.decompress(data) if path.suffix.lower() == ".gz" else data).decode("latin-1")


SSN = Instance("ssn-sample-1000", "ssn", "ssn", 9.05701001, draws=1000)
LARGE = (
    Instance("storm-1000", "stormg2", "stormg2-1000", 15802590.2445),
    Instance("4node-4096", "4node", "4node-4096", 446.85625),
    Instance("rand0-10000", "rand0", "rand0-10000", 139.12864771),
    Instance("20term-sample-1000", "20", "20", 254398.439, draws=1000),
    SSN,
)
SMALL_CARGO = Instance("4node-256", "4node", "4node-256", 425.375)
SMALL = (Instance("storm-27", "stormg2", "stormg2-27", 15508982.3055), SMALL_CARGO)

# The version with a million scenarios. Those with three have other names for their rows.
LANDS = Instance("lands", "lands", "lands", 225.6294001, mark="S2C5")


def chosen(bench: Bench) -> tuple[Instance, ...]:
    return SMALL if bench.quick else LARGE
