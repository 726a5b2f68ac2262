"""The variables of "make bench", read from the environment and checked."""

import math
import os
import re
import shlex
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from .errors import Refusal
from .workloads import PAGES_PER_MB, Dataset, Workload, built_in, pgbench_tables

EXPERIMENTS = ("cached", "locks", "batches", "sizes", "profile", "overhead", "pools", "forecast",
               "balance", "restart")
# These take long, or most of the machine's memory, so they run only by name.
FURTHER_EXPERIMENTS = ("throughput", "memory")
WITH_OWN_WORKLOADS = ("forecast", "balance", "restart")
MODES = ("hooks", "steering")
IO_MODES = ("direct", "kernel")
PROTOCOLS = ("prepared", "extended", "simple")
VARIABLES = ("EXPERIMENT", "WORKLOAD", "POLICIES", "QUICK", "PAIRS", "DURATION", "CLIENTS",
             "POOLS", "IO", "SCALE", "SEED", "SETTINGS", "SCRIPTS", "SETUP", "CHECK", "PROTOCOL",
             "MODES", "MEMORY")
POOL_PATTERN = re.compile(r"([0-9]+(?:\.[0-9]+)?)(%|MB|GB)")
# Settings that the runner sets itself, with the variable to use instead, if there is one.
RESERVED_SETTINGS = {
    "shared_buffers": "POOLS", "debug_io_direct": "IO", "bpreplace.policy": "POLICIES",
    "port": "", "listen_addresses": "", "unix_socket_directories": "", "data_directory": "",
    "config_file": "", "track_counts": "",
}


@dataclass(frozen=True)
class Options:
    """An empty list or None leaves the choice to each experiment."""

    experiments: list[str]
    workloads: dict[str, Workload]
    chosen_workloads: list[str]
    policies: list[str]
    modes: list[str]
    quick: bool
    redraw: bool
    pairs: int | None
    duration: float | None
    clients: list[int]
    pools: list[str]
    io_modes: list[str]
    memory_mb: int
    scale: float
    seed: int
    settings: dict[str, str]
    protocol: str
    output: Path
    command: str

    def wants(self, experiment: str) -> bool:
        """For the experiments that bring their own workloads."""
        if experiment in FURTHER_EXPERIMENTS:
            return experiment in self.experiments
        return experiment in self.experiments if self.experiments else not self.chosen_workloads


def refuse_unknown(kind: str, names: Collection[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise Refusal(f'unknown {kind} "{name}". Choose from: {", ".join(known)}.')


def _split(text: str) -> list[str]:
    return list(dict.fromkeys(item.strip() for item in text.split(",") if item.strip()))


def _whole_number(name: str, text: str) -> int:
    if not re.fullmatch("[0-9]{1,9}", text) or int(text) == 0:
        raise Refusal(f'{name} takes a whole number above zero, not "{text}".')
    return int(text)


def _number(name: str, text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < 1e9:
        raise Refusal(f'{name} takes a number above zero, not "{text}".')
    return value


def _flag(name: str, text: str) -> bool:
    if text not in ("", "0", "1"):
        raise Refusal(f'{name} takes 1 or 0, not "{text}".')
    return text == "1"


def _pool(text: str) -> str:
    match = POOL_PATTERN.fullmatch(text)
    if not match or float(match[1]) == 0:
        raise Refusal(f'POOLS takes sizes such as 6% (of the data), 64MB or 2GB, not "{text}".')
    return text


def buffers_of(size: str, whole_pages: int) -> int:
    """For a size that matches POOL_PATTERN."""
    number, unit = POOL_PATTERN.findall(size)[0]
    pages = {"%": whole_pages / 100, "MB": PAGES_PER_MB, "GB": 1024 * PAGES_PER_MB}[unit]
    return round(float(number) * pages)


def _memory(text: str) -> int:
    if not POOL_PATTERN.fullmatch(text) or text.endswith("%"):
        raise Refusal(f'MEMORY takes a size such as 2100MB or 4GB, not "{text}".')
    return buffers_of(text, 0) // PAGES_PER_MB


def _settings(text: str) -> dict[str, str]:
    try:
        words = shlex.split(text)
    except ValueError as error:
        raise Refusal(f"SETTINGS cannot be read: {error}.") from None
    settings = {}
    for word in words:
        match = re.fullmatch(r"([\w.]+)=(.*)", word, re.DOTALL)
        if not match:
            raise Refusal(f'SETTINGS takes name=value, separated by spaces, not "{word}".')
        name = match[1].lower()
        if name in RESERVED_SETTINGS:
            instead = RESERVED_SETTINGS[name]
            raise Refusal(f"SETTINGS cannot set {name}" + (f": use {instead}." if instead else "."))
        settings[name] = match[2]
    return settings


def _path(text: str) -> Path:
    return Path(os.path.abspath(os.path.expanduser(text)))


def _file(name: str, text: str) -> Path:
    path = _path(text)
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        raise Refusal(f'{name}: cannot read the file "{text}".')
    return path


def _own_workload(scripts: list[str], setup: str, check: str, scale: float) -> Workload:
    weighted = []
    for script in scripts:
        match = re.fullmatch(r"(.*)@([0-9]+)", script)
        weighted.append((_file("SCRIPTS", match[1] if match else script), match[2] if match else 1))
    dataset = pgbench_tables(scale)
    if setup:
        loader = _file("SETUP", setup)
        dataset = Dataset("own", 2 * loader.stat().st_size / 2**20, {}, loader)
    return Workload(
        "script:" + "+".join(path.stem for path, _ in weighted), dataset,
        tuple(f"--file={path}@{weight}" for path, weight in weighted), None,
        check=_file("CHECK", check) if check else None)


def read_options(environment: Mapping[str, str]) -> Options:
    def get(name: str) -> str:
        return environment.get(name, "").strip()

    def choice(name: str, kind: str, known: Collection[str]) -> list[str]:
        refuse_unknown(kind, _split(get(name)), known)
        return _split(get(name))

    scale = _number("SCALE", get("SCALE") or "1")
    workloads = built_in(scale)
    chosen = choice("WORKLOAD", "workload", workloads)
    if scripts := _split(get("SCRIPTS")):
        own = _own_workload(scripts, get("SETUP"), get("CHECK"), scale)
        workloads[own.name] = own
        chosen.append(own.name)
    elif get("SETUP") or get("CHECK"):
        raise Refusal("SETUP and CHECK belong to your own workload: give its SCRIPTS too.")
    protocol = get("PROTOCOL") or "prepared"
    refuse_unknown("protocol", [protocol], PROTOCOLS)
    quick = _flag("QUICK", get("QUICK"))
    given = [f"{name}={shlex.quote(get(name))}" for name in VARIABLES if get(name)]
    return Options(
        experiments=choice("EXPERIMENT", "experiment", EXPERIMENTS + FURTHER_EXPERIMENTS),
        workloads=workloads,
        chosen_workloads=chosen,
        policies=_split(get("POLICIES")),
        modes=choice("MODES", "mode", MODES) or ["hooks"],
        quick=quick,
        redraw=_flag("REDRAW", get("REDRAW")),
        pairs=_whole_number("PAIRS", get("PAIRS")) if get("PAIRS") else None,
        duration=_number("DURATION", get("DURATION")) if get("DURATION") else None,
        clients=sorted({_whole_number("CLIENTS", count) for count in _split(get("CLIENTS"))}),
        pools=[_pool(size) for size in _split(get("POOLS"))],
        io_modes=choice("IO", "kind of I/O", IO_MODES),
        memory_mb=_memory(get("MEMORY") or "2100MB"),
        scale=scale,
        seed=_whole_number("SEED", get("SEED") or "1"),
        settings=_settings(get("SETTINGS")),
        protocol=protocol,
        output=_path(get("OUTPUT") or ("results/quick" if quick else "results/full")),
        command=" ".join(["make bench", *given]),
    )
