"""The section on balancing."""

from collections import Counter
from dataclasses import dataclass

from ..balance import FIXED, MEASURED_STEPS, METHODS, Reading
from . import plots
from .document import Block, Entry, Plot, Section, Table

LAST_QUARTER = MEASURED_STEPS * 3 // 4


@dataclass(frozen=True)
class Trial:
    """One set-up under one policy, balanced and not."""

    setup: str
    policy: str
    readings: list[Reading]

    @property
    def pools(self) -> list[str]:
        return list(dict.fromkeys(reading.pool for reading in self.readings))

    def of(self, split: str, after: int, pool: str | None = None) -> list[Reading]:
        return [reading for reading in self.readings if reading.split == split
                and reading.step > after and pool in (None, reading.pool)]

    def cost(self, method: str, after: int) -> str:
        """Nothing is written, so the cost is in proportion to the misses."""
        fixed, balanced = (sum(reading.misses for reading in self.of(side, after))
                           for side in (FIXED, method))
        return f"{balanced / fixed:.3f}×" if fixed else "–"


def _trials(readings: list[Reading]) -> list[Trial]:
    return [Trial(*key, [reading for reading in readings if reading[:2] == key])
            for key in dict.fromkeys((reading.setup, reading.policy) for reading in readings)]


def _hit_ratio(readings: list[Reading]) -> float:
    hits = sum(reading.hits for reading in readings)
    return hits / max(1, hits + sum(reading.misses for reading in readings))


def digest(readings: list[Reading]) -> list[str]:
    """For the terminal."""
    lines = [f"    {trial.setup:24}{trial.policy:12}"
             + "  ".join(f"{method} {trial.cost(method, 0)}" for method in METHODS)
             for trial in _trials(readings)]
    return ["balance: misses against the fixed split", *lines] if lines else []


def _panels(trial: Trial, method: str) -> list[plots.Panel]:
    panels = [plots.Panel(f"{trial.policy}, {method}: {title}", {})
              for title in ("buffers", "hit ratio", "all misses per reference")]
    for split, suffix in [(FIXED, plots.FIXED_SUFFIX), (method, "")]:
        misses: Counter[float] = Counter()
        references: Counter[float] = Counter()
        for reading in trial.of(split, after=-MEASURED_STEPS // 4):
            name = reading.pool + suffix
            panels[0].series.setdefault(name, {})[reading.step] = reading.buffers
            panels[1].series.setdefault(name, {})[reading.step] = _hit_ratio([reading])
            misses[reading.step] += reading.misses
            references[reading.step] += reading.hits + reading.misses
        panels[2].series["all pools" + suffix] = {
            step: misses[step] / max(1, references[step]) for step in references}
    return panels


def _pool_rows(trial: Trial) -> list[list[str | Entry]]:
    splits = [FIXED, *METHODS]
    return [[trial.policy, pool,
             *(Entry(f"{trial.of(split, 0, pool)[-1].buffers:,}") for split in splits),
             *(Entry(f"{_hit_ratio(trial.of(split, LAST_QUARTER, pool)):.3f}") for split in splits),
             *(Entry(f"{min(_hit_ratio([step]) for step in trial.of(split, 0, pool)):.3f}")
               for split in splits)]
            for pool in trial.pools]


def section(readings: list[Reading]) -> Section:
    trials = _trials(readings)
    if not trials:
        return Section("Balancing", [])
    blocks: list[Block] = [
        "The three experiments of Bächle and Schmidt on a live server. Each workload has a pool, "
        "and all get the same number of references. Balancing begins at step 0, on warm pools, "
        "and goes by light or by shadow forecasts.",
        Table("Misses against the fixed split",
              ["Pools", "Policy", *(title for method in METHODS for title in
                                    (f"{method}, from step 0", "In the last quarter"))],
              [[trial.setup, trial.policy, *(Entry(trial.cost(method, after)) for method in METHODS
                                             for after in (0, LAST_QUARTER))]
               for trial in trials])]
    for setup in dict.fromkeys(trial.setup for trial in trials):
        group = [trial for trial in trials if trial.setup == setup]
        blocks += [
            Plot(f"balance-{setup}", f"Buffers, hit ratios and misses of {setup}",
                 plots.balancing("step", [_panels(trial, method)
                                          for trial in group for method in METHODS])),
            Table(f"{setup}, at the end",
                  ["Policy", "Pool", f"Buffers: {FIXED}", *METHODS, f"Hit ratio: {FIXED}", *METHODS,
                   f"In the worst step: {FIXED}", *METHODS],
                  [row for trial in group for row in _pool_rows(trial)])]
    return Section("Balancing", blocks)
