"""The experiment "memory": the same memory for every server, and data several times as large.

Whatever shared_buffers leaves is the kernel's cache, so reads and writes are counted at the device.
The data is too large to restore, and each run goes on with what the last one left.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from .data import Template, loaded
from .errors import Refusal
from .machine import CORES, device_counters
from .memory_limit import check_limit, memory_limited_to
from .options import Options, buffers_of
from .pgbench import Driver
from .plan import Variant, against_unpatched
from .preflight import check_disk
from .progress import say
from .results import CONTROL, csv_text, read_csv, write_atomically
from .server import Site, running
from .stats import balanced_order
from .workloads import PAGES_PER_MB, Workload, built_in

FILE_NAME = "memory.csv"
USUAL_WORKLOADS = ["zipf", "tpcc", "reports"]
USUAL_POOLS = ["25%", "50%", "75%", "80%"]
DATA_PER_MEMORY = 4
SECONDS = 180.0
# Enough to fill any pool and turn it over, before which "adaptive" evicts as stock does.
WARM_UP_MISSES_PER_PAGE_OF_MEMORY = 2.5
WARM_UP_STEPS_PER_RUN = 3
MAX_WARM_UP_STEPS = 8 * WARM_UP_STEPS_PER_RUN
# PostgreSQL's defaults, but for checkpoints, of which every run is to have its share.
PRODUCTION_SETTINGS = {
    "fsync": "on", "synchronous_commit": "on", "full_page_writes": "on", "wal_init_zero": "on",
    "autovacuum": "on", "checkpoint_timeout": "1min", "max_wal_size": "4GB"}


class Measurement(NamedTuple):
    workload: str
    server: str
    pair: int
    memory_mb: int
    data_mb: int
    buffers: int
    transactions: int
    seconds: float
    misses: int
    device_reads: int  # requests
    device_read_pages: int
    device_written_pages: int  # WAL too


def workloads(options: Options) -> list[Workload]:
    data_mb = DATA_PER_MEMORY * options.memory_mb * options.scale
    usual = built_in(1)
    chosen = []
    for name in options.chosen_workloads or USUAL_WORKLOADS:
        own = name not in usual
        chosen.append(options.workloads[name] if own
                      else built_in(data_mb / usual[name].dataset.megabytes)[name])
    return chosen


def _pool_sizes(options: Options) -> list[int]:
    """A share is one of the memory.  The smallest comes first, as it is the baseline's."""
    return sorted({max(buffers_of(pool, options.memory_mb * PAGES_PER_MB), 256)
                   for pool in options.pools or USUAL_POOLS})


def check(options: Options, scratch: Path) -> None:
    check_limit(options.memory_mb)
    if _pool_sizes(options)[-1] > 0.9 * options.memory_mb * PAGES_PER_MB:
        raise Refusal("POOLS must leave a tenth of MEMORY to the server's processes.")
    device_counters(scratch)
    for workload in workloads(options):
        # Indexes are sorted on disk, and WAL needs room too.
        check_disk(workload.name, 1.5 * workload.dataset.megabytes, scratch)


def _warm_up(driver: Driver, wanted_misses: float, seconds: float, seed: int) -> None:
    start = driver.counters()
    for step in range(MAX_WARM_UP_STEPS):
        driver.run_for(seconds / WARM_UP_STEPS_PER_RUN, seed + 1 + step)
        if driver.counted_since(start)["reads"] >= wanted_misses:
            return
    say("The warm-up has ended before the cache had turned over. Raise DURATION.")


def _measure(template: Template, workload: Workload, options: Options, variant: Variant,
             buffers: int, pair: int) -> Measurement:
    settings = {**PRODUCTION_SETTINGS, **workload.settings, **options.settings,
                "shared_buffers": str(buffers),
                **({"bpreplace.policy": variant.policy} if variant.policy else {})}
    seconds = options.duration or SECONDS
    seed = (MAX_WARM_UP_STEPS + 1) * (options.seed * 100_000 + pair)

    template.uncache()
    with running(template.site, template.directory, settings, patched=variant.policy is not None,
                 steered=variant.steered) as server:
        driver = Driver(server, workload, (options.clients or [2 * CORES])[0], options.protocol,
                        patched=False)
        memory_pages = min(options.memory_mb * PAGES_PER_MB, template.pages)
        _warm_up(driver, WARM_UP_MISSES_PER_PAGE_OF_MEMORY * memory_pages, seconds, seed)
        counts, device = driver.counters(), device_counters(template.directory)
        done, tps = driver.run_for(seconds, seed)
        reads, read_pages, written_pages = (
            after - before for before, after in zip(device, device_counters(template.directory)))
        misses = int(driver.counted_since(counts)["reads"])
    return Measurement(workload.name, variant.name, pair, options.memory_mb,
                       template.pages // PAGES_PER_MB, buffers, done, done / tps, misses, reads,
                       read_pages, written_pages)


def _run_workload(template: Template, workload: Workload,
                  options: Options) -> Iterator[Measurement]:
    cases = [(variant, buffers) for buffers in _pool_sizes(options)
             for variant in against_unpatched(options, options.policies or ["adaptive"])
             if variant.name != CONTROL]
    with memory_limited_to(options.memory_mb) as check_still_limited:
        for pair in range(options.pairs or 1):
            for variant, buffers in (cases[i] for i in balanced_order(len(cases), pair)):
                say(f"{workload.name}: {variant.name} with {buffers // PAGES_PER_MB}MB")
                measurement = _measure(template, workload, options, variant, buffers, pair)
                check_still_limited()
                yield measurement


def run(options: Options, site: Site, empty_cluster: Path) -> None:
    """Replaces the results of each workload that it completes."""
    for workload in workloads(options):
        say(f"Loading the {workload.dataset.name} tables")
        with loaded(site, empty_cluster, workload.dataset) as template:
            measurements = list(_run_workload(template, workload, options))
        kept = [row for row in load(options.output) if row.workload != workload.name]
        write_atomically(options.output / FILE_NAME, csv_text(
            [[*row] for row in [Measurement._fields, *kept, *measurements]]))


def load(directory: Path) -> list[Measurement]:
    return read_csv(directory / FILE_NAME, lambda row: Measurement(
        **{name: kind(row[name]) for name, kind in Measurement.__annotations__.items()}))
