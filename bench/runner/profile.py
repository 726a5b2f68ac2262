"""Samples the server's processes with perf."""

import shutil
from pathlib import Path

from .components import COMPONENTS, component_of
from .errors import RunFailed
from .pgbench import Driver
from .server import Server, run_program

_RECORD = ["perf", "record", "--event=cpu-clock", "--freq=2999", "--no-buildid",
           "--no-buildid-cache"]


def why_unavailable(scratch: Path) -> str | None:
    if not shutil.which("perf"):
        return "perf is not installed (Debian's package is linux-perf)"
    try:
        run_program([*_RECORD, f"--output={scratch / 'perf.data'}", "true"])
    except RunFailed:
        return ("perf cannot sample for this user: it must match the kernel, and "
                "kernel.perf_event_paranoid must be 2 or less (1 to see the kernel's time too)")
    return None


def _server_processes(server: Server) -> str:
    """The lasting ones, as perf fails on one that exits.  The rest inherit from the postmaster."""
    return server.query(
        f"SELECT {server.pid} || ',' || string_agg(pid::text, ',') FROM pg_stat_activity"
        " WHERE datname IS NULL AND backend_type NOT IN ('client backend', 'autovacuum worker')",
        database="postgres")


def measure(driver: Driver, transactions: int, seed: int) -> dict[str, float]:
    """The usual figures, and the milliseconds of CPU time in each component."""
    samples = driver.server.site.scratch / "perf.data"
    samples.unlink(missing_ok=True)
    pids = _server_processes(driver.server)
    figures = driver.measure(transactions, seed,
                             wrapper=[*_RECORD, f"--output={samples}", f"--pid={pids}", "--"])
    report = run_program(["perf", "report", f"--input={samples}", "--stdio", "--quiet",
                          "--fields=period,dso,symbol", "--field-separator=\t"])
    milliseconds = dict.fromkeys(COMPONENTS, 0.0)
    for line in filter(str.strip, report.splitlines()):
        nanoseconds, library, symbol = (field.strip() for field in line.split("\t")[:3])
        # A symbol reads like "[.] name".
        milliseconds[component_of(library, symbol[4:])] += int(nanoseconds) / 1e6
    if not any(milliseconds.values()):
        raise RunFailed("perf took no samples")
    return figures | {f"cpu_{name}_ms": value for name, value in milliseconds.items()}
