"""The experiment "forecast": both methods against true runs, all in bpsim."""

import csv
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from . import paper_traces
from .errors import RunFailed
from .machine import CORES
from .options import Options
from .plan import NAMED_POLICIES
from .progress import say
from .results import csv_text, read_csv, write_atomically

FILE_NAME = "forecast.csv"
POLICIES = ["adaptive", *NAMED_POLICIES, "lru", "gclock_v1", "gclock_v2"]
# Each lies among the workload's jumps, where a forecast is hardest.
BUFFERS = {"random": 12_000, "scan": 8_000, "jumps": 16_000, "real": 12_000}


class Estimate(NamedTuple):
    workload: str
    policy: str
    method: str
    size_factor: float
    references: int
    true_misses: int
    forecast_misses: int

    @property
    def error(self) -> float:
        return abs(self.forecast_misses - self.true_misses) / max(self.true_misses, 1)


def _bpsim(command: list[str | Path], trace: str = "") -> str:
    done = subprocess.run(command, input=trace, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise RunFailed(done.stderr.strip() or f"bpsim ended with status {done.returncode}.")
    return done.stdout


def _replay(bpsim: Path, workload: str, policies: list[str], seed: int) -> list[Estimate]:
    table = _bpsim([bpsim, "--csv", "--forecast=both", "--warmup=25%", f"--seed={seed}",
                    f"--policy={','.join(policies)}", f"--buffers={BUFFERS[workload]}", "-"],
                   paper_traces.trace(workload, seed))
    return [_estimate(row | {"workload": workload})
            for row in csv.DictReader(table.splitlines()) if row["forecast_misses"]]


def _estimate(row: dict[str, str]) -> Estimate:
    return Estimate(row["workload"], row["policy"], row["method"], float(row["size_factor"]),
                    int(row["references"]), int(row["true_misses"]), int(row["forecast_misses"]))


def run(options: Options, bpsim: Path) -> None:
    policies = options.policies or (POLICIES[:1] if options.quick else POLICIES)
    say("Forecasting the paper's workloads in bpsim")
    with ThreadPoolExecutor(CORES) as threads:
        tables = threads.map(lambda name: _replay(bpsim, name, policies, options.seed), BUFFERS)
        rows: list[list[object]] = [[*estimate] for table in tables for estimate in table]
    write_atomically(options.output / FILE_NAME, csv_text([[*Estimate._fields], *rows]))


def load(directory: Path) -> list[Estimate]:
    return read_csv(directory / FILE_NAME, _estimate)
