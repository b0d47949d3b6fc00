"""The engine's side of one press of a button: the macros make requests until an answer is final."""

import time
from collections.abc import Iterable
from pathlib import Path

from mss_xl.excel.bridge.wire import Fields, Folder, telling
from mss_xl.model.monitor import Monitor
from mss_xl.processes import start_ahead
from mss_xl.workbook.reading import limits
from mss_xl.workbook.schema import is_input_sheet

OLDEST_VERSION, VERSION = 2, 3
"""The versions of the exchange that this engine speaks."""
POLL_SECONDS = 0.005
TOO_NEW = (
    "This workbook was made by a newer version of mss_xl than the one on this computer. "
    "Update mss_xl: download it again, and double-click its installer."
)
TOO_OLD = (
    "This workbook's buttons are from mss_xl 0.1, and no longer work. Use the add-in's buttons, on "
    'the Planning tab. Or save and close the workbook, and run "mss-xl solve" on it.'
)


class Conversation:
    """Numbered requests and their answers, in the folder of one press."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._turn = 1

    def listen(self) -> list[list[str]]:
        """Wait for the request of this turn."""
        name = f"request-{self._turn}"
        while not (self._folder.is_finished(name) and (lines := self._folder.read(name))):
            time.sleep(POLL_SECONDS)
        return lines

    def ask(self, areas: Iterable[tuple[str, str]], limit: int = 0) -> None:
        """Ask for the cells of each sheet and area. An empty area is the whole sheet."""
        limit = limit or limits.MAX_CELLS
        questions: list[Fields] = [("cells", sheet, area, limit) for sheet, area in areas]
        self.answer([["ask"], *questions])

    def fetch_copy(self) -> Path:
        """Have the macros save the workbook as it is now. The file is missing if they can't."""
        self.answer([["ask"], ["copy"]])
        self.listen()
        return self._folder.path / "copy.xlsm"

    def answer(self, lines: Iterable[Fields]) -> None:
        """Answer the request of this turn, which ends the turn."""
        self._folder.write(f"answer-{self._turn}", lines)
        self._turn += 1


def converse(folder: Folder, monitor: Monitor) -> None:
    """Do the task that the macros name."""
    macros = Conversation(folder)
    (_, version, *_), *opening = macros.listen()
    if not OLDEST_VERSION <= int(version) <= VERSION:
        macros.answer(telling(TOO_NEW if int(version) > VERSION else TOO_OLD))
        return
    task = next(line[1] for line in opening if line[0] == "task")
    names = (line[1] for line in opening if line[0] == "sheet" and task != "self-test")
    macros.ask((name, "") for name in names if is_input_sheet(name))

    # A solver process and these modules load while the macros send the cells.
    if task == "solve":
        start_ahead("mss_xl.planning")
    from mss_xl.excel.actions import ACTIONS
    from mss_xl.excel.bridge.job import final_answer

    action = ACTIONS.get(task)
    if action is None:
        macros.listen()
    macros.answer(final_answer(action, macros, monitor) if action else telling(TOO_NEW))
