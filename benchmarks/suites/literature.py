"""Published minimax, nonlinear, fitting and DC problems, and problems with sets: their times and evaluations of F."""
from __future__ import annotations

import csv

from harness import Bench, Table, require_close

FOLDERS = ("minimax", "nlp", "fit", "recovery", "dc", "sets", "two-stage/irrigation")


def known_answers(bench: Bench) -> list[dict[str, str]]:
    answers: list[dict[str, str]] = []
    for index in sorted((bench.instances / "problems").glob("*.csv")):
        with index.open(newline="") as file:
            answers += csv.DictReader(file)
    return [answer for folder in FOLDERS for answer in answers if answer["model"].startswith(folder)]


def row_of(bench: Bench, answer: dict[str, str]) -> list[object]:
    name, expected = answer["model"].removesuffix(".yaml"), float(answer["objective"])
    done = bench.median(lambda: bench.solve(bench.instances / "problems" / answer["model"], "--engine", "local"))
    found, steps = done.result["objective"], done.result["iterations"]
    require_close(found, expected, float(answer["tolerance"]), name)
    error = abs(found - expected) / (abs(expected) or 1)
    iterations = steps["serious"] + steps["null"] + steps["backtracking"]
    return [name, f"{error:.0e}", iterations, done.result["evaluations"], done.seconds]


def run(bench: Bench) -> list[Table]:
    headers = ["Problem", "Error", "Iterations", "Evaluations of F", "Seconds"]
    return [Table("General composite problems", headers, [row_of(bench, answer) for answer in known_answers(bench)])]
