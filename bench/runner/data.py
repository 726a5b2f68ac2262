"""Loads a data set once, and restores copies of it."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from .server import DATABASE, Server, Site, run_program, running
from .workloads import SQL_DIR, Dataset

_LOADING = {"wal_level": "minimal", "max_wal_senders": "0", "wal_recycle": "off",
            "shared_buffers": "256MB", "maintenance_work_mem": "256MB", "work_mem": "64MB"}
_RELATIONS = "FROM pg_class WHERE oid >= 16384 AND relkind IN ('r', 'i', 't', 'm')"


def _write_back(data: Path, uncache: bool) -> None:
    """The kernel must not be busy with these files during a run.  Small ones hardly count."""
    for path in data.glob("base/*/*"):
        if path.stat().st_size > 2**20:
            with path.open("rb") as file:
                os.fdatasync(file.fileno())
                if uncache:
                    os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


@dataclass(frozen=True)
class Template:
    """A data directory that was shut down cleanly.  Runs that change its data use a copy."""

    site: Site
    directory: Path
    pages: int

    def restore(self, target: Path, io: str) -> None:
        self.site.copy(self.directory, target)
        _write_back(target, uncache=io == "direct")

    def uncache(self) -> None:
        """For runs on the directory itself."""
        _write_back(self.directory, uncache=True)


@contextmanager
def loaded(site: Site, empty: Path, dataset: Dataset) -> Iterator[Template]:
    directory = site.scratch / "template"
    try:
        site.copy(empty, directory)
        with running(site, directory, _LOADING, patched=False) as server:
            # Each database fewer is 300 files fewer to restore.
            server.query("UPDATE pg_database SET datistemplate = false", "DROP DATABASE template0",
                         f"ALTER DATABASE template1 RENAME TO {DATABASE}", database="postgres")
            if dataset.loader is None:
                run_program([*server.client("pgbench"), "--initialize", "--quiet",
                             f"--scale={dataset.variables['scale']}", DATABASE])
            else:
                server.run_files([SQL_DIR / "common.sql", dataset.loader], dataset.variables)
            # Frozen, so that reading a page never dirties it.
            server.query("CREATE EXTENSION IF NOT EXISTS pg_prewarm", "VACUUM (FREEZE, ANALYZE)")
            pages = server.query(
                f"SELECT coalesce(sum(pg_relation_size(oid)), 0)::int8 / 8192 {_RELATIONS}")
        _write_back(directory, uncache=False)
        yield Template(site, directory, int(pages))
    finally:
        shutil.rmtree(directory, ignore_errors=True)


def prewarm(server: Server) -> None:
    server.query(f"SELECT sum(pg_prewarm(oid)) {_RELATIONS}")
