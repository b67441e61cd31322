"""Published problems without scenarios. Each model file names the source of its formulas and of its optimum."""

import math

from harness.bench import Case
from harness.checks import require_close
from instances.systems import MODELS

OPTIMA = {
    "spiral": 0.0,
    "el-attar": 0.5598131,
    "maxquad": -0.8414083,
    "chained-lq-1000": -999 * math.sqrt(2),
    "hs071": 17.0140173,
    "hs100": 680.6300573,
    "hs106": 7049.248021,
    "joki04": 0.0,
    "joki09": 11 / 6,
}

# Ten times the solver's default tolerance, since some optima are published to seven digits.
TOLERANCE = 1e-5


def case(name: str) -> Case:
    model = MODELS / f"{name}.yaml"
    return Case(name, [model], lambda run: require_close(run.objective, OPTIMA[name], TOLERANCE, name))
