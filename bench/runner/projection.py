"""A closed queueing model of one lock: each core works, queues for the lock, then holds it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Projection:
    speed_up: float  # over one core
    busy: float  # the chance that a request finds the lock held


def project(work: float, hold: float, cores: int) -> Projection:
    """Mean value analysis of M/M/1//N.  Both times are per acquisition, in any one unit."""
    queued = rate = busy = 0.0
    for population in range(1, cores + 1):
        # An arrival sees the system as it would be without it.
        busy = rate * hold
        response = hold * (1 + queued)
        rate = population / (work + response)
        queued = rate * response
    return Projection(rate * (work + hold), busy)
