"""Families of models with any number of variables. Their scenarios are sampled, so they need no files of data."""

import random
from collections.abc import Callable

SCENARIOS = 5000

# The hours of a reserve model. Every size is a multiple of it.
HOURS = 25


def returns(assets: int) -> str:
    """Three common factors and a noise of each asset's own, in percent."""
    factors = " + ".join(f"({0.6 * (k == 1)} + 0.5*cos({k}*j*j))*m[{k}]" for k in (1, 2, 3))
    return f"""
variables:
  x: {{size: {assets}, lower: 0}}
scenarios:
  count: {SCENARIOS}
  random:
    e: {{size: {assets}, distribution: "normal(0, 1)"}}
    m: {{size: 3, distribution: "normal(0, 1)"}}
define:
  r[j in 1..{assets}]: 0.1*sin(3*j) + {factors} + (2 + sin(7*j))*e[j]
subject_to: [sum(x) == 1]
"""


def least_cvar(assets: int) -> str:
    return returns(assets) + "minimize: cvar(-sum(r*x), 0.95)\n"


def mean_variance(assets: int) -> str:
    return returns(assets) + "maximize: mean(sum(r*x)) - variance(sum(r*x))\n"


def reserves(variables: int) -> str:
    """Each unit reserves a capacity for each hour. Its output then ramps within that, and load may be shed."""
    units = variables // HOURS
    at, every = f"{HOURS}*(g - 1) + t", f"for g in 1..{units} for t in 1..{HOURS}"
    load = f"{units}*(55 + 20*sin(t/4))*(level + noise[t])"
    ramp = f"y[{at}] - y[{at} - 1]"
    return f"""
variables:
  x: {{size: {units * HOURS}, lower: 0, upper: 100}}
scenarios:
  count: 10
  random:
    level: uniform(0.8, 1.2)
    noise: {{size: {HOURS}, distribution: "uniform(-0.05, 0.05)"}}
recourse:
  operate:
    variables:
      y: {{size: {units * HOURS}, lower: 0}}
      shed: {{size: {HOURS}, lower: 0}}
    minimize: sum((10 + 50*g/{units})*y[{at}] {every}) + 500*sum(shed)
    subject_to:
      - y <= x
      - sum(y[{at}] for g in 1..{units}) + shed[t] >= {load} for t in 1..{HOURS}
      - -20 <= {ramp} <= 20 for g in 1..{units} for t in 2..{HOURS}
minimize: sum((12 - 10*g/{units} + sin(g))*x[{at}] {every}) + mean(operate)
"""


def covering(variables: int) -> str:
    """A sparse linear program with as many rows as variables, each of which five variables nearby can meet."""
    generator = random.Random(1)
    near = [[(row + step) % variables + 1 for step in generator.sample(range(60), 5)] for row in range(variables)]
    return f"""
variables:
  x: {{size: {variables}, lower: 0}}
parameters:
  near: {near}
minimize: sum((1.5 + sin(j*j)/2)*x[j] for j in 1..{variables})
subject_to:
  - sum((1 + sin(k*j)/2)*x[j] for j in near[k]) >= 2 + cos(k) for k in 1..{variables}
"""


def smooth(variables: int) -> str:
    """A convex chain of free variables, with one term that couples them all."""
    links = f"sum((x[j] - x[j + 1])^2 for j in 1..{variables - 1})"
    return f"""
variables:
  x: {{size: {variables}}}
minimize: sum(exp(x[j]) - (2 + sin(j))*x[j] for j in 1..{variables}) + 5*{links} + {variables}*log(sum(exp(x)))
"""


FAMILIES: dict[str, Callable[[int], str]] = {
    "Least CVaR": least_cvar,
    "Mean-variance": mean_variance,
    "Reserves": reserves,
    "Sparse LP": covering,
    "Smooth": smooth,
}
