"""The data sets, and the workloads that pgbench runs on them."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

SQL_DIR = Path(__file__).resolve().parent.parent / "workloads"
PAGES_PER_MB = 128
ROWS_PER_PAGE = 52  # of 128 bytes of data each
WIDE_ROWS_PER_PAGE = 8
# The large tables of "reports", as multiples of the pool.
REPORT_TABLES = {"orders": 0.3, "inventory": 0.5, "shipments": 0.9, "sales": 1.5, "customers": 1.0}


@dataclass(frozen=True)
class Dataset:
    name: str
    megabytes: float  # an estimate, for the check of disk space
    variables: dict[str, int]
    loader: Path | None  # None stands for pgbench's own tables


@dataclass(frozen=True)
class Workload:
    name: str
    dataset: Dataset
    scripts: tuple[str, ...]  # pgbench's options
    transactions: int | None  # measured in a run with a small pool; None means calibrate
    pool: str = "10%"  # the small pool that the workload is about
    read_only: bool = False
    lone_client: bool = False  # several would drift apart, and blur the pattern
    check: Path | None = None  # queries that return a row for each fault
    variables: dict[str, int] = field(default_factory=dict)
    settings: dict[str, str] = field(default_factory=dict)
    # If the tables are sized from shared_buffers: the same workload, for a pool of so many buffers.
    for_pool: Callable[[int], "Workload"] | None = None


def pgbench_tables(scale: float) -> Dataset:
    branches = max(1, round(10 * scale))
    return Dataset("pgbench", 16 * branches, {"scale": branches}, None)


def _dataset(name: str, megabytes: float, **variables: int) -> Dataset:
    return Dataset(name, megabytes, variables, SQL_DIR / name / "load.sql")


def _tpcc_tables(scale: float) -> Dataset:
    # Remote orders need a second warehouse, so below that the warehouses themselves shrink.
    warehouses = max(2, round(4 * scale))
    fraction = min(1.0, max(0.01, 2 * scale))
    return _dataset("tpcc", 110 * warehouses * fraction, warehouses=warehouses,
                    items=round(100_000 * fraction), customers=round(3000 * fraction))


def _script(path: str) -> tuple[str, ...]:
    # The weight keeps pgbench from taking an "@" in the path for one.
    return (f"--file={SQL_DIR / path}@1",)


def _tables_for_pool(name: str, buffers: int, multiples: dict[str, float],
                     rows_per_page: int = ROWS_PER_PAGE) -> Dataset:
    pages = {table: round(multiple * buffers) for table, multiple in multiples.items()}
    return _dataset(name, sum(pages.values()) / PAGES_PER_MB,
                    **{table: count * rows_per_page for table, count in pages.items()})


def _rescan(buffers: int) -> Workload:
    return Workload("rescan", _tables_for_pool("rescan", buffers, {"rows": 0.6}),
                    _script("rescan/run.sql"), 40, read_only=True, lone_client=True,
                    for_pool=_rescan)


def _rescan_wide(buffers: int) -> Workload:
    tables = _tables_for_pool("rescan_wide", buffers, {"rows": 0.6}, WIDE_ROWS_PER_PAGE)
    return replace(_rescan(buffers), name="rescan_wide", dataset=tables, for_pool=_rescan_wide)


def _reports(buffers: int) -> Workload:
    return Workload("reports", _tables_for_pool("reports", buffers, REPORT_TABLES),
                    _script("reports/run.sql"), 120, read_only=True, variables={"point_reads": 0},
                    for_pool=_reports)


def _reports_mixed(buffers: int) -> Workload:
    # The mean report uses half a pool of pages and a point read four, so both sides use as many.
    point_reads = buffers // 8
    return replace(_reports(buffers), name="reports_mixed", transactions=120 * (1 + point_reads),
                   variables={"point_reads": point_reads}, for_pool=_reports_mixed)


def built_in(scale: float) -> dict[str, Workload]:
    def scaled(count: int) -> int:
        return max(1000, round(count * scale))

    shop = _dataset("tpcw", 135 * scale, items=scaled(50_000), customers=scaled(100_000))
    scanned = _dataset("tablescan", 250 * scale, rows=scaled(800_000))
    probed = _dataset("lookup", 12 * scale, rows=scaled(200_000))
    records = _dataset("records", 120 * scale, rows=scaled(100_000))
    accounts8 = _dataset("select8", 160 * scale, rows=scaled(125_000))
    probed8 = _dataset("lookup8", 12 * scale, rows=scaled(25_000))
    by_index = {"enable_seqscan": "off", "enable_bitmapscan": "off"}

    def ycsb(name: str, reads: int, updates: int) -> Workload:
        return Workload(name, records, _script("records/ycsb.sql"), scaled(30_000),
                        read_only=not updates,
                        check=SQL_DIR / "records/check.sql" if updates else None,
                        variables={"reads": reads, "updates": updates})

    # docs/benchmarks.md says what each of them does.
    workloads = [
        Workload("tpcc", _tpcc_tables(scale), _script("tpcc/run.sql"), scaled(4000), pool="6%",
                 check=SQL_DIR / "tpcc/check.sql"),
        Workload("tpcw", shop, _script("tpcw/run.sql"), scaled(8000),
                 check=SQL_DIR / "tpcw/check.sql"),
        Workload("tablescan", scanned, _script("tablescan/run.sql"), 24, pool="50%",
                 read_only=True),
        Workload("tpcb", pgbench_tables(scale), ("--builtin=tpcb-like",), scaled(12_000),
                 check=SQL_DIR / "pgbench/check.sql"),
        Workload("select", pgbench_tables(scale), ("--builtin=select-only",), scaled(40_000),
                 read_only=True),
        Workload("zipf", pgbench_tables(scale), _script("pgbench/zipf.sql"), scaled(40_000),
                 read_only=True),
        ycsb("ycsb_read", reads=1, updates=0),
        ycsb("ycsb_write", reads=0, updates=1),
        ycsb("ycsb_mixed", reads=1, updates=1),
        Workload("lookup", probed, _script("lookup/run.sql"), 1000, pool="50%", read_only=True,
                 settings=by_index | {"enable_memoize": "off"}),
        Workload("select8", accounts8, _script("select8/run.sql"), scaled(40_000), read_only=True),
        Workload("lookup8", probed8, _script("lookup8/run.sql"), 1000, pool="50%", read_only=True,
                 settings=by_index | {"enable_memoize": "off"}),
        Workload("rangescan", records, _script("records/rangescan.sql"), scaled(40_000),
                 read_only=True, settings=by_index),
        Workload("loop", records, _script("records/loop.sql"), scaled(4000), pool="90%",
                 read_only=True, lone_client=True, settings=by_index),
        Workload("hotset", records, _script("records/hotset.sql"), scaled(50_000), read_only=True,
                 lone_client=True),
    ]
    pool_mb = max(1, round(128 * scale))
    workloads += [replace(for_pool(pool_mb * PAGES_PER_MB), pool=f"{pool_mb}MB")
                  for for_pool in (_rescan, _rescan_wide, _reports, _reports_mixed)]
    return {workload.name: workload for workload in workloads}
