"""Measures several servers at once, by letting their clients run in short turns.

A shared machine's speed wanders from second to second, and turns of some milliseconds expose all
sides to the same wandering.  Short separate runs would too, but each would mostly measure new
backends mapping the pool.

A server that misses also works in the background.  Its processes are stopped between its turns, so
that none of that work is done in another's time.
"""

import os
import select
import signal
import subprocess
import time
from contextlib import ExitStack

from .pgbench import Driver, read_summary
from .server import output_of, started

TURNS_PER_RUN = 20
# A server finishes its statement during the next one's turn, which must be a small part of it.
TRANSACTIONS_PER_TURN = 20


def _take_turn(process: "subprocess.Popen[str]", seconds: float) -> bool:
    """Returns whether pgbench has ended."""
    process.send_signal(signal.SIGCONT)
    if process.returncode is not None:
        return True
    # Popen.wait() would poll, and notice the end late.
    with open(os.pidfd_open(process.pid), "rb") as ending:
        ended, _, _ = select.select([ending], [], [], seconds)
    if not ended:
        process.send_signal(signal.SIGSTOP)
    return bool(ended)


def measure_in_turns(drivers: list[Driver], transactions: int, seed: int,
                     duration: float, with_servers: bool = False) -> list[dict[str, float]]:
    """The transactions are expected to take about "duration" on each server."""
    turn = duration * max(1 / TURNS_PER_RUN,
                          TRANSACTIONS_PER_TURN * drivers[0].clients / transactions)
    before = [driver.counters() for driver in drivers]
    seconds = [0.0] * len(drivers)
    done = [0] * len(drivers)
    processes: dict[int, subprocess.Popen[str]] = {}
    with ExitStack() as stack:
        def signal_server(index: int, number: int) -> None:
            if with_servers:
                drivers[index].server.signal_processes(number)

        for index in range(len(drivers)):
            stack.callback(signal_server, index, signal.SIGCONT)
            signal_server(index, signal.SIGSTOP)
        while unfinished := [index for index in range(len(drivers)) if not done[index]]:
            for index in unfinished:
                signal_server(index, signal.SIGCONT)
                if index not in processes:
                    processes[index] = stack.enter_context(
                        started(drivers[index].command(transactions, seed)))
                began = time.perf_counter()
                ended = _take_turn(processes[index], turn)
                seconds[index] += time.perf_counter() - began
                signal_server(index, signal.SIGSTOP)
                if ended:
                    done[index], _ = read_summary(output_of(processes[index], "pgbench"))
                    drivers[index].transactions_done += done[index]
    return [driver.counted_since(before[index])
            | {"transactions": done[index], "seconds": seconds[index]}
            for index, driver in enumerate(drivers)]
