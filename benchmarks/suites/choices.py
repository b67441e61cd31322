"""The choices that the paper leaves open: lower models, bundles, smoothing against DC, and a falling tolerance."""
from __future__ import annotations

from pathlib import Path
from typing import Any

from harness import SOLVED, Bench, Table, require_close

# The nonconvex systems have local minima this close together, and another path may end in another.
MODELS = {"reliability/beam-bar": 2e-4, "reliability/truss": 2e-4, "reliability/substation": 2e-4, "reliability/cantilever": 1e-5,
          "portfolio/min-cvar": 1e-5, "portfolio/dro-kl": 1e-5, "minimax/el-attar": 1e-5}


def entry(found: dict[str, Any] | None, default: dict[str, Any], model: str) -> str:
    if found is None:
        return "–"
    if found["status"] not in SOLVED:
        return "unsolved"
    require_close(found["objective"], default["objective"], MODELS[model], model)
    return f"{1e3 * found['seconds']:,.0f} ({found['iterations']:,})"


def run(bench: Bench) -> list[Table]:
    results = {model: bench.in_process("choices", bench.instances / "problems" / f"{model}.yaml").result for model in MODELS}
    rows = [[choice, *(entry(found[choice], found["The defaults"], model) for model, found in results.items())]
            for choice in next(iter(results.values()))]
    return [Table("The paper's choices, in ms (and iterations)", ["Choice", *(Path(model).name for model in MODELS)], rows)]
