"""The section on the experiment "memory"."""

from collections.abc import Callable
from statistics import fmean

from ..memory import Measurement
from ..workloads import PAGES_PER_MB
from . import plots
from .comparison import number
from .document import Block, Entry, Plot, Section, Table

_PAGES_READ = "Device: pages read per transaction"
_THROUGHPUT = "Transactions per second"
_FIGURES: dict[str, Callable[[Measurement], float]] = {
    _PAGES_READ: lambda run: run.device_read_pages / run.transactions,
    "Read requests per transaction": lambda run: run.device_reads / run.transactions,
    "Pages written per transaction": lambda run: run.device_written_pages / run.transactions,
    "Misses per transaction": lambda run: run.misses / run.transactions,
    _THROUGHPUT: lambda run: run.transactions / run.seconds}

# By buffers and server, then by figure.
_Means = dict[tuple[int, str], dict[str, float]]


def _by_workload(runs: list[Measurement]) -> dict[str, list[Measurement]]:
    return {name: [run for run in runs if run.workload == name]
            for name in dict.fromkeys(run.workload for run in runs)}


def _means(runs: list[Measurement]) -> _Means:
    """The baseline comes first: the unpatched server with the fewest buffers."""
    cases = sorted({(run.buffers, run.server) for run in runs},
                   key=lambda case: (case[0], case[1] != "unpatched", case[1]))
    return {case: {title: fmean(figure(run) for run in runs if (run.buffers, run.server) == case)
                   for title, figure in _FIGURES.items()} for case in cases}


def _ratio(means: _Means, case: tuple[int, str], title: str) -> str:
    baseline = next(iter(means.values()))[title]
    return f"{means[case][title] / baseline:.3f}×" if baseline else ""


def digest(runs: list[Measurement]) -> list[str]:
    """For the terminal."""
    lines = []
    for name, group in _by_workload(runs).items():
        means = _means(group)
        lines.append(f"memory: {name}, against unpatched with the fewest buffers")
        lines += [f"    {case[1]:24}{case[0] // PAGES_PER_MB:6}MB  device reads "
                  f"{_ratio(means, case, _PAGES_READ):8} tps {_ratio(means, case, _THROUGHPUT)}"
                  for case in list(means)[1:]]
    return lines


def section(runs: list[Measurement]) -> Section:
    blocks: list[Block] = [
        "Every server has the same memory for shared_buffers, its processes and the kernel's "
        "cache. fsync, autovacuum and checkpoints are on. Reads and writes are those of the whole "
        "device, with read-ahead and WAL. There is no control, and ratios are to the first row."]
    for name, group in _by_workload(runs).items():
        means = _means(group)
        panels = [plots.Panel(title, {
            server: {buffers / PAGES_PER_MB: figures[title]
                     for (buffers, other), figures in means.items() if other == server}
            for _, server in means}) for title in (_PAGES_READ, _THROUGHPUT)]
        blocks += [
            Plot(f"memory-{name}", f"{name} against shared_buffers, with the same memory",
                 plots.lines(f"shared_buffers in MB, of {group[0].memory_mb:,}", panels)),
            Table(f"{name} ({group[0].memory_mb:,} MB of memory for {group[0].data_mb:,} MB of "
                  "data)", ["Server", "shared_buffers", *_FIGURES],
                  [[case[1], Entry(f"{case[0] // PAGES_PER_MB:,}MB"),
                    *(Entry(number(mean), _ratio(means, case, title))
                      for title, mean in figures.items())] for case, figures in means.items()])]
    return Section("The same memory", blocks)
