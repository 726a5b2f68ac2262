"""The output directory's record: runs.csv for the figures, sessions.json for the circumstances."""

import csv
import io
import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import NamedTuple, TypeVar

from .components import COMPONENTS
from .errors import Refusal

ALL_CACHED = "cached"  # in place of a pool's size
CONTROL = "control"  # a second server just like the baseline
INTERRUPTED = "interrupted"
FIGURES = ["buffers", "data_pages", "transactions", "seconds", "p99_ms", "reads", "hits",
           "backend_writes", "bgwriter_writes", "acquisitions", "contentions", "wait_ms",
           "hold_ms", "cpu_ms", *(f"cpu_{name}_ms" for name in COMPONENTS)]

_Row = TypeVar("_Row")


class CellKey(NamedTuple):
    experiment: str
    workload: str
    pool: str
    io: str
    clients: int

    def conditions(self) -> str:
        parts = ["all cached"] if self.pool == ALL_CACHED else [f"pool {self.pool}", self.io_name()]
        return ", ".join([*parts, f"{self.clients} client{'s' * (self.clients != 1)}"])

    def io_name(self) -> str:
        return "direct I/O" if self.io == "direct" else "kernel's cache"

    def __str__(self) -> str:
        return f"{self.experiment}: {self.workload}, {self.conditions()}"


@dataclass(frozen=True)
class Run:
    session: str
    cell: CellKey
    variant: str
    pair: int
    figures: dict[str, float]


@dataclass
class Session:
    """One "make bench"."""

    started: str
    command: str
    cores: int
    facts: dict[str, str]
    problems: dict[str, str] = field(default_factory=dict)  # by the cell or experiment concerned
    experiments: list[str] = field(default_factory=list)  # without cells, whose files it wrote


def write_atomically(path: Path, text: str) -> None:
    partial = path.with_name(path.name + ".partial")
    partial.write_text(text, encoding="utf-8")
    partial.replace(path)


def csv_text(rows: list[list[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def read_csv(path: Path, parse: Callable[[dict[str, str]], _Row]) -> list[_Row]:
    """A file that is missing has no rows."""
    try:
        with path.open(newline="", encoding="utf-8") as file:
            return [parse(row) for row in csv.DictReader(file)]
    except FileNotFoundError:
        return []
    except (KeyError, TypeError, ValueError, csv.Error) as error:
        raise Refusal(f'"{path}" is damaged ({error!r}). Move it away.') from None


def _read_run(row: dict[str, str]) -> Run:
    key = CellKey(row["experiment"], row["workload"], row["pool"], row["io"], int(row["clients"]))
    return Run(row["session"], key, row["variant"], int(row["pair"]),
               {name: float(row[name]) for name in FIGURES if row.get(name)})


class Results:
    def __init__(self, directory: Path) -> None:
        self.directory = directory
        self.cells: dict[CellKey, list[Run]] = {}
        self.sessions: list[Session] = []
        path = directory / "runs.csv"
        try:
            if path.exists():
                with path.open(newline="", encoding="utf-8") as file:
                    for run in map(_read_run, csv.DictReader(file)):
                        self.cells.setdefault(run.cell, []).append(run)
            path = directory / "sessions.json"
            if path.exists():
                self.sessions = [Session(**fields) for fields in json.loads(path.read_bytes())]
        except (KeyError, TypeError, ValueError, csv.Error) as error:
            raise Refusal(f'"{path}" is damaged, or not from "make bench" ({error!r}). '
                          "Move it away, or choose another OUTPUT.") from None

    def store(self, runs: list[Run]) -> None:
        """Replaces one cell whole, since its runs are comparable only with each other."""
        key = runs[0].cell
        self.cells[key] = runs
        self._settle(str(key), key.experiment)

    def credit(self, experiment: str, author: Session) -> None:
        """Notes which session's results are in the file of an experiment without cells."""
        for session in self.sessions:
            if experiment in session.experiments:
                session.experiments.remove(experiment)
        author.experiments.append(experiment)
        self._settle(experiment)

    def _settle(self, *subjects: str) -> None:
        """Forgets the problems that new results have made obsolete, and saves."""
        with_results = {cell[0].session for cell in self.cells.values()}
        for session in self.sessions:
            if session.started not in with_results and not session.experiments:
                session.problems.pop(INTERRUPTED, None)
            for subject in subjects:
                session.problems.pop(subject, None)
        self.save()

    def save(self) -> None:
        write_atomically(self.directory / "sessions.json",
                         json.dumps([asdict(session) for session in self.sessions], indent=1))
        rows: list[list[object]] = [["session", *CellKey._fields, "variant", "pair", *FIGURES]]
        rows += [[run.session, *run.cell, run.variant, run.pair,
                  *(str(run.figures.get(name, "")).removesuffix(".0") for name in FIGURES)]
                 for runs in self.cells.values() for run in runs]
        write_atomically(self.directory / "runs.csv", csv_text(rows))
