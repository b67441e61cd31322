"""A cluster whose processes are killed, and started again as a supervisor would."""

import json
import random
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from harness.checks import require
from harness.servers import Cluster

SILOS = 3

# What Redis has acknowledged must survive it.
DURABLE = ("--appendonly", "yes", "--appendfsync", "always")

# Light jobs would end before their second checkpoint at the usual interval.
FREQUENT_CHECKPOINTS = ("--checkpoint-interval", "0.2s")

POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Footprint:
    """What the cluster holds. The silo is the one that is never killed, and its memory is the resident set."""

    keys: frozenset[str]
    redis_megabytes: float
    silo_megabytes: float

    def __str__(self) -> str:
        redis = f"{len(self.keys)} keys and {self.redis_megabytes:.1f} MB in Redis"
        return f"{redis}, {self.silo_megabytes:.0f} MB in the silo"


class SupervisedCluster(Cluster):
    """Its first silo is spared, so that a leak has the whole run to show in."""

    def __init__(self, program: Path, scratch: Path) -> None:
        super().__init__(program, scratch)
        self.exits = 0

    def start_all(self) -> None:
        self.redis = self.start_redis(*DURABLE)
        self.spared = self.add_silo(*FREQUENT_CHECKPOINTS)
        self.others = [self.add_silo(*FREQUENT_CHECKPOINTS) for _ in range(SILOS - 1)]

    def kill_one(self, chance: random.Random) -> str:
        victim = chance.choice([self.redis, *self.others])
        victim.kill()
        victim.wait()
        if victim is self.redis:
            self.redis = self.start_redis(*DURABLE)
            return "Redis"
        self.replace(victim)
        return "a silo"

    def replace(self, silo: subprocess.Popen[bytes]) -> None:
        self.others[self.others.index(silo)] = self.add_silo(*FREQUENT_CHECKPOINTS, waits=False)

    def supervise(self, seconds: float, until: Callable[[], bool] = lambda: False) -> None:
        """Replaces silos that end by themselves, for a time or until a condition holds."""
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline and not until():
            require(self.spared.poll() is None, "the silo that was spared has ended")
            for silo in [silo for silo in self.others if silo.poll() is not None]:
                self.exits += 1
                self.replace(silo)
            time.sleep(POLL_SECONDS)

    def is_busy(self) -> bool:
        """Whether the logs show a job that has started and not finished."""
        lines = [line for log in self.logs for line in log.read_text().splitlines(True) if '"Message":"Job ' in line]
        events = [json.loads(line)["State"] for line in lines if line.endswith("\n")]
        started = {event["Job"] for event in events if "Start" in event}
        finished = {event["Job"] for event in events if "Outcome" in event}
        return bool(started - finished)

    def footprint(self) -> Footprint:
        def output(*words: object) -> str:
            return subprocess.run([str(word) for word in words], capture_output=True, text=True, check=True).stdout

        keys = output("redis-cli", "-p", self.port, "keys", "*").split()
        report = output("redis-cli", "-p", self.port, "info", "memory").splitlines()
        memory = dict(line.split(":", 1) for line in report if ":" in line)
        kilobytes = int(output("ps", "-o", "rss=", "-p", self.spared.pid))
        return Footprint(frozenset(keys), int(memory["used_memory"]) / 2**20, kilobytes / 2**10)
