"""Balanced orders, and ratios from paired runs with their 95% confidence intervals."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass


def balanced_order(count: int, pair: int) -> list[int]:
    """A row of a Williams design: over the rows, all take each place and follow each other."""
    zigzag = [(place + 1) // 2 if place % 2 else -(place // 2) for place in range(count)]
    row = [(offset + pair // 2) % count for offset in zigzag]
    # Each row is followed by its mirror image, which cancels a steady drift.
    return row[::-1] if pair % 2 else row


def _t_within(t: float, freedom: int) -> float:
    """P(|T| < t), by the finite series for a whole number of degrees of freedom."""
    angle = math.atan(t / math.sqrt(freedom))
    term = math.cos(angle) if freedom % 2 else 1.0
    total = 0.0
    for power in range(freedom % 2, freedom - 1, 2):
        total += term
        term *= math.cos(angle) ** 2 * (power + 1) / (power + 2)
    if freedom % 2:
        return (angle + math.sin(angle) * total) * 2 / math.pi
    return math.sin(angle) * total


def t_quantile(freedom: int) -> float:
    low, high = 0.0, 13.0
    while high - low > 1e-6:
        middle = (low + high) / 2
        low, high = (middle, high) if _t_within(middle, freedom) < 0.95 else (low, middle)
    return high


@dataclass(frozen=True)
class Ratio:
    value: float
    interval: tuple[float, float] | None  # None from a single pair

    def stands_out(self, control: "Ratio | None") -> bool:
        """Whether the interval excludes 1, and identical servers differed by less than this."""
        if self.interval is None or self.interval[0] <= 1 <= self.interval[1]:
            return False
        return control is None or abs(math.log(self.value)) > abs(math.log(control.value))


def paired_ratio(values: Sequence[float], baseline: Sequence[float]) -> Ratio | None:
    """The geometric mean, with Student's interval.  There is none if any figure is zero."""
    if not values or min(*values, *baseline) <= 0:
        return None
    logs = [math.log(value / base) for value, base in zip(values, baseline, strict=True)]
    mean = statistics.fmean(logs)
    if len(logs) == 1:
        return Ratio(math.exp(mean), None)
    margin = t_quantile(len(logs) - 1) * statistics.stdev(logs) / math.sqrt(len(logs))
    return Ratio(math.exp(mean), (math.exp(mean - margin), math.exp(mean + margin)))
