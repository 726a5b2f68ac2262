"""The figures of one cell, and each variant's ratio to the baseline."""

import statistics
from collections import Counter
from dataclasses import dataclass

from ..results import CONTROL, Run
from ..stats import Ratio, paired_ratio
from ..workloads import PAGES_PER_MB
from .document import Entry, Table


@dataclass(frozen=True)
class Metric:
    name: str
    title: str
    numerator: str
    denominator: str
    factor: float = 1
    more_is_better: bool = False


TPS = Metric("tps", "Transactions per second", "transactions", "seconds", more_is_better=True)
READS = Metric("reads", "Reads per transaction", "reads", "transactions")
BACKEND_WRITES = Metric("backend_writes", "Backends' writes per transaction", "backend_writes",
                        "transactions")
BGWRITER_WRITES = Metric("bgwriter_writes", "Background writer's writes per transaction",
                         "bgwriter_writes", "transactions")
CPU = Metric("cpu_ms", "Server's CPU time per transaction, ms", "cpu_ms", "transactions")
P99 = Metric("p99_ms", "p99 latency, ms", "p99_ms", "runs")
ACQUISITIONS = Metric("acquisitions", "Acquisitions per million accesses", "acquisitions",
                      "accesses", 1e6)
CONTENTIONS = Metric("contentions", "Contentions per million accesses", "contentions",
                     "accesses", 1e6)
HOLD = Metric("hold_ns", "Lock held per access, ns", "hold_ms", "accesses", 1e6)
METRICS = [TPS, READS, BACKEND_WRITES, BGWRITER_WRITES, CPU, P99, ACQUISITIONS, CONTENTIONS, HOLD]


def number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 or value == 0 else f"{value:#.3g}".rstrip(".")


class Comparison:
    def __init__(self, runs: list[Run]) -> None:
        self.key = runs[0].cell
        self.session = runs[0].session
        self.pool_mb = runs[0].figures["buffers"] / PAGES_PER_MB
        self.data_mb = runs[0].figures["data_pages"] / PAGES_PER_MB
        self._sums: dict[str, dict[int, Counter[str]]] = {}
        for run in runs:
            accesses = run.figures["reads"] + run.figures["hits"]
            self._sums.setdefault(run.variant, {}).setdefault(run.pair, Counter()).update(
                {**run.figures, "accesses": accesses, "runs": 1})
        self.variants = list(self._sums)
        self.pairs = len(self._sums[self.variants[0]])

    def has(self, variant: str, metric: Metric) -> bool:
        return variant in self._sums and all(
            metric.numerator in sums and sums[metric.denominator]
            for sums in self._sums[variant].values())

    def total(self, variant: str, figure: str) -> float:
        return sum(sums[figure] for sums in self._sums[variant].values())

    def _by_pair(self, variant: str, metric: Metric) -> dict[int, float]:
        return {pair: metric.factor * sums[metric.numerator] / sums[metric.denominator]
                for pair, sums in self._sums[variant].items()}

    def mean(self, variant: str, metric: Metric) -> float:
        return statistics.fmean(self._by_pair(variant, metric).values())

    def ratio(self, variant: str, metric: Metric) -> Ratio | None:
        baseline = self.variants[0]
        if variant == baseline or not (self.has(variant, metric) and self.has(baseline, metric)):
            return None
        ours, theirs = self._by_pair(variant, metric), self._by_pair(baseline, metric)
        pairs = sorted(ours.keys() & theirs.keys())
        return paired_ratio([ours[pair] for pair in pairs], [theirs[pair] for pair in pairs])

    def differs(self, variant: str, metric: Metric) -> bool:
        ratio = self.ratio(variant, metric)
        control = None if variant == CONTROL else self.ratio(CONTROL, metric)
        return ratio is not None and ratio.stands_out(control)

    def verdict(self, variant: str, metric: Metric) -> str:
        ratio = self.ratio(variant, metric)
        if ratio is None:
            return ""
        if ratio.interval is None:
            return "unknown (one pair)"
        difference = f"{ratio.value:.3f}×" if self.differs(variant, metric) else "none"
        return f"{difference} ({ratio.interval[0]:.3f}–{ratio.interval[1]:.3f})"

    def entry(self, variant: str, metric: Metric, compared: bool = True) -> Entry:
        if not self.has(variant, metric):
            return Entry("–")
        mean = number(self.mean(variant, metric))
        ratio = self.ratio(variant, metric)
        if not compared or ratio is None:
            return Entry(mean)
        tone = "better" if (ratio.value > 1) == metric.more_is_better else "worse"
        return Entry(mean, self.verdict(variant, metric),
                     tone if self.differs(variant, metric) and variant != CONTROL else "")

    def caption(self) -> str:
        return (f"{self.key.workload}, {self.key.conditions()} ({number(self.pool_mb)} MB "
                f"for {number(self.data_mb)} MB of data; "
                f"{self.pairs} pair{'s' * (self.pairs != 1)})")

    def table(self, metrics: list[Metric], compared: list[Metric]) -> Table:
        return Table(self.caption(), ["Server", *(metric.title for metric in metrics)], [
            [variant, *(self.entry(variant, metric, metric in compared) for metric in metrics)]
            for variant in self.variants])


def by_workload(cells: list[Comparison]) -> dict[str, list[Comparison]]:
    groups: dict[str, list[Comparison]] = {}
    for cell in cells:
        groups.setdefault(cell.key.workload, []).append(cell)
    return {name: sorted(group, key=lambda cell: (cell.key.io, cell.key.clients, cell.pool_mb))
            for name, group in groups.items()}
