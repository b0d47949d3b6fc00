"""Searches in threads, for tests of tiny plants: a process takes longer to start than they take."""

import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

from mss_xl.processes import Parent


class Ended(BaseException):
    """A thread can't be killed, so a search ends when it next reports."""


class SearchThread:
    """Stands in for a WorkerProcess."""

    def __enter__(self):
        self._has_ended, self._executor = threading.Event(), ThreadPoolExecutor(1)
        return self

    def __exit__(self, *_):
        self._has_ended.set()
        self._executor.shutdown()

    def call(self, function, *arguments, hear):
        def send(message):
            if self._has_ended.is_set():
                raise Ended
            hear(message)

        function, arguments = pickle.loads(pickle.dumps((function, arguments)))
        return self._executor.submit(function, *arguments, Parent(self._has_ended, send))
