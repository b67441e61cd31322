"""A cluster on loopback: a Redis, and silos of one thread each."""

import json
import os
import shutil
import socket
import subprocess
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from harness.checks import Missing

# A server is ready within a few seconds even on a busy machine, so one that takes this long has failed.
START_SECONDS = 60


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


class Cluster(ExitStack):
    """Its processes end with the `with` block. `variables` are added to their environment."""

    def __init__(self, program: Path, scratch: Path, variables: Mapping[str, str] | None = None) -> None:
        super().__init__()
        self.scratch = scratch
        self.environment = {**os.environ, **(variables or {})}
        self.silo = program.with_name("compositeopt-silo")
        self.port = free_port()
        self.address = f"redis://127.0.0.1:{self.port}"
        self.logs: list[Path] = []
        if shutil.which("redis-server") is None:
            raise Missing("A cluster needs `redis-server` on the PATH. On Debian, run `apt install redis-server`.")
        if not self.silo.exists():
            raise Missing(f"A cluster needs {self.silo}. Name a published program, which has it beside it.")

    def start_redis(self, *more: str) -> subprocess.Popen[bytes]:
        options = ["--port", self.port, "--bind", "127.0.0.1", "--save", "", "--dir", self.scratch, *more]
        return self.start(["redis-server", *options], "Ready to accept")[0]

    def add_silo(self, *more: str, waits: bool = True) -> subprocess.Popen[bytes]:
        ports = ["--port", free_port(), "--gateway-port", free_port(), "--health-port", 0]
        command = [self.silo, "--cluster", self.address, "--threads", 1, *ports, *more]
        process, log = self.start(command, "has joined" if waits else "")
        self.logs.append(log)
        return process

    def traffic(self) -> dict[str, Any]:
        """What the coordinator of the latest job logged about its queries."""
        lines = [line for log in self.logs for line in log.read_text().splitlines() if "BytesSent" in line]
        return dict(max(map(json.loads, lines), key=lambda entry: entry["Timestamp"])["State"])

    def start(self, command: Sequence[object], ready: str) -> tuple[subprocess.Popen[bytes], Path]:
        """Starts a server, waits until its log says `ready`, and gives it with the path of that log."""
        log = self.scratch / f"server-{time.monotonic_ns()}.log"
        output = self.enter_context(log.open("w"))
        process = subprocess.Popen([str(word) for word in command], stdout=output, env=self.environment)
        self.callback(process.wait)
        self.callback(process.kill)
        deadline = time.monotonic() + START_SECONDS
        while ready not in log.read_text():
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"{command[0]} did not start: {log.read_text()}")
            time.sleep(0.1)
        return process, log
