"""Drives a workload against one server, and measures it by the server's own statistics."""

import json
import math
import re
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .errors import RunFailed
from .machine import CORES
from .server import DATABASE, Server, last_lines, run_program
from .workloads import Workload

# Read from another database, so that looking adds nothing to the workload's reads and hits.
_COUNTERS = f"""
SELECT row_to_json(counters) FROM (
    SELECT blks_read AS reads, blks_hit AS hits, writes.*
    FROM pg_stat_database, (
        SELECT sum(writes) FILTER (WHERE backend_type = 'client backend') AS backend_writes,
            sum(writes) FILTER (WHERE backend_type = 'background writer') AS bgwriter_writes
        FROM pg_stat_io WHERE object = 'relation') writes
    WHERE datname = '{DATABASE}') counters"""
_LOCK_COUNTERS = """
SELECT row_to_json(counters) FROM (
    SELECT acquisitions, contentions, wait_time AS wait_ms, hold_time AS hold_ms
    FROM bpreplace_locks) counters"""


def read_summary(output: str) -> tuple[int, float]:
    """The transactions and their rate, from what pgbench printed, unless any of them failed."""
    done = re.search(r"^number of transactions actually processed: (\d+)(?:/(\d+))?", output, re.M)
    failed = re.search(r"^number of failed transactions: (\d+)", output, re.M)
    rate = re.search(r"^tps = ([0-9.]+)", output, re.M)
    if failed and int(failed[1]) > 0:
        raise RunFailed(f"{failed[1]} transactions failed, by deadlock or serialization failure")
    if not (done and failed and rate) or int(done[1]) == 0 or done[2] not in (None, done[1]):
        raise RunFailed(f"pgbench did not finish its transactions:\n{last_lines(output)}")
    return int(done[1]), float(rate[1])


@dataclass
class Driver:
    server: Server
    workload: Workload
    clients: int
    protocol: str
    patched: bool
    transactions_done: int = 0

    def command(self, transactions: int, seed: int, *options: str) -> list[str | Path]:
        return self._command(seed, f"--transactions={max(1, round(transactions / self.clients))}",
                             *options)

    def _command(self, seed: int, *options: str) -> list[str | Path]:
        # "step" lets a script that counts its transactions go on where the last run stopped.
        variables = {**self.workload.dataset.variables, **self.workload.variables,
                     "clients": self.clients, "step": self.transactions_done // self.clients}
        return [*self.server.client("pgbench"), "--no-vacuum", f"--protocol={self.protocol}",
                f"--client={self.clients}", f"--jobs={min(self.clients, CORES)}",
                f"--random-seed={seed}", *options, *self.workload.scripts,
                *(f"--define={name}={value}" for name, value in variables.items()), DATABASE]

    def run(self, transactions: int, seed: int, *options: str,
            wrapper: Sequence[str] = ()) -> tuple[int, float]:
        return self._run([*wrapper, *self.command(transactions, seed, *options)])

    def run_for(self, seconds: float, seed: int, *options: str) -> tuple[int, float]:
        return self._run(self._command(seed, f"--time={math.ceil(seconds)}", *options))

    def _run(self, command: list[str | Path]) -> tuple[int, float]:
        done, tps = read_summary(run_program(command))
        self.transactions_done += done
        return done, tps

    def measure(self, transactions: int, seed: int, *, latencies: bool = False,
                wrapper: Sequence[str] = ()) -> dict[str, float]:
        log = [f"--log-prefix={self.server.site.scratch}/latency", "--log"] if latencies else []
        before = self.counters()
        try:
            done, tps = self.run(transactions, seed, *log, wrapper=wrapper)
            figures = self.counted_since(before)
            if latencies:
                figures["p99_ms"] = self._p99_ms()
        finally:
            for path in self.server.site.scratch.glob("latency.*"):
                path.unlink()
        return figures | {"transactions": done, "seconds": done / tps}

    def check(self) -> None:
        if self.patched:
            self.server.query("SELECT bpreplace_verify()", database="postgres")
        if self.workload.check:
            faults = self.server.run_files([self.workload.check],
                                           {"transactions": self.transactions_done})
            if faults:
                raise RunFailed(f"the data failed its check:\n{last_lines(faults)}")

    def counters(self) -> dict[str, float]:
        # A backend hands in its statistics as it exits, before it leaves pg_stat_activity.
        queries = [f"SELECT count(*) FROM pg_stat_activity WHERE datname = '{DATABASE}'"
                   " AND backend_type = 'client backend'", _COUNTERS]
        if self.patched:
            queries.append(_LOCK_COUNTERS)
        while True:
            backends, *rows = self.server.query(*queries, database="postgres").splitlines()
            if backends == "0":
                # When steering, the lock's counters are null.
                return {name: float(value) for row in rows
                        for name, value in json.loads(row).items()
                        if value is not None} | {"cpu_ms": self.server.cpu_milliseconds()}
            time.sleep(0.005)

    def counted_since(self, before: dict[str, float]) -> dict[str, float]:
        return {name: count - before[name] for name, count in self.counters().items()}

    def _p99_ms(self) -> float:
        microseconds = sorted(int(line.split()[2])
                              for path in self.server.site.scratch.glob("latency.*")
                              for line in path.read_text().splitlines())
        return microseconds[math.ceil(0.99 * len(microseconds)) - 1] / 1000
