"""Watches the process that does the work, so that the macros always get an answer.

It loads little, and so starts at once and keeps beating whatever the solvers do.
"""

import faulthandler
import shutil
import tempfile
import time
from contextlib import suppress
from itertools import count

from mss_xl.excel.bridge.wire import Fields, Folder, telling
from mss_xl.excel.escape_key import EscapeKey
from mss_xl.model.monitor import Monitor, Progress
from mss_xl.processes import Parent, WorkerProcess

PRESENCE = "engine"
BEAT_SECONDS = 0.1
BEATS_PER_LOOK = 5
WORKING_SECONDS = 0.02
"""The processor time between two looks that counts as work. A waiting process uses less."""
ABANDONED_SECONDS = 600
"""If the macros don't act on an answer for so long, their Excel is taken to have ended."""
SECOND_THOUGHT_SECONDS = 2
"""An Esc that comes this long after the request to stop gives up the result."""

ADVICE = (
    'Press the button again. If this happens again, run the command "mss-xl doctor", '
    'or save and close the workbook and use "mss-xl solve".'
)


def supervise(folder: Folder) -> None:
    """Serve one press of a button, until the macros remove their files. Nothing is left behind."""
    folder.path.chmod(0o700)
    folder.write(PRESENCE, [])
    tempfile.tempdir = str(folder.path)  # so that the macros remove what a crash leaves
    try:
        with (folder.path / "log").open("wb") as log, WorkerProcess(log=log) as worker:
            _watch(folder, worker)
    finally:
        shutil.rmtree(folder.path, ignore_errors=True)


def _watch(folder: Folder, worker: WorkerProcess) -> None:
    """Show the macros that the engine is alive, pass on Esc, and answer if the worker can't.

    Time is counted in beats, so that a sleeping laptop is not taken for a hanging worker.
    """
    progress = ["Reading the workbook"]
    work = worker.call(_work, folder, hear=progress.append)
    escape = EscapeKey()
    unattended, idle, stopping, sent = 0.0, 0.0, 0.0, 0
    is_given_up = False
    for beat in count():
        if not folder.has(PRESENCE) or unattended > ABANDONED_SECONDS:
            return
        has_ended = work.done()
        turn = _open_turn(folder)
        sent, before = _size_of_requests(folder), sent
        unattended = 0.0 if turn or sent != before else unattended + BEAT_SECONDS
        if beat % BEATS_PER_LOOK == 0:
            is_idle = worker.cpu_seconds_since_last_asked() < WORKING_SECONDS and turn
            idle = idle + BEATS_PER_LOOK * BEAT_SECONDS if is_idle else 0.0
        with suppress(OSError):  # the macros may be reading a file, or deleting it
            status = f"{progress[-1]}. Press Esc to stop."
            if escape.was_pressed():
                is_given_up |= stopping >= SECOND_THOUGHT_SECONDS
                folder.write("stop", [])
            if folder.has("stop"):
                stopping += BEAT_SECONDS
                worker.ask_to_stop()
                status = "Stopping with the best result so far. Press Esc again to give it up."
            folder.write("beat", [[beat], [status]])
            if turn and is_given_up:
                worker.end()
                folder.write(f"answer-{turn}", telling("Stopped without a result."))
            elif turn and (failure := _failure(folder, has_ended, idle)):
                error = work.exception() if has_ended else None
                worker.end()
                folder.write(f"answer-{turn}", _explained(folder, failure, worker, error))
        time.sleep(BEAT_SECONDS)


def _work(folder: Folder, parent: Parent) -> None:
    """Talk with the macros and do their task. This runs in the worker."""
    faulthandler.enable()
    from mss_xl.excel.bridge.conversation import converse

    def report(progress: Progress) -> None:
        parent.send(f"{progress.done:.0%}: {progress.text.rstrip('.')}")

    converse(folder, Monitor(report, parent.stop))


def _open_turn(folder: Folder) -> int | None:
    """The number of the request that is waiting for an answer."""
    turn = next(turn for turn in count(1) if not folder.is_finished(f"answer-{turn}"))
    return turn if folder.is_finished(f"request-{turn}") else None


def _size_of_requests(folder: Folder) -> int:
    """The bytes that the macros have sent so far, which show that they are still there."""
    with suppress(OSError):
        return sum(path.stat().st_size for path in folder.path.glob("request-*"))
    return 0


def _failure(folder: Folder, has_ended: bool, idle_seconds: float) -> str | None:
    if has_ended:
        return "The planning engine ended unexpectedly."
    if idle_seconds > 1 and idle_seconds > 2 * float(_opening(folder, "patience") or "inf"):
        return "The planning engine stopped responding, and was ended."
    return None


def _explained(
    folder: Folder, failure: str, worker: WorkerProcess, error: BaseException | None
) -> list[Fields]:
    from mss_xl.excel.failure_log import log_failure

    printed = (folder.path / "log").read_text("utf-8", "replace")
    printed = f"{printed}\n{(error and error.__cause__) or ''}".strip()
    last_words = "".join(f"\n{line[:300]}" for line in printed.splitlines()[-1:])
    what = f"{failure} Exit status {worker.exit_status}."
    log = log_failure(_opening(folder, "task"), what, printed)
    return telling(f"{failure}{last_words}\n\n{ADVICE}", log)


def _opening(folder: Folder, key: str) -> str:
    return next((line[1] for line in folder.read("request-1") or [] if line[0] == key), "")
