"""How much room a text takes in a cell."""

import unicodedata
from collections.abc import Sequence
from functools import lru_cache


def fitting_width(names: Sequence[str], least: float, most: float) -> float:
    """A column width for these names, within limits."""
    return min(max(least, round(max(map(text_width, names)) + 2.5)), most)


@lru_cache(maxsize=4096)
def text_width(text: str) -> float:
    """A text's width in the characters that columns are measured in, on the safe side."""
    return sum(map(_character_width, text))


@lru_cache(maxsize=4096)
def line_count(text: str, room: float) -> int:
    """How many lines a text takes when it wraps between words."""
    room, lines = room - 0.7, 0
    for paragraph in text.split("\n"):
        lines, used = lines + 1, 0.0
        for width in map(text_width, paragraph.split(" ")):
            if used and used + width > room:
                lines, used = lines + 1, 0.0
            more, used = divmod(used + width, room)
            lines, used = lines + int(more), used + 0.5
    return lines


def _character_width(character: str) -> float:
    if unicodedata.east_asian_width(character) in "WF":
        return 2.1
    if character in "MWmw@%":
        return 1.7
    if character in " .,:;'!()-fijlrtI":
        return 0.7 if character in "!()-frt" else 0.5
    return 1.25 if character.isupper() else 1.02
