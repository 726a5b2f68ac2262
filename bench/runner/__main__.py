"""Called by scripts/bench, with the user's options in the environment."""

import argparse
import fcntl
import os
import signal
import sys
from pathlib import Path

from . import balance, memory, preflight, restart
from .errors import Refusal, RunFailed
from .options import Options, read_options
from .plan import plan
from .progress import say
from .results import INTERRUPTED, Results
from .server import Site
from .session import SessionRunner, describe_session

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_STATUS_AFTER_SIGNAL = 130


def _ignore_signals() -> None:
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)


def _interrupt(*_: object) -> None:
    # Once is enough: a second must not cut short the cleaning up.
    _ignore_signals()
    raise KeyboardInterrupt


def _claim(output: Path) -> Results:
    """Locks the directory until we exit, since two runs would overwrite each other's cells."""
    output.mkdir(parents=True, exist_ok=True)
    try:
        fcntl.flock(os.open(output, os.O_RDONLY), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise Refusal(f'another "make bench" is writing to "{output}".') from None
    return Results(output)


def _report(results: Results) -> None:
    # Importing matplotlib takes a second, which a refusal should not wait for.
    from .report import write_report
    print(write_report(results))
    say(f"The report is {results.directory / 'report.html'}")


def _benchmark(options: Options, arguments: argparse.Namespace) -> int:
    cells = plan(options)
    preflight.check_machine(cells, arguments.scratch)
    if options.wants("balance"):
        preflight.check_disk("balance", balance.megabytes(options), arguments.scratch)
    if options.wants("restart"):
        preflight.check_disk("restart", restart.workload(options).dataset.megabytes,
                             arguments.scratch, copies=3)
        if options.io_modes != ["kernel"]:
            preflight.check_direct_io(arguments.scratch)
    if options.wants("memory"):
        memory.check(options, arguments.scratch)
    if arguments.patched is None:
        return 0
    site = Site(arguments.unpatched, arguments.patched, arguments.scratch)
    empty_cluster = site.scratch / "empty"
    if cells or any(map(options.wants, ("balance", "restart", "memory"))):
        site.initdb(empty_cluster)
        preflight.check_server(options, cells, site, empty_cluster)
    results = _claim(options.output)
    session = describe_session(options, site, arguments.revision)
    runner = SessionRunner(options, site, results, session)
    try:
        runner.run(cells, empty_cluster)
        status = int(runner.failed)
    except KeyboardInterrupt:
        session.problems[INTERRUPTED] = "The cells and pairs finished by then are kept."
        status = _STATUS_AFTER_SIGNAL
    _ignore_signals()
    results.save()
    _report(results)
    if status:
        say("bpreplace: interrupted; what was finished is kept." if status == _STATUS_AFTER_SIGNAL
            else "bpreplace: some cells have no result; the report says why.")
    return status


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scratch", type=Path, required=True, help="an empty private directory")
    parser.add_argument("--unpatched", type=Path, help="the baseline's installation")
    parser.add_argument("--patched", type=Path, help="without it, the options are only checked")
    parser.add_argument("--revision", default="unknown")
    arguments = parser.parse_args()
    for number in _STOP_SIGNALS:
        signal.signal(number, _interrupt)
    try:
        options = read_options(os.environ)
        preflight.check_output(options.output)
        if not options.redraw:
            return _benchmark(options, arguments)
        if not (options.output / "runs.csv").exists():
            raise Refusal(f'there are no results in "{options.output}" to redraw.')
        _report(_claim(options.output))
        return 0
    except (Refusal, RunFailed, OSError) as error:
        say(f"bpreplace: {error}")
        return 1
    except KeyboardInterrupt:
        return _STATUS_AFTER_SIGNAL


if __name__ == "__main__":
    sys.exit(main())
