"""Says what is running, and about how long the rest will take."""

import sys
import time

from .plan import Cell


def say(text: str) -> None:
    print(("\r\033[K" if sys.stderr.isatty() else "") + text, file=sys.stderr, flush=True)


def _runs(cell: Cell) -> int:
    return cell.pairs * len(cell.variants)


def _guess(cell: Cell) -> float:
    """Seconds for the cell, roughly.  The pace of finished runs corrects it."""
    run = cell.duration or (2.0 if cell.io == "direct" else 1.0)
    restore = 0 if cell.workload.read_only else cell.workload.dataset.megabytes / 300
    return _runs(cell) * (1.5 * run + restore)


def _clock(seconds: float) -> str:
    return f"{int(seconds) // 60}:{int(seconds) % 60:02}"


class Progress:
    def __init__(self, cells: list[Cell]) -> None:
        self._cells = cells
        self._number = -1
        self._runs_done = 0
        self._started = time.monotonic()

    def next_cell(self) -> None:
        self._number += 1
        self._runs_done = 0
        say(f"[{self._number + 1}/{len(self._cells)}] {self._cells[self._number].key} "
            f"({self._times()})")

    def run_done(self) -> None:
        self._runs_done += 1
        cell = self._cells[self._number]
        line = f"    run {self._runs_done} of {_runs(cell)} ({self._times()})"
        if sys.stderr.isatty():
            print(f"\r\033[K{line}", end="", file=sys.stderr, flush=True)
        elif self._runs_done % len(cell.variants) == 0:
            say(line)

    def _times(self) -> str:
        cell = self._cells[self._number]
        done = sum(map(_guess, self._cells[:self._number]))
        done += _guess(cell) * self._runs_done / _runs(cell)
        elapsed = time.monotonic() - self._started
        # The first half-minute says little about the pace.
        pace = (elapsed + 30) / (done + 30)
        left = max(0.0, sum(map(_guess, self._cells)) - done) * pace
        return f"{_clock(elapsed)} gone, about {_clock(left)} left"
