"""Writes a seeded table of returns in percent, from five common factors and heavy-tailed noise.

Usage: python3 -m instances.sample_returns ASSETS SCENARIOS OUTPUT
"""

import json
import sys

import numpy as np

FACTORS = 5


def main() -> None:
    assets, scenarios = map(int, sys.argv[1:3])
    generator = np.random.default_rng(1)
    market = 0.8 * np.eye(FACTORS, 1)
    loadings = generator.normal(0, 0.4, (FACTORS, assets)) + market
    noise = generator.standard_t(5, (scenarios, assets)) * generator.uniform(0.5, 2, assets)
    means = generator.uniform(0, 0.1, assets)
    returns = means + generator.normal(size=(scenarios, FACTORS)) @ loadings + noise
    header = ",".join(f"a{k + 1}" for k in range(assets))
    np.savetxt(sys.argv[3], np.round(returns, 4), fmt="%.4f", delimiter=",", header=header, comments="")
    print(json.dumps({"scenarios": scenarios}))


if __name__ == "__main__":
    main()
