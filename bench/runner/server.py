"""Private PostgreSQL servers, and their client programs."""

import os
import shutil
import signal
import subprocess
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .errors import RunFailed

DATABASE = "bench"
# The same for every server.  A run is too short for checkpoints or vacuum to fall on all sides
# alike, and waiting for WAL would hide the buffer manager.
COMMON_SETTINGS = {
    "fsync": "off", "synchronous_commit": "off", "full_page_writes": "off",
    "checkpoint_timeout": "1d", "max_wal_size": "100GB", "wal_buffers": "16MB",
    "wal_init_zero": "off", "autovacuum": "off", "jit": "off",
    "max_parallel_workers_per_gather": "0", "random_page_cost": "1.1",
}


def last_lines(text: str, count: int = 6) -> str:
    return "\n".join(text.strip().splitlines()[-count:])


@contextmanager
def started(command: Sequence[str | Path], **how: Any) -> Iterator["subprocess.Popen[str]"]:
    """The program has its own session: we alone decide when it stops."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PG")}
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE, encoding="utf-8", errors="replace",
                          env=environment | {"LC_ALL": "C"}, start_new_session=True,
                          **how) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()


def output_of(process: "subprocess.Popen[str]", program: str) -> str:
    output, errors = process.communicate()
    if process.returncode != 0:
        raise RunFailed(f"{program} failed:\n{last_lines(errors or output)}")
    return output


def run_program(command: Sequence[str | Path], **how: Any) -> str:
    with started(command, **how) as process:
        return output_of(process, Path(command[0]).name)


@dataclass(frozen=True)
class Site:
    """The two installations, and a private directory whose owner runs the servers."""

    unpatched: Path
    patched: Path
    scratch: Path

    def as_server_user(self) -> dict[str, Any]:
        how: dict[str, Any] = {"cwd": self.scratch}
        if os.geteuid() == 0:
            owner = self.scratch.stat()
            how |= {"user": owner.st_uid, "group": owner.st_gid, "extra_groups": []}
        return how

    def initdb(self, data: Path) -> None:
        run_program([self.unpatched / "bin/initdb", "--no-sync", "--auth=trust", "--locale=C",
                     "--encoding=UTF8", "--username=postgres", data], **self.as_server_user())

    def copy(self, source: Path, target: Path) -> None:
        shutil.rmtree(target, ignore_errors=True)
        # Shared extents would make every first write a copy.
        run_program(["cp", "-a", "--reflink=never", source, target], **self.as_server_user())


@dataclass(frozen=True)
class Server:
    site: Site
    pid: int
    port: int
    log: Path

    def _children(self) -> list[int]:
        return [*map(int, Path(f"/proc/{self.pid}/task/{self.pid}/children").read_text().split())]

    def signal_processes(self, number: int) -> None:
        """The postmaster goes first, so that none is started or reaped once it is stopped."""
        os.kill(self.pid, number)
        for child in self._children():
            with suppress(ProcessLookupError):
                os.kill(child, number)

    def cpu_milliseconds(self) -> float:
        """Of all its processes, those that have ended too."""
        while True:
            children = self._children()
            with suppress(FileNotFoundError, ProcessLookupError):
                # After the name come eleven fields, and then its own times and its children's.
                ticks = sum(int(field) for pid in [self.pid, *children] for field in
                            Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:15])
                if children == self._children():
                    return 1000 * ticks / os.sysconf("SC_CLK_TCK")

    def client(self, program: str) -> list[str | Path]:
        """The same client programs serve both sides."""
        return [self.site.unpatched / "bin" / program, f"--host={self.site.scratch}",
                f"--port={self.port}", "--username=postgres"]

    def psql(self, *arguments: str, database: str = DATABASE) -> str:
        return run_program([*self.client("psql"), "-XqAt", "--set=ON_ERROR_STOP=1",
                            f"--dbname={database}", *arguments]).strip()

    def query(self, *statements: str, database: str = DATABASE) -> str:
        return self.psql(*(f"--command={sql}" for sql in statements), database=database)

    def run_files(self, paths: Sequence[Path], variables: Mapping[str, int]) -> str:
        return self.psql(*(f"--set={name}={value}" for name, value in variables.items()),
                         *(f"--file={path}" for path in paths))


def _is_ready(data: Path, pid: int) -> bool:
    try:
        lines = (data / "postmaster.pid").read_text().splitlines()
    except FileNotFoundError:
        return False
    return len(lines) >= 8 and lines[0] == str(pid) and lines[7].strip() == "ready"


@contextmanager
def running(site: Site, data: Path, settings: Mapping[str, str], *, patched: bool,
            steered: bool = False, port: int = 5432, keep_data: bool = True) -> Iterator[Server]:
    """A server that listens on a socket in the scratch directory and nowhere else.

    With "patched" it runs bpreplace, unless "steered" has the unpatched server do so.
    """
    settings = {**COMMON_SETTINGS, **settings, "listen_addresses": "", "port": str(port),
                "unix_socket_directories": f'"{site.scratch}"'}
    if patched:
        libraries = [settings.get("shared_preload_libraries"), "bpreplace"]
        settings["shared_preload_libraries"] = ",".join(filter(None, libraries))
        # A run must owe nothing to the one before.
        settings = {"bpreplace.warm_start": "off", "bpreplace.fill_pools": "off", **settings}
    program = (site.patched if patched and not steered else site.unpatched) / "bin/postgres"
    log = site.scratch / f"server-{port}.log"
    with log.open("w") as log_file:
        process = subprocess.Popen(
            [str(program), "-D", str(data), *(f"--{name}={v}" for name, v in settings.items())],
            stdin=subprocess.DEVNULL, stdout=log_file, stderr=log_file, start_new_session=True,
            **site.as_server_user())
    stop_signal = signal.SIGQUIT
    try:
        while not _is_ready(data, process.pid):
            if process.poll() is not None:
                raise RunFailed("the server did not start:\n"
                                + last_lines(log.read_text(errors="replace"), 20))
            time.sleep(0.005)
        yield Server(site, process.pid, port, log)
        if keep_data:
            stop_signal = signal.SIGINT
    finally:
        process.send_signal(stop_signal)
        process.wait()
