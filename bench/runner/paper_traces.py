"""The four workloads in Table 1 of Baechle and Schmidt's paper on forecasts, as traces for bpsim.

Alone, this prints one: python3 bench/runner/paper_traces.py scan [SEED]
"""

import argparse
import itertools
import random
import sys
from collections.abc import Iterator
from typing import NamedTuple

REFERENCES = 1_200_000


class Part(NamedTuple):
    share: int  # of the references, in percent
    pages: int
    sequential: bool


# The first part spans the whole database, and the others are separate objects within it.
WORKLOADS = {
    "random": [Part(50, 150_000, False), Part(50, 22_000, False)],
    "scan": [Part(25, 150_000, False), Part(75, 7_000, True)],
    "jumps": [Part(10, 150_000, False), Part(65, 7_000, True), Part(25, 13_000, True)],
    "real": [Part(10, 250_000, False), Part(10, 5_000, False), Part(10, 10_000, True),
             Part(20, 10_000, True), Part(10, 500, True), Part(20, 500, True),
             Part(10, 1_000, True), Part(10, 2_000, True)],
}


def _pages(part: Part, first: int, chance: random.Random) -> Iterator[int]:
    if part.sequential:
        return itertools.cycle(range(first, first + part.pages))
    return (first + int(chance.random() * part.pages) for _ in itertools.count())


def pages(name: str, seed: int, references: int, scale: float = 1) -> list[int]:
    """Each reference draws its part, so the scans run side by side."""
    parts = [part._replace(pages=max(1, round(part.pages * scale))) for part in WORKLOADS[name]]
    chance = random.Random(seed)
    firsts = [0, *itertools.accumulate((part.pages for part in parts[1:-1]), initial=0)]
    streams = [_pages(part, first, chance) for part, first in zip(parts, firsts)]
    turns = chance.choices(streams, [part.share for part in parts], k=references)
    return [next(stream) for stream in turns]


def trace(name: str, seed: int, references: int = REFERENCES) -> str:
    """One page number a line."""
    return "".join(f"{page}\n" for page in pages(name, seed, references))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Prints a trace for bpsim.")
    parser.add_argument("workload", choices=WORKLOADS)
    parser.add_argument("seed", type=int, nargs="?", default=1)
    arguments = parser.parse_args()
    sys.stdout.write(trace(arguments.workload, arguments.seed))
