"""Two silo processes of one thread each beside one, and the same with local threads. Needs redis-server."""
from __future__ import annotations

import json
import socket
import subprocess
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Sequence

from harness import Bench, Run, Table, require_close

SAMPLES = 20_000_000


class Cluster(ExitStack):
    """A Redis and some silos on loopback, which end with the `with` block."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self.bench, self.port = bench, free_port()
        self.address = f"redis://127.0.0.1:{self.port}"
        self.logs: list[Path] = []

    def start(self, command: Sequence[object], ready: str) -> Path:
        log = self.bench.scratch / f"server-{free_port()}.log"
        process = subprocess.Popen([str(word) for word in command], stdout=self.enter_context(log.open("w")))
        self.callback(process.wait)
        self.callback(process.kill)
        deadline = time.monotonic() + 60
        while ready not in log.read_text():
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"{command[0]} did not start: {log.read_text()}")
            time.sleep(0.1)
        return log

    def start_redis(self) -> None:
        options = ["--port", self.port, "--bind", "127.0.0.1", "--save", "", "--dir", self.bench.scratch]
        self.start(["redis-server", *options], "Ready to accept")

    def add_silo(self) -> None:
        ports = ["--port", free_port(), "--gateway-port", free_port(), "--health-port", 0]
        silo = self.bench.cli.with_name("compositeopt-silo")
        self.logs.append(self.start([silo, "--cluster", self.address, "--threads", 1, *ports], "has joined"))

    def solve(self, arguments: Sequence[object]) -> Run:
        return self.bench.median(lambda: self.bench.solve(*arguments, "--cluster", self.address))

    def traffic(self) -> dict[str, Any]:
        """What the latest job's coordinator logged of its queries."""
        lines = [json.loads(line) for log in self.logs for line in log.read_text().splitlines() if "BytesSent" in line]
        return dict(max(lines, key=lambda line: line["Timestamp"])["State"])


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def cases(bench: Bench) -> dict[str, list[object]]:
    substation = bench.instances / "problems" / "reliability" / "substation.yaml"
    ssn = [bench.instances / "smps" / "ssn" / name for name in ("ssn.cor", "ssn.tim", "ssn-sample-1000.sto")]

    # The steps of a two-stage solve depend on its blocks, so every run gets the same ones.
    return {"ssn-sample-1000": [*ssn, "--scenarios-per-grain", 125], f"substation, {SAMPLES:,}": [substation, "--samples", SAMPLES]}


def run(bench: Bench) -> list[Table]:
    speeds: list[list[object]] = []
    traffic: list[list[object]] = []
    for name, arguments in cases(bench).items():
        threads = [bench.median(lambda: bench.solve(*arguments, "--engine", "local", "--threads", count)) for count in (1, 2)]
        with Cluster(bench) as cluster:
            cluster.start_redis()
            silos = []
            for _ in range(2):
                cluster.add_silo()
                silos.append(cluster.solve(arguments))
            sent = cluster.traffic()
        for done in (threads[1], *silos):
            require_close(done.result["objective"], threads[0].result["objective"], 2e-6, name)

        by_threads, by_silos = (pair[0].seconds / pair[1].seconds for pair in (threads, silos))
        speeds.append([name, *(done.seconds for done in (*threads, *silos)), by_threads, by_silos, f"{by_silos / by_threads:.0%}"])
        steps = sum(silos[1].result["iterations"][kind] for kind in ("serious", "null", "backtracking"))
        per_step = [sent[key] / steps for key in ("Rounds", "Calls", "BytesSent", "BytesReceived")]
        traffic.append([name, sent["Blocks"], steps, *per_step])
    return [
        Table("Two silos against one", ["Problem", "1 thread, s", "2 threads, s", "1 silo, s", "2 silos, s", "Speed-up of threads",
                                        "Speed-up of silos", "Share"], speeds),
        Table("Traffic per iteration, on two silos",
              ["Problem", "Blocks", "Iterations", "Round trips", "Calls", "Bytes out", "Bytes back"], traffic),
    ]
