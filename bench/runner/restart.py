"""The experiment "restart": how soon tpcc is back to speed on a cold, autoprewarmed or warm server.

Each server runs the workload, is restarted and runs it again.  Those that save their pages are
then restarted with half the memory.  I/O is direct, as the kernel's cache is empty after a reboot.
"""

import shutil
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from .data import Template, loaded
from .machine import CORES
from .options import Options
from .pgbench import Driver
from .progress import say
from .results import csv_text, read_csv, write_atomically
from .server import Server, Site, running
from .stats import balanced_order
from .workloads import Workload

FILE_NAME = "restart.csv"
COLD, AUTOPREWARM, WARM = SERVERS = ("cold", "autoprewarm", "bpreplace")
SAME_MEMORY, HALF_MEMORY = "same", "half"
POOL_SHARE = 0.5
SECONDS = 30.0
STEPS = 120
# The first minute, at the usual length of a run.
RUNS_WITH_HALF_MEMORY = 2

_WORKLOAD_READS = """
SELECT coalesce(sum(read_bytes), 0)::int8 / 8192 FROM pg_stat_io
WHERE backend_type = 'client backend' AND object = 'relation'"""


class Step(NamedTuple):
    """A stretch of the run that follows a restart."""

    server: str
    pair: int
    memory: str
    end: float  # seconds since the first transaction began
    transactions: int
    run_misses: int  # the workload's own reads, in the whole run


def workload(options: Options) -> Workload:
    return options.workloads["tpcc"]


def _run_for(server: Server, options: Options, seconds: float, seed: int) -> list[float]:
    """Returns when each transaction ended, in seconds since the first began."""
    driver = Driver(server, workload(options), (options.clients or [2 * CORES])[0],
                    options.protocol, patched=False)
    driver.run_for(seconds, seed, f"--log-prefix={server.site.scratch}/latency", "--log")
    spans = []
    for path in server.site.scratch.glob("latency.*"):
        for fields in map(str.split, path.read_text().splitlines()):
            end = int(fields[4]) + int(fields[5]) / 1e6
            spans.append((end - int(fields[2]) / 1e6, end))
        path.unlink()
    driver.counters()  # waits for the backends to hand in their statistics
    start = min(spans)[0]
    return [end - start for _, end in spans]


def _settings(name: str, options: Options, buffers: int) -> dict[str, str]:
    return {**options.settings, "shared_buffers": str(max(buffers, 256)),
            "debug_io_direct": "" if options.io_modes == ["kernel"] else "data",
            **({"shared_preload_libraries": "pg_prewarm"} if name == AUTOPREWARM else {}),
            **({"bpreplace.warm_start": "on"} if name == WARM else {})}


def _run_server(name: str, pair: int, options: Options, template: Template) -> Iterator[Step]:
    data = template.site.scratch / "data-0"
    seconds = options.duration or SECONDS
    buffers = round(POOL_SHARE * template.pages)
    runs = [(None, buffers, 1), (SAME_MEMORY, buffers, 1)]
    if name != COLD:
        runs.append((HALF_MEMORY, buffers // 2, RUNS_WITH_HALF_MEMORY))

    template.restore(data, "direct")
    for number, (memory, size, length) in enumerate(runs):
        with running(template.site, data, _settings(name, options, size), patched=name == WARM,
                     steered=options.modes == ["steering"]) as server:
            before = int(server.query(_WORKLOAD_READS, database="postgres"))
            ends = _run_for(server, options, length * seconds, 10 * (options.seed + pair) + number)
            misses = int(server.query(_WORKLOAD_READS, database="postgres")) - before
        if memory is not None:
            step = length * seconds / STEPS
            counts = Counter(int(end / step) for end in ends)
            yield from (Step(name, pair, memory, (i + 1) * step, counts[i], misses)
                        for i in range(STEPS))
    shutil.rmtree(data)


def run(options: Options, site: Site, empty_cluster: Path) -> None:
    say("Loading the tpcc tables")
    rows: list[list[object]] = [[*Step._fields]]
    with loaded(site, empty_cluster, workload(options).dataset) as template:
        for pair in range(options.pairs or (1 if options.quick else 3)):
            for name in (SERVERS[i] for i in balanced_order(len(SERVERS), pair)):
                say(f"Restarting {name}, round {pair + 1}")
                rows += [[*step] for step in _run_server(name, pair, options, template)]
    write_atomically(options.output / FILE_NAME, csv_text(rows))


def load(directory: Path) -> list[Step]:
    return read_csv(directory / FILE_NAME, lambda row: Step(
        row["server"], int(row["pair"]), row["memory"], float(row["end"]),
        int(row["transactions"]), int(row["run_misses"])))
