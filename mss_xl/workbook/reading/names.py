"""Names as people type them: in any case, with stray spaces, as numbers, or misspelt."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, time
from difflib import get_close_matches
from functools import lru_cache

from mss_xl.workbook.cells import ErrorValue, Uncalculated, Value

SURE_TYPO = 0.85
"""How alike two spellings are when they differ by a slip of the finger."""
LIKELY_TYPO = 0.7

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))
_DIGITS = re.compile(r"0*(\d+)(?:\.0+)?")
_MOST_HINTS = 50
"""Each hint compares with every name."""
_MOST_COMPARED = 100_000


def text_of(value: Value) -> str:
    """A cell as a name, and as messages show it."""
    match value:
        case float():
            return f"{value:.15g}"
        case str():
            return " ".join((value if value.isascii() else value.translate(_INVISIBLE)).split())
        case bool():
            return str(value).upper()
        case datetime():
            return str(value.date() if value.time() == time() else value)
        case ErrorValue():
            return value.code
        case Uncalculated():
            return "a formula"
    return str(value)


@lru_cache(maxsize=8192, typed=True)
def name_key(value: Value) -> str:
    """Equal for two spellings of one name."""
    return unicodedata.normalize("NFKC", text_of(value)).casefold()


def closest(text: str, candidates: Iterable[str], likeness: float = LIKELY_TYPO) -> str | None:
    by_key = {name_key(candidate): candidate for candidate in candidates}
    matches = get_close_matches(name_key(text), by_key, n=1, cutoff=likeness)
    return by_key[matches[0]] if matches else None


def listed(names: Sequence[str], most: int = 6) -> str:
    return ", ".join(names[:most]) + (", ..." if len(names) > most else "")


def did_you_mean(name: str | None) -> str:
    return f"Did you mean '{name}'?" if name else ""


def marks_in(name: str) -> tuple[str, ...]:
    """What tells 'Packing 1' from 'Packing 2', or 'Line A' from 'Line B', on purpose."""
    words = re.findall(r"\d+|[^\W\d_]+", name_key(name))
    return tuple(w for w in words if w.isdecimal() or (len(w) < 4 and len(words) > 1))


def near_misses(
    typed: Iterable[str], names: Iterable[str], likeness: float = SURE_TYPO
) -> dict[str, str]:
    """For each typed name that differs from one of the names only by a slip, that name."""
    by_spelling, by_marks = dict[str, str](), dict[tuple[str, ...], list[str]]()
    for name in names:
        by_spelling[_letters(name)] = name
        by_marks.setdefault(marks_in(name), []).append(name)
    found, compared = {}, 0
    for text in typed:
        alike = by_marks.get(marks_in(text), []) if compared < _MOST_COMPARED else []
        compared += len(alike)
        if near := by_spelling.get(_letters(text)) or closest(text, alike, likeness):
            found[text] = near
    return found


def _letters(name: str) -> str:
    """Without accents and punctuation, but for that between digits, as in 1.5."""
    bare = re.sub(r"(?<!\d)[\W_]+|[\W_]+(?!\d)", "", unicodedata.normalize("NFKD", name_key(name)))
    return bare + "+" * name.count("+")


class Names:
    """Finds the name that a cell on another sheet refers to."""

    def __init__(self, names: Iterable[str]) -> None:
        self._by_key: dict[str, str] = {}
        self._by_digits: dict[str, str | None] = {}
        self._hints: dict[str, str | None] = {}
        for name in {name_key(name): name for name in names}.values():
            self._add(name)

    def _add(self, name: str) -> None:
        self._by_key[key := name_key(name)] = name
        if digits := _DIGITS.fullmatch(key):
            self._by_digits[digits[1]] = None if digits[1] in self._by_digits else name

    def merged(self, others: Iterable[str]) -> "Names":
        """With those of the others that it doesn't find. Of 007 and 7, it takes the longer."""
        added = Names(())
        spellings = dict.fromkeys(name for name in others if not self.find(name))
        for name in sorted(spellings, key=lambda name: -len(name) * name.isdecimal()):
            if not added.find(name):
                added._add(name)
        return Names([*self, *added])

    def __bool__(self) -> bool:
        return bool(self._by_key)

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_key.values())

    def find(self, value: Value) -> str | None:
        """Excel turns a typed 007 into 7, so 7 finds 007 unless there is a better match."""
        key = name_key(value)
        if key in self._by_key:
            return self._by_key[key]
        digits = _DIGITS.fullmatch(key)
        return self._by_digits.get(digits[1]) if digits else None

    def nearest(self, value: Value) -> str | None:
        text = text_of(value)
        if text not in self._hints and len(self._hints) < _MOST_HINTS:
            self._hints[text] = closest(text, self._by_key.values(), likeness=0.6)
        return self._hints.get(text)

    def hint(self, value: Value) -> str:
        return did_you_mean(self.nearest(value))
