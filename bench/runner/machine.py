"""What the benchmarks run on."""

import os
import platform
import re
from pathlib import Path

from .errors import Refusal

CPUS = sorted(os.sched_getaffinity(0))
CORES = len(CPUS)
MEMORY_BYTES = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
_SECTORS_PER_PAGE = 16


def _file_system(directory: Path) -> str:
    mounts = [line.split() for line in Path("/proc/mounts").read_text().splitlines()]
    above = [mount for mount in reversed(mounts) if directory.resolve().is_relative_to(mount[1])]
    return max(above, key=lambda mount: len(mount[1]))[2] if above else "unknown"


def describe_hardware(scratch: Path) -> str:
    cpuinfo = Path("/proc/cpuinfo").read_text()
    model = re.search(r"^model name\s*: (.*)", cpuinfo, re.MULTILINE)
    virtual = " (virtual)" if " hypervisor" in cpuinfo else ""
    return (f"{CORES} cores of {model[1] if model else platform.machine()}{virtual}, "
            f"{MEMORY_BYTES / 2**30:.0f} GB of memory, {_file_system(scratch)}, "
            f"{platform.system()} {platform.release()}")


def device_counters(directory: Path) -> tuple[int, int, int]:
    """The read requests, pages read and pages written of the device that holds the directory."""
    device = directory.stat().st_dev
    path = Path(f"/sys/dev/block/{os.major(device)}:{os.minor(device)}/stat")
    if not path.exists():
        raise Refusal(f'"{directory.parent}" is not on a block device whose reads can be counted. '
                      "Set TMPDIR to a directory that is.")
    fields = [*map(int, path.read_text().split())]
    return fields[0], fields[2] // _SECTORS_PER_PAGE, fields[6] // _SECTORS_PER_PAGE


def supports_direct_io(directory: Path) -> bool:
    # Recent kernels accept O_DIRECT on tmpfs, where it reads no device.
    if _file_system(directory) == "tmpfs":
        return False
    probe = directory / "direct-io-probe"
    try:
        os.close(os.open(probe, os.O_CREAT | os.O_RDWR | os.O_DIRECT))
    except OSError:
        return False
    finally:
        probe.unlink(missing_ok=True)
    return True
