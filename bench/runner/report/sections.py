"""The sections that compare policies with the unpatched server, and those around them."""

from ..components import COMPONENTS
from ..results import Results, Session
from ..stats import Ratio
from . import plots
from .comparison import (BACKEND_WRITES, BGWRITER_WRITES, CPU, P99, READS, TPS, Comparison, Metric,
                         by_workload, number)
from .document import Block, Entry, Plot, Section, Table


def reading_guide() -> Section:
    return Section("How to read this", [
        "In each pair, every server runs the same seeded transactions on the same data. A figure "
        "is the mean over the pairs. Below it is its ratio to the table's first row.",
        Table("", ["Shown as", "Meaning"], [
            ["ratio× (low–high)", "The geometric mean of the pairs' ratios, and its 95% "
             "confidence interval."],
            ["none (low–high)", "No difference beyond the noise: the interval includes 1, or "
             "the control is as far from 1."],
            ["control", "A second server just like the first row's. Whatever it shows is noise."],
        ])])


def problems(sessions: list[Session]) -> Section:
    rows = [[session.started, subject, problem] for session in sessions
            for subject, problem in session.problems.items()]
    return Section("Missing results", [Table("", ["Started", "What", "Why"], rows)] if rows else [])


def _ratios(cell: Comparison, metric: Metric) -> dict[str, Ratio]:
    return {variant: ratio for variant in cell.variants if (ratio := cell.ratio(variant, metric))}


def cached(cells: list[Comparison]) -> Section:
    blocks: list[Block] = ["Nothing is read, so this shows what a look-up and a hit cost."]
    for cell in cells:
        title = f"{cell.key.workload}, {cell.key.conditions()}: throughput against unpatched"
        rows = {variant: {"": ratio} for variant, ratio in _ratios(cell, TPS).items()}
        blocks += [Plot(f"cached-{cell.key.workload}-{cell.key.clients}", title,
                        plots.intervals({title: rows})), cell.table([TPS], [TPS])]
    return Section("Everything cached", blocks)


def overhead(cells: list[Comparison]) -> Section:
    blocks: list[Block] = ["Throughput with each value of bpreplace.forecast, against off."]
    return Section("The cost of forecasts", blocks + [cell.table([TPS], [TPS]) for cell in cells])


def pools(cells: list[Comparison]) -> Section:
    blocks: list[Block] = [
        "Throughput with the tables spread over eight named pools, against none. The last server "
        "has bpreplace.forecast = shadow, and the others light."]
    return Section("The cost of named pools", blocks + [cell.table([TPS], [TPS]) for cell in cells])


def _against_pool_size(cells: list[Comparison]) -> Plot:
    key = cells[0].key
    panels = []
    for metric in (READS, BACKEND_WRITES, TPS, P99):
        series: dict[str, dict[float, float]] = {}
        for cell in cells:
            for variant in cell.variants:
                series.setdefault(variant, {})[cell.pool_mb] = cell.mean(variant, metric)
        panels.append(plots.Panel(metric.title, series))
    return Plot(f"sizes-{key.workload}-{key.io}-{key.clients}",
                f"{key.workload} against pool size, {key.io_name()}",
                plots.lines(f"pool in MB ({key.workload}, {key.io_name()})", panels))


def sizes(cells: list[Comparison]) -> Section:
    groups = by_workload(cells)
    blocks: list[Block] = [
        "Reads are pages that were not in the pool. With direct I/O they come from the disk; "
        "otherwise the kernel's cache holds all the data. Writes are of tables and indexes."]
    if cells:
        blocks.append(Plot("sizes", "Reads and throughput against unpatched", plots.intervals({
            title: {f"{name}, {cell.key.conditions()}": _ratios(cell, metric)
                    for name, group in groups.items() for cell in group}
            for title, metric in [("Reads against unpatched (fewer is better)", READS),
                                  ("Throughput against unpatched", TPS)]})))
    for group in groups.values():
        for conditions in dict.fromkeys((cell.key.io, cell.key.clients) for cell in group):
            sweep = [cell for cell in group if (cell.key.io, cell.key.clients) == conditions]
            if len(sweep) > 1:
                blocks.append(_against_pool_size(sweep))
            blocks += [cell.table([READS, BACKEND_WRITES, BGWRITER_WRITES, TPS, P99],
                                  [READS, BACKEND_WRITES, TPS, P99]) for cell in sweep]
    return Section("Short of memory", blocks)


def throughput(cells: list[Comparison]) -> Section:
    blocks: list[Block] = [
        "The servers run side by side and take short turns, so that the machine's changing speed "
        "falls on all alike. CPU time is that of all the server's processes, in the kernel too."]
    return Section("Short of memory, in turns", blocks + [
        cell.table([READS, TPS, CPU], [READS, TPS, CPU]) for cell in cells])


def _microseconds(cell: Comparison, variant: str) -> dict[str, float]:
    transactions = cell.total(variant, "transactions")
    return {title: 1000 * cell.total(variant, f"cpu_{name}_ms") / transactions
            for name, title in COMPONENTS.items()}


def profile(cells: list[Comparison]) -> Section:
    blocks: list[Block] = [
        "The server's CPU time in microseconds per transaction, from one run sampled by perf's "
        "cpu-clock. Waiting for the disk or a lock takes no CPU time and is not shown. Functions "
        "are grouped by name, whoever called them: all dynahash searches count as page look-up, "
        "all lightweight locks as locks, and memory allocation and caches as other."]
    if any(cell.total(cell.variants[0], "cpu_kernel_ms") == 0 for cell in cells):
        blocks.append("Where other kernel is 0, perf was not allowed to see the kernel's time.")
    for name, group in by_workload(cells).items():
        bars = {f"{variant}, {cell.key.conditions()}": _microseconds(cell, variant)
                for cell in group for variant in cell.variants}
        blocks.append(Plot(f"profile-{name}", f"CPU time of {name} by component",
                           plots.stacked_bars(f"µs per transaction of {name}", bars)))
        blocks.append(Table(name, ["Server", *COMPONENTS.values(), "total"], [
            [label, *(Entry(number(time)) for time in [*parts.values(), sum(parts.values())])]
            for label, parts in bars.items()]))
    return Section("Where the time goes", blocks)


def circumstances(results: Results) -> Section:
    blocks: list[Block] = []
    for session in results.sessions:
        cells = [str(key) for key, runs in results.cells.items()
                 if runs[0].session == session.started]
        rows = [["Command", session.command], *([*fact] for fact in session.facts.items())]
        if cells and len(cells) < len(results.cells):
            rows.append(["Cells", "\n".join(cells)])
        if session.experiments:
            rows.append(["Experiments without cells", ", ".join(session.experiments)])
        if cells or session.experiments:
            blocks.append(Table("", ["Started", session.started], rows))
    return Section("Hardware and settings", blocks)
