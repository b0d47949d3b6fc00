"""The portfolio's searches, each in a process of its own, and what they report."""

import math
import queue
import time
import traceback
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from functools import partial
from typing import Self

from mss_xl.mip.request import SolverError
from mss_xl.model.problem import Problem
from mss_xl.planning.parameters import DEFAULTS, Parameters
from mss_xl.planning.portfolio.update import Update
from mss_xl.planning.portfolio.worker import Worker
from mss_xl.processes import Parent, take_worker

Search = Callable[[Worker], None]


class Pool:
    """Searches that run side by side for as long as its `with` block does."""

    def __init__(
        self,
        problem: Problem,
        searches: Sequence[Search],
        seconds: float,
        parameters: Parameters = DEFAULTS,
    ) -> None:
        self._problem, self._searches, self._parameters = problem, searches, parameters
        self._ends_at = time.time() + seconds
        self._inbox: queue.SimpleQueue[tuple[int, Update]] = queue.SimpleQueue()
        self.started = 0
        self.running: set[int] = set()
        """The numbers of the searches whose last word has not been heard."""

    def __enter__(self) -> Self:
        with ExitStack() as self._processes:
            for search in self._searches:
                self.start(search)
            self._processes = self._processes.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._processes.close()

    def start(self, search: Search) -> None:
        """Add a search to those that run."""
        number, self.started = self.started, self.started + 1
        future = self._processes.enter_context(take_worker()).call(
            _search,
            search,
            self._problem,
            self._ends_at,
            self._parameters,
            hear=partial(self._put, number),
        )
        future.add_done_callback(partial(self._note_crash, number))
        self.running.add(number)

    def hear(self, timeout: float) -> list[tuple[int, Update]]:
        """All that has come in, by worker number, after waiting up to `timeout` for the first."""
        heard = []
        with suppress(queue.Empty):
            heard.append(self._inbox.get(timeout=max(timeout, 0)))
            while True:
                heard.append(self._inbox.get_nowait())
        self.running -= {number for number, update in heard if update.is_last}
        return heard

    def _put(self, number: int, update: Update) -> None:
        self._inbox.put((number, update))

    def _note_crash(self, number: int, future: Future[None]) -> None:
        if error := future.exception():
            self._put(number, Update(math.inf, failure=str(error) or repr(error), is_last=True))


def _search(
    search: Search, problem: Problem, ends_at: float, parameters: Parameters, parent: Parent
) -> None:
    worker = Worker(problem, ends_at - time.time(), parent.send, parameters)
    try:
        search(worker)
        worker.tell(is_last=True)
    except SolverError as error:
        worker.tell(failure=str(error), is_last=True)
    except Exception:
        worker.tell(failure=traceback.format_exc(), is_last=True)
