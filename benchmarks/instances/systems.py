"""Three system reliability problems of Byun, de Oliveira and Royset, "S-BORM" (2023), arXiv 2209.02573.

The formulas and their figures are the authors'. The model files and the reference optima are ours.
"""

import math
from dataclasses import dataclass
from pathlib import Path

from harness.bench import Case
from harness.checks import require_close
from harness.runs import Run

MODELS = Path(__file__).parent / "models"

# Each reference is the mean optimum of this many samples of this size, which is the one in the model files.
REFERENCE_SEEDS, REFERENCE_SAMPLES = 12, 399_600

# An optimum is accepted within this many standard deviations of the sampling error, which chance passes once in 16,000.
DEVIATIONS = 4


@dataclass(frozen=True)
class System:
    """`deviation` is the standard deviation of the optima whose mean is `optimum`."""

    name: str
    optimum: float
    deviation: float

    @property
    def model(self) -> Path:
        return MODELS / f"{self.name}.yaml"

    def tolerance(self, samples: int, other_samples: int) -> float:
        """How far apart, relatively, the optima of two independent samples may lie."""
        variances = REFERENCE_SAMPLES / samples + REFERENCE_SAMPLES / other_samples
        return DEVIATIONS * self.deviation / self.optimum * math.sqrt(variances)

    def case(self, samples: int) -> Case:
        tolerance = self.tolerance(samples, REFERENCE_SEEDS * REFERENCE_SAMPLES)

        def check(run: Run) -> None:
            require_close(run.objective, self.optimum, tolerance, f"{self.name} at {samples:,} samples")

        return Case(self.name, [self.model, "--samples", samples], check)


BEAM_BAR = System("beam-bar", 2742.1, 18.5)
TRUSS = System("truss", 28.591, 0.041)
SUBSTATION = System("substation", 35.983, 0.062)
SYSTEMS = (BEAM_BAR, TRUSS, SUBSTATION)
