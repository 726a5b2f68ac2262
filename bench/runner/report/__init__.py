"""Draws the report from the saved results alone."""

from .. import balance, forecast, memory, restart
from ..results import Results, csv_text, write_atomically
from . import accuracy, balancing, device_reads, locking, restarting, sections
from .comparison import METRICS, Comparison
from .document import Plot, Section, Table, to_html, to_markdown


def _summary_rows(cells: list[Comparison]) -> list[list[object]]:
    rows: list[list[object]] = [["experiment", "workload", "pool", "io", "clients", "variant",
                                 "pairs", "metric", "mean", "ratio", "low", "high", "beyond_noise"]]
    for cell in cells:
        for variant in cell.variants:
            for metric in filter(lambda metric: cell.has(variant, metric), METRICS):
                ratio = cell.ratio(variant, metric)
                numbers = [cell.mean(variant, metric), ratio and ratio.value,
                           *(ratio and ratio.interval or (None, None))]
                rows.append([*cell.key, variant, cell.pairs, metric.name,
                             *("" if number is None else f"{number:.6g}" for number in numbers),
                             int(cell.differs(variant, metric))])
    return rows


def _digest(cells: list[Comparison]) -> str:
    """For the terminal."""
    lines = []
    for cell in cells:
        shown = [metric for metric in METRICS if metric.name == "tps"
                 or metric.name == "reads" and cell.key.experiment in ("sizes", "throughput")
                 or metric.name == "cpu_ms" and cell.key.experiment == "throughput"]
        if cell.key.experiment != "profile":
            lines.append(f"{cell.key}, against {cell.variants[0]}")
            lines += [f"    {variant:24}" + "".join(
                f"{metric.name} {cell.verdict(variant, metric):28}" for metric in shown).rstrip()
                for variant in cell.variants[1:]]
    return "\n".join(lines)


def write_report(results: Results) -> str:
    """Writes the files, and returns the main ratios as text."""
    cells = [Comparison(runs) for runs in results.cells.values()]
    estimates = forecast.load(results.directory)
    readings = balance.load(results.directory)
    steps = restart.load(results.directory)
    measurements = memory.load(results.directory)

    def of(experiment: str) -> list[Comparison]:
        return [cell for cell in cells if cell.key.experiment == experiment]

    cores = {session.started: session.cores for session in results.sessions}
    document: list[Section] = [section for section in [
        sections.reading_guide(), sections.problems(results.sessions),
        device_reads.section(measurements), sections.cached(of("cached")),
        sections.sizes(of("sizes")), sections.throughput(of("throughput")),
        locking.locks(of("locks")),
        locking.batches(of("batches")), locking.projection(of("locks"), cores),
        sections.overhead(of("overhead")), sections.pools(of("pools")),
        balancing.section(readings), restarting.section(steps),
        sections.profile(of("profile")), accuracy.section(estimates),
        sections.circumstances(results),
    ] if any(isinstance(block, Table) for block in section.blocks)]

    plots = results.directory / "plots"
    plots.mkdir(exist_ok=True)
    for block in (block for section in document for block in section.blocks):
        if isinstance(block, Plot):
            write_atomically(plots / block.file_name, block.svg)
    write_atomically(results.directory / "summary.csv", csv_text(_summary_rows(cells)))
    write_atomically(results.directory / "report.md", to_markdown(document))
    write_atomically(results.directory / "report.html", to_html(document))
    return "\n".join(filter(None, [_digest(cells), *accuracy.digest(estimates),
                                   *balancing.digest(readings), *restarting.digest(steps),
                                   *device_reads.digest(measurements)]))
