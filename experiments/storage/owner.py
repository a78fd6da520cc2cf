"""Which process left something behind, and whether it may still come back for it."""

import hashlib
import platform

import psutil

_CLOCK_SLACK = 200  # Hundredths of a second by which the time of boot may have been adjusted.


def _host() -> str:
    return hashlib.sha256(platform.node().encode()).hexdigest()[:8]


def _start(process: psutil.Process) -> int:
    """Return hundredths of a second from boot, which tell processes of one number apart."""
    return round(100 * (process.create_time() - psutil.boot_time()))


def this_process() -> str:
    """Return this process's name, HOST_PID_START."""
    process = psutil.Process()
    return f"{_host()}_{process.pid}_{_start(process)}"


def is_running(name: str) -> bool | None:
    """Return whether the process still runs, or None if it is not of this machine."""
    host, *numbers = name.split("_")
    if host != _host() or len(numbers) != 2 or not "".join(numbers).isdecimal():
        return None
    try:
        pid, start = map(int, numbers)
        process = psutil.Process(pid)
        is_same = abs(_start(process) - start) <= _CLOCK_SLACK
        return bool(is_same and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False
    except (psutil.Error, ValueError, OverflowError):
        return None
