"""Many students at once: a process for each core, each with its own warm sessions."""

import multiprocessing
import os
import signal
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from typing import Any, NamedTuple

from conformance.grading.assignments.assignment import Assignment
from conformance.grading.marks.evidence import Evidence
from conformance.grading.marks.gathering import gather
from conformance.interfaces.spec import Interface
from conformance.running.sandbox import ONE_THREAD
from conformance.running.sessions import Sessions
from conformance.running.temporary import Temporary


class Task(NamedTuple):
    files: dict[str, bytes]
    interface: Interface | None
    main: str


class _Worker(NamedTuple):
    assignment: Assignment
    sessions: Sessions


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else min(os.cpu_count() or 1, 60)


def _begin(assignment: Assignment, folder: str) -> None:
    """Its temporary files go in a folder of the parent's, since Windows ends a worker without letting it clear up."""
    tempfile.tempdir = folder
    worker = _Worker(assignment, Sessions())
    vars(multiprocessing.current_process())["zbuslab"] = worker

    def leave(*_: Any) -> None:
        try:
            worker.sessions.__exit__()
        finally:
            os._exit(0)

    def watch() -> None:
        parent = multiprocessing.parent_process()
        assert parent
        parent.join()
        os.kill(os.getpid(), signal.SIGTERM)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, leave)
    threading.Thread(target=watch, daemon=True).start()
    warnings.simplefilter("ignore")


def _do(task: Task) -> Evidence | str:
    worker: _Worker = vars(multiprocessing.current_process())["zbuslab"]
    try:
        return gather(task.files, worker.assignment, worker.sessions, task.interface, task.main)
    except Exception as error:  # the grader's own failure is reported, and is never the student's
        return f"{type(error).__name__}: {error}"


def each(
    tasks: Mapping[str, Callable[[], Task]], assignment: Assignment, jobs: int
) -> Iterator[tuple[str, Evidence | str]]:
    """Each task's evidence as it is ready, or what went wrong in the grader. A task is made when its turn comes."""
    waiting, suspects = list(tasks)[::-1], list[str]()
    for name, value in ONE_THREAD.items():
        os.environ.setdefault(name, value)
    while waiting or suspects:
        alone = not waiting  # those that were running when a worker died are tried again, one at a time
        queue, size = ([suspects.pop()], 1) if alone else (waiting, min(jobs, len(waiting)))
        others = set(multiprocessing.active_children())
        temporary = Temporary()
        pool = ProcessPoolExecutor(
            size, multiprocessing.get_context("spawn"), _begin, (assignment, str(temporary.path))
        )
        running: dict[Future[Evidence | str], str] = {}
        try:
            while queue or running:
                while queue and len(running) < 2 * size:
                    future = pool.submit(_do, tasks[queue[-1]]())
                    running[future] = queue.pop()
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    result = future.result()
                    yield running.pop(future), result
        except BrokenProcessPool:
            if alone:
                yield from ((key, "its worker process died") for key in [*running.values(), *queue])
            else:
                suspects += running.values()
        finally:
            for process in set(multiprocessing.active_children()) - others:
                process.terminate()
            pool.shutdown(cancel_futures=True)
            temporary.remove()
