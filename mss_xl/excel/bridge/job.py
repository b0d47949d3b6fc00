"""Takes the cells that the macros send, does the work, and says what to draw."""

from mss_xl.excel.actions import Action, SelfTest
from mss_xl.excel.bridge.conversation import Conversation
from mss_xl.excel.bridge.fetching import TooLargeError, cells_for, fetch, heard, whole_sheets
from mss_xl.excel.bridge.instructions import instructions, is_decoration
from mss_xl.excel.bridge.obstacles import foreseen, new_ground, obstacles
from mss_xl.excel.bridge.request import Request
from mss_xl.excel.bridge.wire import Fields, encoded, final, telling
from mss_xl.model.monitor import Monitor
from mss_xl.workbook.keeping import Found, sheets_to_see, with_typing_kept
from mss_xl.workbook.outcome import Outcome

_LONGEST_OLD_ANSWER = 65_530


def final_answer(action: Action | SelfTest, macros: Conversation, monitor: Monitor) -> list[Fields]:
    """The instructions that end a press. The input sheets must have been asked for already."""
    try:
        return _answer(action, macros, monitor)
    except TooLargeError as error:
        return telling(str(error))


def _answer(action: Action | SelfTest, macros: Conversation, monitor: Monitor) -> list[Fields]:
    writes = action.writes  # loads the task, before the wait
    book = heard(macros)
    if refusals := foreseen(writes, book):
        return telling("\n\n".join(refusals))
    if isinstance(action, SelfTest):
        outcome = action.perform(**book.options)
    else:
        cells = cells_for(action, macros, book, monitor)
        outcome = action.perform(cells, monitor, book.own_sheets, **book.options)

    # The workbook is looked at afresh, since the user may have typed while waiting.
    outcome = with_typing_kept(outcome, _found(macros, outcome, book, monitor))
    book = fetch(macros, new_ground(outcome, book))
    if refusals := obstacles(outcome, book):
        return telling("\n\n".join(refusals))
    answer = final(instructions(outcome, book))
    return _cut_to_fit(answer) if book.version < 3 and book.is_libreoffice else answer


def _cut_to_fit(answer: list[Fields]) -> list[Fields]:
    """An answer that the macros of exchange 2 can read in LibreOffice, where a long one hangs."""
    too_long = "These results are too long for the buttons of mss_xl 0.2 in LibreOffice"
    remedy = 'Save and close the workbook, and run "mss-xl solve" on it.'
    plain = [line for line in answer if not is_decoration(line)]
    plain.append(["tell", f"{too_long}, so they lack their colours and charts. {remedy}"])
    choices = (answer, plain, telling(f"{too_long}. {remedy}"))
    return next(lines for lines in choices if len(encoded(lines)) <= _LONGEST_OLD_ANSWER)


def _found(macros: Conversation, outcome: Outcome, book: Request, monitor: Monitor) -> Found:
    """The workbook, with the cells of the result sheets that are about to be written over."""
    if names := sheets_to_see(outcome, book.own_sheets):
        book = whole_sheets(macros, names, monitor)
    areas = {tab.name: tab.written for tab in book.tabs if tab.name in book.own_sheets}
    is_cramped = book.version < 3 and book.is_libreoffice
    return Found(book.sheets, areas, [tab.name for tab in book.tabs], book.is_1904, is_cramped)
