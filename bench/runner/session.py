"""Works through the planned cells, saving results as they come."""

import itertools
from collections.abc import Callable
from datetime import datetime, timezone
from pathlib import Path

from . import balance, forecast, memory, profile, restart
from .data import Template, loaded
from .errors import Refusal, RunFailed
from .machine import CORES, describe_hardware
from .measure import CellRunner
from .options import Options
from .plan import Cell
from .preflight import check_room
from .progress import Progress, say
from .results import CellKey, Results, Run, Session
from .server import COMMON_SETTINGS, Site, run_program
from .workloads import PAGES_PER_MB


def _listed(settings: dict[str, str]) -> str:
    return ", ".join(f"{name}={value}" for name, value in settings.items())


def describe_session(options: Options, site: Site, revision: str) -> Session:
    version, flags, cflags = run_program(
        [site.unpatched / "bin/pg_config", "--version", "--configure", "--cflags"]).splitlines()
    compiler_flags = [flag for flag in cflags.split() if flag.startswith(("-O", "-m"))]
    settings = {"Settings": COMMON_SETTINGS}
    if options.wants("memory"):
        settings["Settings in the experiment memory"] = COMMON_SETTINGS | memory.PRODUCTION_SETTINGS
    return Session(
        datetime.now(timezone.utc).isoformat(timespec="seconds"), options.command, CORES, {
            "Hardware": describe_hardware(site.scratch),
            "Servers": " ".join([version, flags.replace("'", "").strip(), *compiler_flags]),
            "bpreplace": revision,
            **{label: _listed(usual | options.settings) for label, usual in settings.items()}})


class SessionRunner:
    def __init__(self, options: Options, site: Site, results: Results, session: Session) -> None:
        self._options = options
        self._site = site
        self._results = results
        self._session = session
        self.failed = False

    def run(self, cells: list[Cell], empty_cluster: Path) -> None:
        self._results.sessions.append(self._session)
        self._run_whole("forecast", lambda: forecast.run(
            self._options, self._site.patched / "bin/bpsim"))
        self._run_whole("balance", lambda: balance.run(self._options, self._site, empty_cluster))
        self._run_whole("restart", lambda: restart.run(self._options, self._site, empty_cluster))
        self._run_whole("memory", lambda: memory.run(self._options, self._site, empty_cluster))
        if any(cell.experiment == "profile" for cell in cells):
            if reason := profile.why_unavailable(self._site.scratch):
                cells = [cell for cell in cells if cell.experiment != "profile"]
                self._note("profile", f"Skipped, because {reason}.")
                self.failed = "profile" in self._options.experiments
        progress = Progress(cells)
        for dataset, group in itertools.groupby(cells, lambda cell: cell.workload.dataset):
            waiting = list(group)
            say(f"Loading the {dataset.name} tables")
            try:
                with loaded(self._site, empty_cluster, dataset) as template:
                    for cell in waiting:
                        progress.next_cell()
                        self._run_cell(cell, template, progress)
            except RunFailed as error:
                for cell in waiting:
                    progress.next_cell()
                    self._fail(cell.key, f"the tables could not be loaded: {error}")

    def _run_whole(self, experiment: str, run: Callable[[], None]) -> None:
        """For an experiment that has no cells, and writes a file of its own."""
        if not self._options.wants(experiment):
            return
        try:
            run()
        except RunFailed as error:
            self._fail(experiment, str(error))
        else:
            self._results.credit(experiment, self._session)

    def _run_cell(self, cell: Cell, template: Template, progress: Progress) -> None:
        # Earlier results give way only to a cell that is complete.
        is_new = cell.key not in self._results.cells
        runner = CellRunner(cell, template, self._options, self._session.started, progress.run_done)
        runs: list[Run] = []
        try:
            check_room(cell, template.pages / PAGES_PER_MB, self._site.scratch, loaded=True)
            for pair in runner.pairs():
                runs = runs + pair
                if is_new:
                    self._results.store(runs)
        except (RunFailed, Refusal) as error:
            if is_new:
                self._results.cells.pop(cell.key, None)
            self._fail(cell.key, str(error))
        else:
            self._results.store(runs)

    def _fail(self, subject: CellKey | str, reason: str) -> None:
        self.failed = True
        self._note(str(subject), f"No result: {reason}")

    def _note(self, subject: str, problem: str) -> None:
        say(f"{subject}. {problem}")
        self._session.problems[subject] = problem
        self._results.save()
