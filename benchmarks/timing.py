"""Clocks and a memory gauge."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from statistics import median

import psutil

from conformance.running.octave.program import find

ZBUSLAB = str(Path(sys.executable).with_name("zbuslab"))


def best(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest of some timings: noise only ever adds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def process(*command: object, statuses: tuple[int, ...] = (0,), **variables: str) -> str:
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, env=os.environ | variables)
    if done.returncode not in statuses:
        raise RuntimeError(done.stderr)
    return done.stdout


def watched(*command: object, statuses: tuple[int, ...] = (0,)) -> tuple[float, int]:
    """Seconds, and the peak memory of a command with all its children, counting shared pages once."""
    start, peak = time.perf_counter(), 0
    with psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as top:
        while top.poll() is None:
            with suppress(psutil.Error):
                memory = [each.memory_full_info() for each in (top, *top.children(recursive=True))]
                peak = max(peak, sum(getattr(each, "pss", each.rss) for each in memory))
            time.sleep(min(2, 0.05 + (time.perf_counter() - start) / 50))
    if top.returncode not in statuses:
        raise RuntimeError(f"{command} gave status {top.returncode}")
    return time.perf_counter() - start, peak


def bare_start(repeats: int = 21) -> float:
    return median(best(lambda: process(find(), "--norc", "--quiet", "--eval", "1;"), 1) for _ in range(repeats))


def after_a_save(command: list[object], script: Path) -> float:
    """From the save to the end of the report. The script is changed, so that nothing of its runs can be kept."""
    words = [*map(str, command), "--watch"]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as watcher:
        waits = (line for line in watcher.stderr if "Waiting" in line)
        next(waits)
        start = time.perf_counter()
        script.write_bytes(script.read_bytes() + b"\n")
        next(waits)
        seconds = time.perf_counter() - start
        watcher.terminate()
    return seconds
