#!/usr/bin/env python3
"""Run many mixed jobs on a cluster while its silos and its Redis are killed at random.

No job may be lost or wrong, and once all are deleted, Redis and a silo's memory must be where they began.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from harness.checks import Missing, WrongAnswer, require
from harness.runs import measure, publish
from harness.supervised import Footprint, SupervisedCluster
from instances.mixed import Kind, write_kinds

# The jobs that are submitted between two kills.
BURST = 10

# The clients at work at once, which keeps a queue before the silos.
CLIENTS = 3

# A kill waits this long for a job to be running, so that it disturbs one.
AIM_SECONDS = 10

# Jobs that take this long after the last kill are lost: recovery takes under a minute.
LOST_SECONDS = 600

# A silo collects its garbage within 10 s of its last job.
IDLE_SECONDS = 15

# Two solves that are each within the default tolerance of the optimum differ by at most this share.
AGREEMENT = 2e-6

# Redis keeps a row for each dead silo, and statistics for each command. That is less than any table here.
REDIS_SLACK_MEGABYTES = 1

# A silo's code grows as it is compiled and optimised. Keeping the scenarios of a tenth of the jobs would take more.
SILO_SLACK_MEGABYTES = 40


class Soak:
    """The jobs of one run. Each is compared with a solve of its kind that nothing disturbed."""

    def __init__(self, program: Path, cluster: SupervisedCluster, kinds: list[Kind], seed: int) -> None:
        self.program = program
        self.cluster = cluster
        self.kinds = kinds
        self.random = random.Random(seed)
        self.jobs: dict[str, Kind] = {}
        self.kills: list[str] = []
        local = ["--engine", "local", "--json"]
        self.calm = {kind: measure([program, "solve", kind.model, *local]).result for kind in kinds}

    def ask(self, *words: object) -> str:
        """Runs a command again while it cannot reach the cluster, as a user would."""
        command = [str(word) for word in (self.program, *words, "--cluster", self.cluster.address)]
        deadline = time.monotonic() + LOST_SECONDS
        while (run := subprocess.run(command, capture_output=True, text=True)).returncode != 0:
            is_outage = "cannot reach" in run.stderr or "no silo" in run.stderr
            require(is_outage and time.monotonic() < deadline, f"`{' '.join(command)}` failed: {run.stderr}")
        return run.stdout

    def submit(self, job: str) -> None:
        self.ask("submit", self.jobs[job].model, "--job-id", job)

    def warm_up(self) -> Footprint:
        """Runs a job of each kind, so that the silos have loaded their code."""
        for number, kind in enumerate(self.kinds):
            self.jobs[f"warm-{number}"] = kind
            self.submit(f"warm-{number}")
        self.check()
        return self.clear()

    def disturb(self, count: int, period: float) -> None:
        self.jobs = {f"job-{number}": self.random.choice(self.kinds) for number in range(count)}
        names = list(self.jobs)
        with ThreadPoolExecutor(CLIENTS) as clients:
            for first in range(0, count, BURST):
                due = time.monotonic() + period
                submissions = [clients.submit(self.submit, job) for job in names[first : first + BURST]]
                self.cluster.supervise(AIM_SECONDS, until=self.cluster.is_busy)
                self.kills.append(self.cluster.kill_one(self.random))
                self.cluster.supervise(due - time.monotonic())
                for submission in submissions:
                    self.cluster.supervise(LOST_SECONDS, until=submission.done)
                    submission.result()
                print(f"{first + len(submissions)} jobs submitted; killed {self.kills[-1]}", file=sys.stderr)

    def check(self) -> list[dict[str, Any]]:
        """Waits for every job, and gives their statuses if all are right."""
        deadline = time.monotonic() + LOST_SECONDS
        while True:
            self.cluster.supervise(LOST_SECONDS, until=lambda: not self.cluster.is_busy())
            listed = list(json.loads(self.ask("jobs", "--json")))
            unfinished = [job["id"] for job in listed if job["state"] != "finished"]
            if not unfinished:
                break
            require(time.monotonic() < deadline, f"{unfinished} never finished")

        lost = set(self.jobs) - {job["id"] for job in listed}
        require(not lost, f"{sorted(lost)} were lost")
        for job in listed:
            kind = self.jobs[job["id"]]
            calm = self.calm[kind]
            margin = 0 if kind.is_formula else AGREEMENT * abs(calm["objective"])
            require(job["status"] == calm["status"], f"{job['id']} ended {job['status']}")
            require(abs(job["objective"] - calm["objective"]) <= margin, f"{job['id']} has another objective")
        return listed

    def clear(self) -> Footprint:
        self.ask("delete", *self.jobs)
        self.cluster.supervise(IDLE_SECONDS)
        return self.cluster.footprint()


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--program", type=Path, help="a built compositeopt with its silo beside it, instead of publishing one")
    add("--jobs", type=int, default=100, help="100 by default")
    add("--period", type=float, default=20, metavar="SECONDS", help="the time between kills, 20 by default")
    add("--seed", type=int, default=1, help="chooses the jobs and the victims")
    return parser.parse_args()


def main() -> None:
    arguments = read_arguments()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        program = (arguments.program or publish("src/Cli", scratch / "cli") / "compositeopt").resolve()
        with SupervisedCluster(program, scratch) as cluster:
            cluster.start_all()
            soak = Soak(program, cluster, write_kinds(scratch), arguments.seed)
            before = soak.warm_up()
            soak.disturb(arguments.jobs, arguments.period)
            jobs = soak.check()
            loaded = cluster.footprint()
            after = soak.clear()

    resumed = sum(job["starts"] > 1 for job in jobs)
    of_redis = soak.kills.count("Redis")
    print(f"{len(jobs)} jobs, none lost and none wrong; {resumed} resumed after a failure.")
    print(f"{len(soak.kills)} kills, {of_redis} of them of Redis; {cluster.exits} silos ended by themselves.")
    for moment, footprint in (("Before", before), ("With the jobs", loaded), ("After", after)):
        print(f"{moment}: {footprint}")
    require(after.keys == before.keys, f"Redis is left with {sorted(after.keys - before.keys)}")
    require(after.redis_megabytes <= before.redis_megabytes + REDIS_SLACK_MEGABYTES, "Redis has grown")
    require(after.silo_megabytes <= before.silo_megabytes + SILO_SLACK_MEGABYTES, "the silo has grown")


if __name__ == "__main__":
    try:
        main()
    except (Missing, WrongAnswer, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")
