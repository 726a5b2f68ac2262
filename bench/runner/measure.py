"""Runs one cell: every variant once in each pair, in a balanced order."""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from . import profile
from .data import Template, prewarm
from .machine import CPUS
from .named_pools import tables_in_pools
from .options import Options
from .pgbench import Driver
from .plan import Cell, Variant
from .results import ALL_CACHED, Run
from .server import running
from .stats import balanced_order
from .turns import measure_in_turns

DEFAULT_DURATION = 2.0
MAX_WARM_UP_STEPS = 6


@dataclass(frozen=True)
class Lengths:
    """In transactions.  They are the same for all variants, which so do the very same work."""

    warm_up: int
    measured: int


@contextmanager
def _on_one_core(wanted: bool) -> Iterator[None]:
    """A lone client's speed hangs on whether it shares a core with its backend, so settle that."""
    if wanted:
        os.sched_setaffinity(0, CPUS[-1:])
    try:
        yield
    finally:
        os.sched_setaffinity(0, CPUS)


@dataclass
class CellRunner:
    cell: Cell
    template: Template
    options: Options
    session: str
    on_run: Callable[[], None]

    def pairs(self) -> Iterator[list[Run]]:
        """Yields the runs of each pair, once they have all passed their checks."""
        cell = self.cell
        copies = len(cell.variants) if cell.side_by_side else 1
        try:
            if cell.workload.read_only:
                for slot in range(copies):
                    self.template.restore(self._data(slot), cell.io)
            run_pair = self._side_by_side if cell.side_by_side else self._one_by_one
            with _on_one_core(cell.clients == 1 and cell.pool == ALL_CACHED):
                lengths = self._lengths()
                for pair in range(cell.pairs):
                    order = [cell.variants[i] for i in balanced_order(len(cell.variants), pair)]
                    runs = run_pair(pair, order, lengths)
                    names = [variant.name for variant in cell.variants]
                    yield sorted(runs, key=lambda run: names.index(run.variant))
        finally:
            for slot in range(copies):
                shutil.rmtree(self._data(slot), ignore_errors=True)

    def _side_by_side(self, pair: int, order: list[Variant], lengths: Lengths) -> list[Run]:
        """Fresh servers for each pair, since an instance can be lucky for as long as it lives."""
        with ExitStack() as stack:
            drivers = [stack.enter_context(self._started(variant, slot))
                       for slot, variant in enumerate(order)]
            for driver in drivers:
                driver.run(lengths.warm_up, self._seed(pair) + 1)
            figures = measure_in_turns(drivers, lengths.measured, self._seed(pair), self._duration,
                                       with_servers=self.cell.pool != ALL_CACHED)
            for driver in drivers:
                driver.check()
        return [self._run(variant, pair, its) for variant, its in zip(order, figures)]

    def _one_by_one(self, pair: int, order: list[Variant], lengths: Lengths) -> list[Run]:
        runs = []
        for variant in order:
            with self._started(variant, 0) as driver:
                driver.run(lengths.warm_up, self._seed(pair) + 1)
                if self.cell.experiment == "profile":
                    figures = profile.measure(driver, lengths.measured, self._seed(pair))
                else:
                    figures = driver.measure(lengths.measured, self._seed(pair),
                                             latencies=self.cell.experiment == "sizes")
                driver.check()
            runs.append(self._run(variant, pair, figures))
        return runs

    def _lengths(self) -> Lengths:
        """Found on the baseline."""
        cell = self.cell
        with self._started(cell.variants[0], 0) as driver:
            if cell.duration is None and cell.workload.transactions:
                measured = cell.workload.transactions // (2 if self.options.quick else 1)
            else:
                measured = self._calibrate(driver)
            if cell.pool == ALL_CACHED:
                return Lengths(measured // 10, measured)
            # A pool must fill, and turn over, before its policy shows.
            enough_reads = 1.5 * cell.buffers(self.template.pages)
            for step in range(1, MAX_WARM_UP_STEPS + 1):
                driver.run(measured // 2, self.options.seed + step)
                if driver.counters()["reads"] >= enough_reads:
                    break
            return Lengths(driver.transactions_done, measured)

    def _calibrate(self, driver: Driver) -> int:
        """The transactions that take about as long as a run should."""
        count = self.cell.clients
        while True:
            done, tps = driver.run(count, self.options.seed + count)
            if done / tps >= min(self._duration, 1) / 2:
                return max(self.cell.clients, round(tps * self._duration))
            count *= 4

    @contextmanager
    def _started(self, variant: Variant, slot: int) -> Iterator[Driver]:
        cell = self.cell
        if not cell.workload.read_only:
            self.template.restore(self._data(slot), cell.io)
        settings = {
            "max_connections": str(max(100, cell.clients + 10)),
            **cell.workload.settings, **self.options.settings, **variant.settings,
            "shared_buffers": str(cell.buffers(self.template.pages)),
            "debug_io_direct": "data" if cell.io == "direct" else ""}
        if variant.policy:
            settings["bpreplace.policy"] = variant.policy
        patched = variant.policy is not None
        with running(self.template.site, self._data(slot), settings, patched=patched,
                     steered=variant.steered, port=5432 + slot,
                     keep_data=cell.workload.read_only) as server:
            if patched:
                server.query("CREATE EXTENSION IF NOT EXISTS bpreplace", database="postgres")
            with tables_in_pools(server, variant.named_pools):
                if cell.pool == ALL_CACHED:
                    prewarm(server)
                yield Driver(server, cell.workload, cell.clients, self.options.protocol, patched)

    @property
    def _duration(self) -> float:
        return self.cell.duration or DEFAULT_DURATION

    def _data(self, slot: int) -> Path:
        return self.template.site.scratch / f"data-{slot}"

    def _seed(self, pair: int) -> int:
        """Even, which leaves the next number to the warm-up."""
        return 2 * (self.options.seed * 100_000 + pair)

    def _run(self, variant: Variant, pair: int, figures: dict[str, float]) -> Run:
        self.on_run()
        sizes = {"buffers": self.cell.buffers(self.template.pages),
                 "data_pages": self.template.pages}
        return Run(self.session, self.cell.key, variant.name, pair, figures | sizes)
