"""A time counts only if its answer is right, and a suite runs only as far as this machine lets it."""

import importlib.util
import sys


class WrongAnswer(Exception):
    """A timed run did not give the right answer, so its time means nothing."""


class Missing(Exception):
    """Something that a measurement needs is not on this machine. The message says how to get it."""


def require(holds: bool, complaint: str) -> None:
    if not holds:
        raise WrongAnswer(complaint)


def relative_error(found: float, expected: float) -> float:
    """The error is absolute where 0 is expected."""
    return abs(found - expected) / (abs(expected) or 1)


def require_close(found: float, expected: float, tolerance: float, what: str) -> None:
    require(relative_error(found, expected) <= tolerance, f"{what}: found {found:.10g}, expected {expected:.10g}")


def need_scipy() -> None:
    if not all(importlib.util.find_spec(package) for package in ("numpy", "scipy")):
        install = f"{sys.executable} -m pip install numpy scipy"
        raise Missing(f"The peers and generators need NumPy and SciPy. Install them with `{install}`.")
