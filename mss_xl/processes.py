"""Starts, watches and ends worker processes: for the search, for batches and for the buttons.

Unlike multiprocessing, this never forks, doesn't run the caller's script again, and works inside
another library's daemon process. It loads little, so that a worker can be started early.
"""

import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from queue import SimpleQueue
from typing import IO, Any, NoReturn, Self, TypeVar

import psutil

Result = TypeVar("Result")

# On Windows, a thread that waits on standard input hangs any library that looks at it as it loads.
_BOOT = (
    "import os, pickle, sys; orders = open(os.dup(0), 'rb'); os.dup2(os.open(os.devnull, 0), 0); "
    f"sys.path[:] = pickle.load(orders); from {__name__} import _serve; _serve(orders)"
)
_OUT_OF_REACH = (psutil.Error, OSError)  # psutil passes on those of Windows that it doesn't know
_ONE_THREAD = dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"], "1")


@dataclass(frozen=True)
class Parent:
    """What a function in a worker has of its caller: a request to stop, and a way to report."""

    stop: threading.Event
    send: Callable[[Any], None]


class WorkerProcess:
    """A child process that runs one call after another.

    Ctrl-C doesn't reach it, and it never outlives its parent. When it is ended or orphaned, a
    running call is asked to stop and gets `grace` seconds. Without any, it couldn't tidy up, so its
    temporary files go into a folder that is removed for it.
    """

    def __init__(self, preload: str = __name__, grace: float = 0, log: IO[bytes] | None = None):
        self._grace = grace
        self._scratch = None if grace else tempfile.mkdtemp(prefix="mss_xl-")
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOT],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log or subprocess.DEVNULL,
            env=os.environ | _ONE_THREAD | {"PYTHONIOENCODING": "utf-8"},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        assert self._process.stdout
        self._replies = self._process.stdout
        # Remembered, since an orphan can't be found from its parent any more.
        self._cpu_seconds: dict[psutil.Process, float] = {}
        with suppress(psutil.NoSuchProcess):
            self._cpu_seconds[psutil.Process(self._process.pid)] = 0.0
        self._outbox: SimpleQueue[Any] = SimpleQueue()
        self._outbox.put(sys.path)
        self._outbox.put((preload, grace, self._scratch))
        _in_background(self._write, self._process.stdin)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.end()

    @property
    def exit_status(self) -> int | None:
        """The process's exit status; None while it runs."""
        return self._process.poll()

    def call(
        self,
        function: Callable[..., Result],
        *arguments: Any,
        hear: Callable[[Any], None] = lambda message: None,
    ) -> Future[Result]:
        """Start `function(*arguments, parent)`. Another thread hands what it sends to `hear`."""
        self._outbox.put(pickle.dumps((function, arguments)))
        future: Future[Result] = Future()
        future.set_running_or_notify_cancel()
        _in_background(self._read, future, hear)
        return future

    def ask_to_stop(self) -> None:
        """Set `parent.stop`, for this call and any later one."""
        self._outbox.put(b"")

    def cpu_seconds_since_last_asked(self) -> float:
        """The processor time used by it and by all that it has started."""
        before, now = self._cpu_seconds, {}
        for process in _with_descendants(*before):
            with suppress(*_OUT_OF_REACH):
                now[process] = sum(process.cpu_times()[:4])
        self._cpu_seconds = now
        return sum(abs(used - before.get(each, 0)) for each, used in now.items())

    def end(self) -> None:
        """End the process and its solvers, and remove their temporary files."""
        if self._grace:
            self._outbox.put(None)
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(self._grace)
        _kill_trees(*self._cpu_seconds)
        self._outbox.put(None)
        self._process.wait()
        self._replies.close()
        if self._scratch:
            shutil.rmtree(self._scratch, ignore_errors=True)

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:  # a process that has ended is noticed by `_read`
            for order in iter(self._outbox.get, None):
                pickle.dump(order, pipe)
                pipe.flush()

    def _read(self, future: Future[Any], hear: Callable[[Any], None]) -> None:
        try:
            while (reply := pickle.load(self._replies))[0] == "message":
                hear(reply[1])
        except Exception:
            _kill_trees(*self._cpu_seconds)
            self._process.wait()
            reply = "error", BrokenExecutor("A worker process ended without warning."), ""
        if reply[0] == "result":
            future.set_result(reply[1])
        else:
            # A traceback doesn't pickle, so it comes as text.
            reply[1].__cause__ = RuntimeError(reply[2]) if reply[2] else None
            future.set_exception(reply[1])


_started_ahead: list[WorkerProcess] = []


def start_ahead(preload: str) -> None:
    """Let a worker import this module while the caller does other things."""
    with suppress(OSError):  # it only saves time, and `take_worker` tries again
        _started_ahead.append(WorkerProcess(preload))


def take_worker() -> WorkerProcess:
    """One that was started ahead, or else a new one."""
    try:
        return _started_ahead.pop()
    except IndexError:
        return WorkerProcess()


def _serve(orders: IO[bytes]) -> NoReturn:
    """The worker's side. The end of its input means that the parent has gone, or wants it gone."""
    preload, grace, scratch = pickle.load(orders)
    tempfile.tempdir = scratch
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # solvers may print
    calls: SimpleQueue[bytes] = SimpleQueue()
    stop, busy = threading.Event(), threading.Lock()

    def reply(*parts: Any) -> None:
        with suppress(OSError):
            replies.write(pickle.dumps(parts))
            replies.flush()

    def listen() -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                if order := pickle.load(orders):
                    calls.put(order)
                else:
                    stop.set()
        stop.set()
        busy.acquire(timeout=grace)
        _kill_trees(*psutil.Process().children())
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)
        os._exit(1)

    _in_background(listen)
    import_module(preload)
    parent = Parent(stop, lambda message: reply("message", message))
    while True:
        order = calls.get()
        with busy:
            try:
                function, arguments = pickle.loads(order)
                reply("result", function(*arguments, parent))
            except Exception as error:
                reply("error", error, traceback.format_exc())


def _with_descendants(*processes: psutil.Process) -> list[psutil.Process]:
    found: dict[psutil.Process, None] = {}
    for process in processes:
        with suppress(*_OUT_OF_REACH):
            if process not in found and process.is_running():
                found |= dict.fromkeys([process, *process.children(recursive=True)])
    return list(found)


def _kill_trees(*processes: psutil.Process) -> None:
    for process in _with_descendants(*processes):
        with suppress(*_OUT_OF_REACH):
            process.suspend()  # so that it starts no more
    found = _with_descendants(*processes)
    for process in reversed(found):
        with suppress(*_OUT_OF_REACH):
            process.kill()
    if sys.platform == "win32":  # where a dying process still holds its files
        with suppress(*_OUT_OF_REACH):
            psutil.wait_procs(found, timeout=1)


def _in_background(function: Callable[..., object], *arguments: Any) -> None:
    threading.Thread(target=function, args=arguments, daemon=True).start()


def core_count() -> int:
    """The cores that this process may use, which can be fewer than the computer has."""
    process = psutil.Process()
    return len(process.cpu_affinity()) if hasattr(process, "cpu_affinity") else os.cpu_count() or 1
