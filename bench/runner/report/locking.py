"""The sections on the policy lock: BP-Wrapper's experiment, and its projection to more cores."""

from ..projection import Projection, project
from ..results import CONTROL
from . import plots
from .comparison import ACQUISITIONS, CONTENTIONS, HOLD, TPS, Comparison, by_workload, number
from .document import Block, Entry, Plot, Section, Table

_METRICS = [ACQUISITIONS, CONTENTIONS, HOLD, TPS]
_PROJECTED_CORES = (16, 64, 256)


def _lines(x_title: str, points: dict[str, dict[float, tuple[Comparison, str]]]) -> str:
    """Each point of each series names the cell and variant to take its figures from."""
    return plots.lines(x_title, [
        plots.Panel(metric.title, {
            name: {x: cell.mean(variant, metric) for x, (cell, variant) in series.items()
                   if cell.has(variant, metric)}
            for name, series in points.items()}, logarithmic=metric in (ACQUISITIONS, CONTENTIONS))
        for metric in _METRICS])


def locks(cells: list[Comparison]) -> Section:
    blocks: list[Block] = [
        "BP-Wrapper's experiment, with everything cached. CLOCK takes no lock on a hit, and is "
        "the mark to reach. Plain 2Q takes its lock on every hit; with batching it queues up to "
        "64. A contention is a request for the lock that had to wait."]
    for name, group in by_workload(cells).items():
        if len(group) > 1:
            blocks.append(Plot(f"locks-{name}", f"Locking on {name} against clients", _lines(
                f"clients ({name})",
                {variant: {cell.key.clients: (cell, variant) for cell in group}
                 for variant in group[0].variants if variant != CONTROL})))
        blocks += [cell.table(_METRICS, [TPS]) for cell in group]
    return Section("The policy lock", blocks)


def _fewer_contentions(cell: Comparison, variant: str) -> Entry:
    """All variants make the same accesses, so their totals compare directly."""
    unbatched = cell.total(cell.variants[0], "contentions")
    ours = cell.total(variant, "contentions")
    if variant == cell.variants[0] or unbatched == 0:
        return Entry("–")
    return Entry(f"{number(unbatched / ours)}×" if ours else f"none left of {unbatched:,.0f}")


def batches(cells: list[Comparison]) -> Section:
    blocks: list[Block] = ["2Q with prefetching, and the threshold at half the batch size."]
    for cell in cells:
        key = cell.key
        blocks.append(Plot(f"batches-{key.workload}-{key.clients}", "Locking against batch size",
                           _lines(f"batch size ({key.workload})", {"2q": {
                               int(variant.split()[1]): (cell, variant)
                               for variant in cell.variants if variant != CONTROL}})))
        table = cell.table(_METRICS, [TPS])
        blocks.append(Table(table.caption, [*table.header, "Fewer contentions than batch 1"], [
            [*row, _fewer_contentions(cell, variant)]
            for variant, row in zip(cell.variants, table.rows)]))
    return Section("Batch size", blocks)


def _hold_ns(cell: Comparison, variant: str) -> float:
    return 1e6 * cell.total(variant, "hold_ms") / cell.total(variant, "acquisitions")


def _model(alone: Comparison, holding: Comparison, variant: str, cores: int) -> Projection:
    """The work between acquisitions is a lone client's, and the hold time that of "holding"."""
    cycle_ns = 1e9 * alone.total(variant, "seconds") / alone.total(variant, "acquisitions")
    return project(cycle_ns - _hold_ns(alone, variant), _hold_ns(holding, variant), cores)


def _check(alone: Comparison, together: Comparison, variants: list[str]) -> Table:
    cores = together.key.clients
    rows: list[list[str | Entry]] = []
    for variant in variants:
        model = _model(alone, together, variant, cores)
        waited = together.total(variant, "contentions") / together.total(variant, "acquisitions")
        rows.append([variant, *(Entry(number(value)) for value in [
            _hold_ns(alone, variant), _hold_ns(together, variant), model.speed_up,
            together.mean(variant, TPS) / alone.mean(variant, TPS),
            100 * model.busy, 100 * waited])])
    return Table(f"{alone.key.workload}: the model checked against {cores} real cores", [
        "Server", "Held per acquisition, 1 client, ns", f"The same, {cores} clients",
        "Speed-up, model", "Speed-up, measured", "Lock found busy, model, %",
        "Had to wait, measured, %"], rows)


def projection(cells: list[Comparison], cores_of_session: dict[str, int]) -> Section:
    blocks: list[Block] = [
        "A projection, not a measurement. The model is a closed queue (M/M/1//N): each core works "
        "as long as a lone client does between acquisitions, then holds the lock as long as was "
        "measured with all cores busy. It leaves out sleeping and waking, cache traffic that grows "
        "with the cores, and every other bottleneck, so it is a ceiling. A batching backend that "
        "finds the lock busy goes on working, so it waits less often than the model says."]
    for name, group in by_workload(cells).items():
        parallel = [cell for cell in group
                    if 1 < cell.key.clients <= cores_of_session.get(cell.session, 0)]
        if group[0].key.clients != 1 or not parallel:
            continue
        alone, together = group[0], parallel[-1]
        variants = [variant for variant in alone.variants if variant.startswith("2q")
                    and alone.total(variant, "hold_ms") and together.total(variant, "hold_ms")]
        speed_ups: dict[str, dict[float, float]] = {
            variant: {cores: _model(alone, together, variant, cores).speed_up
                      for cores in (1, 4, *_PROJECTED_CORES)} for variant in variants}
        if variants:
            title = f"{name}: projected speed-up over one core"
            blocks += [
                Plot(f"projection-{name}", title,
                     plots.lines("cores", [plots.Panel(title, speed_ups, logarithmic=True)])),
                Table(title, ["Server", *(f"{cores} cores" for cores in _PROJECTED_CORES)], [
                    [variant, *(Entry(number(by_cores[cores])) for cores in _PROJECTED_CORES)]
                    for variant, by_cores in speed_ups.items()]),
                _check(alone, together, variants)]
    return Section("Projection to more cores", blocks)
