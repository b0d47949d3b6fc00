"""Progress on standard error, and Ctrl-C as a request to stop."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

import click

from mss_xl.cli.failures import printable
from mss_xl.model.monitor import Monitor, Progress

QUIET_SECONDS = 0.7
"""Work that ends sooner shows no progress."""
SECONDS_BETWEEN_LINES = 2.0
STOPPING = "Stopping, and keeping the best result so far"


@contextmanager
def console_monitor() -> Iterator[Monitor]:
    """A monitor that shows progress in the terminal.

    The first Ctrl-C sets the monitor's `stop`. The second one interrupts.
    """
    stop = threading.Event()
    with ExitStack() as stack:
        _catch_interrupt(stop, stack)
        yield Monitor(_Display(stop, stack).show, stop)


def _catch_interrupt(stop: threading.Event, stack: ExitStack) -> None:
    def request_stop(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        stop.set()

    if threading.current_thread() is threading.main_thread():
        stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, request_stop))


class _Display:
    """A bar on a terminal, and now and then a line in a log."""

    def __init__(self, stop: threading.Event, stack: ExitStack) -> None:
        self._stop, self._stack = stop, stack
        self._due = time.monotonic() + QUIET_SECONDS
        self._move_bar: Callable[[str, float], None] | None = None
        self._last_line = ""

    def show(self, progress: Progress) -> None:
        if time.monotonic() < self._due or sys.stderr is None:
            return
        text = STOPPING if self._stop.is_set() else printable(progress.text)
        if sys.stderr.isatty():
            self._move_bar = self._move_bar or self._start_bar()
            self._move_bar(text, progress.done)
        elif text != self._last_line:
            self._last_line, self._due = text, time.monotonic() + SECONDS_BETWEEN_LINES
            with suppress(OSError):  # a log that nobody reads any more is no reason to lose a plan
                click.echo(f"{progress.done:4.0%} {text}", err=True)

    def _start_bar(self) -> Callable[[str, float], None]:
        from rich import progress
        from rich.console import Console

        bar = progress.Progress(
            progress.BarColumn(bar_width=16),
            progress.TimeElapsedColumn(),
            progress.TextColumn("{task.description}", markup=False),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        task = bar.add_task("", total=1)
        self._stack.enter_context(bar)
        return lambda text, done: bar.update(task, description=text, completed=done)
