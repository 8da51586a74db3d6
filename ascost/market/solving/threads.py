"""Solves side by side, on threads that take turns at Python and overlap only inside HiGHS.

Left to the interpreter, threads hand it to each other at every NumPy call, which costs a small
study more than a second core gains.
"""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

_MOST_THREADS = 4


class _Team(threading.local):
    turn: "threading.Lock | None" = None
    failures: Sequence[BaseException] = ()


class _AbandonedError(Exception):
    """Another task has failed."""


_team = _Team()


def side_by_side(tasks: Sequence[Callable[[], Any]]) -> list[Any]:
    """Each task's result. The first to fail ends the others at their next solve.

    Tasks must change nothing that another reads, so that their order cannot change a result.
    """
    turn, failures = _team.turn or threading.Lock(), list[BaseException]()

    def in_turn(task: Callable[[], Any]) -> Any:
        _team.turn, _team.failures = turn, failures
        with turn:
            try:
                return None if failures else task()
            except BaseException as failure:
                failures.append(failure)

    if (count := min(len(tasks), _cores(), _MOST_THREADS)) < 2:
        return [task() for task in tasks]
    with out_of_turn(), ThreadPoolExecutor(count) as threads:
        try:
            results = list(threads.map(in_turn, tasks))
        except BaseException as interrupt:
            failures.append(interrupt)
    if failures:
        raise failures[0]
    return results


@contextmanager
def out_of_turn() -> Iterator[None]:
    """Let other tasks run Python while this one does not."""
    if (turn := _team.turn) is None:
        yield
        return
    turn.release()
    try:
        yield
    finally:
        turn.acquire()
    if _team.failures:
        raise _AbandonedError


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
