"""The experiments, as lists of cells: servers to compare under one set of conditions."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from .errors import Refusal
from .machine import CORES
from .options import EXPERIMENTS, IO_MODES, WITH_OWN_WORKLOADS, Options, buffers_of
from .results import ALL_CACHED, CONTROL, CellKey
from .workloads import PAGES_PER_MB, Workload

DEFAULT_POLICIES = ["adaptive", "2q"]
NAMED_POLICIES = ["clock", "2q", "lru_k", "car", "cooling"]
DEFAULT_WORKLOADS = {
    "cached": ["select", "lookup"],
    "locks": ["lookup", "tpcw", "tpcc", "tablescan"],
    "batches": ["lookup"],
    "sizes": ["tpcc", "tpcw", "tpcb", "ycsb_read", "ycsb_write", "ycsb_mixed", "rangescan",
              "loop", "hotset", "tablescan", "rescan", "rescan_wide", "reports",
              "reports_mixed"],
    "throughput": ["tpcc"],
    "profile": ["lookup", "tpcc"],
    "overhead": ["select", "tpcc"],
    "pools": ["select8", "lookup8"],
}
POOL_SWEEPS = {"tpcc": ["3%", "6%", "25%"], "tpcw": ["10%", "40%"]}


@dataclass(frozen=True)
class Variant:
    name: str
    policy: str | None = None  # None is the unpatched server
    settings: dict[str, str] = field(default_factory=dict)
    named_pools: int = 0  # over which the tables are spread
    steered: bool = False  # the policy runs on the unpatched server


@dataclass(frozen=True)
class Cell:
    experiment: str
    workload: Workload
    variants: list[Variant]  # the first is the baseline
    clients: int
    pairs: int
    duration: float | None  # of a run on the baseline; None takes the workload's own length
    pool: str = ALL_CACHED
    io: str = "kernel"

    @property
    def key(self) -> CellKey:
        return CellKey(self.experiment, self.workload.name, self.pool, self.io, self.clients)

    @property
    def side_by_side(self) -> bool:
        """Whether all servers are up at once, and take turns."""
        if self.experiment == "throughput":
            return True
        return self.pool == ALL_CACHED and self.workload.read_only and self.experiment != "profile"

    def buffers(self, data_pages: int) -> int:
        if self.pool == ALL_CACHED:
            room_to_grow = 0 if self.workload.read_only else data_pages // 4
            return data_pages + room_to_grow + 32 * PAGES_PER_MB
        # Every client needs some buffers to pin.
        return max(buffers_of(self.pool, data_pages), 64, 16 * self.clients)


def against_unpatched(options: Options, policies: list[str]) -> list[Variant]:
    return [Variant("unpatched"), Variant(CONTROL),
            *(Variant(f"{name}, steering", name, steered=True) if mode == "steering"
              else Variant(name, name) for name in policies for mode in options.modes)]


def _wrapped(name: str, policy: str, batch_size: int, prefetch: bool) -> Variant:
    return Variant(name, policy, {
        "bpreplace.batch_size": str(batch_size),
        "bpreplace.batch_threshold": str(max(1, batch_size // 2)),
        "bpreplace.prefetch": "on" if prefetch else "off"})


def _pairs(options: Options, full: int) -> int:
    return options.pairs or (3 if options.quick else full)


def _cached_cell(experiment: str, options: Options, workload: Workload, variants: list[Variant],
                 clients: int, pairs: int) -> Cell:
    return Cell(experiment, workload, variants, clients, _pairs(options, pairs),
                options.duration or 0.8)


def _cached(options: Options, workload: Workload) -> Iterator[Cell]:
    policies = options.policies or DEFAULT_POLICIES
    if workload.name == "select" and not options.policies:
        policies = list(dict.fromkeys(policies + NAMED_POLICIES))
    variants = against_unpatched(options, policies)
    if workload.name == "lookup" and "hooks" in options.modes:
        variants += [Variant(f"{name}, no swizzling", name, {"bpreplace.swizzle": "off"})
                     for name in policies]
    for clients in options.clients or (sorted({1, CORES}) if workload.name == "lookup" else [1]):
        yield _cached_cell("cached", options, workload, variants, clients, 12)


def _locks(options: Options, workload: Workload) -> Iterator[Cell]:
    variants = [Variant("clock", "clock"), Variant(CONTROL, "clock"),
                _wrapped("2q plain", "2q", 1, False), _wrapped("2q prefetching", "2q", 1, True),
                _wrapped("2q batching", "2q", 64, False), _wrapped("2q both", "2q", 64, True)]
    thorough = workload.name == "lookup"
    for clients in options.clients or (sorted({1, CORES, 4 * CORES}) if thorough else [2 * CORES]):
        pairs = 8 if thorough and clients <= CORES else 3
        yield _cached_cell("locks", options, workload, variants, clients, pairs)


def _batches(options: Options, workload: Workload) -> Iterator[Cell]:
    variants = [_wrapped(f"batch {2**n}", "2q", 2**n, True) for n in range(7)]
    variants.insert(1, _wrapped(CONTROL, "2q", 1, True))
    for clients in options.clients or [max(2, CORES)]:
        yield _cached_cell("batches", options, workload, variants, clients, 3)


def _sizes(options: Options, workload: Workload) -> Iterator[Cell]:
    variants = against_unpatched(options, options.policies or DEFAULT_POLICIES)
    sweep = [] if options.quick else POOL_SWEEPS.get(workload.name, [])
    both_ways = workload.name in POOL_SWEEPS or options.chosen_workloads
    for clients in options.clients or [1 if workload.lone_client else 2 * CORES]:
        for io in options.io_modes or (IO_MODES if both_ways else ["kernel"]):
            for pool in options.pools or sweep or [workload.pool]:
                headline = workload.name == "tpcc" and pool == workload.pool
                yield Cell("sizes", workload, variants, clients,
                           _pairs(options, 6 if headline else 3), options.duration, pool, io)


def _throughput(options: Options, workload: Workload) -> Iterator[Cell]:
    variants = against_unpatched(options, options.policies or DEFAULT_POLICIES[:1])
    for clients in options.clients or [1 if workload.lone_client else 2 * CORES]:
        for io in options.io_modes or IO_MODES:
            for pool in options.pools or [workload.pool]:
                yield Cell("throughput", workload, variants, clients, _pairs(options, 12),
                           options.duration or 5.0, pool, io)


def _profile(options: Options, workload: Workload) -> Iterator[Cell]:
    policies = options.policies or DEFAULT_POLICIES
    variants = [variant for variant in against_unpatched(options, policies)
                if variant.name != CONTROL]
    usual_pool = ALL_CACHED if workload.name in DEFAULT_WORKLOADS["cached"] else workload.pool
    for io in options.io_modes or ["kernel"]:
        for pool in options.pools or [usual_pool]:
            for clients in options.clients or [1, 4 * CORES]:
                yield Cell("profile", workload, variants, clients, 1, options.duration, pool, io)


def _overhead(options: Options, workload: Workload) -> Iterator[Cell]:
    policy = (options.policies or DEFAULT_POLICIES)[0]
    modes = {"no forecast": "off", CONTROL: "off", "light": "light", "shadow": "shadow"}
    variants = [Variant(name, policy, {"bpreplace.forecast": mode}) for name, mode in modes.items()]
    if workload.name in DEFAULT_WORKLOADS["cached"]:
        for clients in options.clients or [CORES]:
            yield _cached_cell("overhead", options, workload, variants, clients, 12)
    else:
        for clients in options.clients or [2 * CORES]:
            yield Cell("overhead", workload, variants, clients, _pairs(options, 8),
                       options.duration, workload.pool)


def _pools(options: Options, workload: Workload) -> Iterator[Cell]:
    policy = (options.policies or DEFAULT_POLICIES)[0]
    variants = [Variant("no pools", policy), Variant(CONTROL, policy),
                Variant("8 pools", policy, named_pools=8),
                Variant("8 pools, shadow", policy, {"bpreplace.forecast": "shadow"}, 8)]
    for clients in options.clients or (sorted({1, CORES}) if workload.name == "lookup8" else [1]):
        yield _cached_cell("pools", options, workload, variants, clients, 12)


_PLANNERS: dict[str, Callable[[Options, Workload], Iterator[Cell]]] = {
    "cached": _cached, "locks": _locks, "batches": _batches, "sizes": _sizes, "profile": _profile,
    "overhead": _overhead, "pools": _pools, "throughput": _throughput}


def _workloads_of(experiment: str, options: Options) -> list[str]:
    usual = DEFAULT_WORKLOADS[experiment]
    if not options.chosen_workloads:
        return usual
    if options.experiments:
        return options.chosen_workloads
    return [name for name in options.chosen_workloads if name in usual
            or name.startswith("script:") and experiment in ("cached", "sizes", "profile")]


def _with_tables_for_its_pool(cell: Cell) -> Cell:
    """A pool that is given as a share of the data cannot size that data."""
    if cell.workload.for_pool is None or not cell.pool.endswith(("MB", "GB")):
        return cell
    return replace(cell, workload=cell.workload.for_pool(cell.buffers(data_pages=0)))


def plan(options: Options) -> list[Cell]:
    """Cells on one data set come together, so that only one is on disk at a time."""
    cells = [_with_tables_for_its_pool(cell) for experiment in options.experiments or EXPERIMENTS
             if experiment in _PLANNERS
             for name in _workloads_of(experiment, options)
             for cell in _PLANNERS[experiment](options, options.workloads[name])]
    if options.chosen_workloads and options.experiments and \
            set(options.experiments) <= set(WITH_OWN_WORKLOADS):
        raise Refusal(f"the experiment {options.experiments[0]} has workloads of its own: "
                      "leave out WORKLOAD.")
    if (options.pools and not options.wants("memory")
            or options.io_modes and not options.wants("restart")) and \
            not any(cell.experiment in ("sizes", "profile", "throughput") for cell in cells):
        raise Refusal("POOLS and IO apply to the experiments sizes, throughput and profile, "
                      "which this omits.")
    datasets = [cell.workload.dataset for cell in cells]
    return sorted(cells, key=lambda cell: datasets.index(cell.workload.dataset))
