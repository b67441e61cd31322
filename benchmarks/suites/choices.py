"""The choices that the paper leaves open: lower models, bundles, smoothing against DC, and a falling tolerance."""

from typing import Any

from harness.bench import SOLVED, Bench
from harness.checks import require_close
from harness.tables import Table
from instances import published
from instances.systems import MODELS

# The three systems have local minima that lie this close together, and another choice may end in another.
NEARBY_MINIMA = 2e-4

# How closely each choice must agree with the defaults.
TOLERANCES = {
    "beam-bar": NEARBY_MINIMA,
    "truss": NEARBY_MINIMA,
    "substation": NEARBY_MINIMA,
    "cantilever": published.TOLERANCE,
    "el-attar": published.TOLERANCE,
}


def entry(model: str, results: dict[str, Any], choice: str) -> str | None:
    found = results[choice]
    if found is None:
        return None
    if found["status"] not in SOLVED:
        return "unsolved"
    require_close(found["objective"], results["The defaults"]["objective"], TOLERANCES[model], f"{choice} on {model}")
    return f"{1e3 * found['seconds']:,.0f} ({found['iterations']:,})"


def run(bench: Bench) -> list[Table]:
    models = ["beam-bar"] if bench.quick else list(TOLERANCES)
    results = {model: bench.in_process("choices", MODELS / f"{model}.yaml").result for model in models}
    rows = [[choice, *(entry(model, results[model], choice) for model in models)] for choice in results[models[0]]]
    return [Table("The paper's choices", ["Choice, in ms (and iterations)", *models], rows)]
