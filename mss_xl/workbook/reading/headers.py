"""Tells which column of a schema a header names, or nearly names."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from mss_xl.workbook.cells import Value
from mss_xl.workbook.reading.names import LIKELY_TYPO, SURE_TYPO, closest
from mss_xl.workbook.reading.sheets import Line
from mss_xl.workbook.reading.units import is_unit
from mss_xl.workbook.schema import Field, Kind, spelling

_BRACKETS = re.compile(r"[(\[{（]([^)\]}）]*)[)\]}）]?")
_COLUMNS_SEARCHED = 500
_LONGEST = 100


class Match(NamedTuple):
    field: Field
    unit: str
    is_synonym: bool

    @property
    def rank(self) -> tuple[bool, bool]:
        """Of 'Max load' and 'Max load (old)', the first is meant."""
        return not self.is_synonym, is_unit(self.unit)


def split_unit(text: str) -> tuple[str, str]:
    """The text without its brackets, and what is in them."""
    return _BRACKETS.sub(" ", text).strip(), " ".join(_BRACKETS.findall(text)).strip()


class Vocabulary:
    """The headers of one sheet, or the names of the settings."""

    def __init__(self, fields: Sequence[Field]) -> None:
        self._fields = fields
        sought = (field for field in fields if field.required or field.is_sought)
        self._known = {_key(name): (f, True) for f in sought for name in f.synonyms}
        self._known |= {_key(field.header): (field, False) for field in fields}

    def match(self, value: Value) -> Match | None:
        if not isinstance(value, str) or len(value) > _LONGEST:
            return None
        for key, unit, is_bracketed in _splits(value):
            if key in self._known:
                field, is_synonym = self._known[key]
                if is_bracketed or field.kind is Kind.NUMBER:
                    return Match(field, unit, is_synonym)
        return None

    def matches(self, line: Line) -> dict[int, Match]:
        cells = islice(line.items(), _COLUMNS_SEARCHED)
        return {index: match for index, value in cells if (match := self.match(value))}

    def is_misspelt(self, text: str, field: Field) -> bool:
        return any(
            closest(key, [_key(field.header)], LIKELY_TYPO + 0.1) for key, _, _ in _splits(text)
        )

    def guess(self, value: Value, absent: Iterable[Field] | None = None) -> Field | None:
        """The field that an unknown header may be meant for."""
        if not isinstance(value, str) or len(value) > _LONGEST:
            return None
        fields = {
            _key(field.header): field for field in (self._fields if absent is None else absent)
        }
        keys = [key for key, _, _ in _splits(value)]
        for key in keys:
            if near := closest(key, fields, SURE_TYPO):
                return fields[near]
        for known, field in fields.items():
            is_extended = len(known) > 3 and _has_words(value, field.header)
            if is_extended or any(_key(name) in keys for name in field.synonyms):
                return field
        if near := closest(keys[-1], fields, LIKELY_TYPO + 0.05):
            return fields[near]
        shortened = (f for f in fields.values() if _is_short_for(value, (f.header, *f.synonyms)))
        return next(shortened, None)


@lru_cache(maxsize=4096)
def _splits(text: str) -> list[tuple[str, str, bool]]:
    """Each way to read a header as a name and a unit, and whether brackets alone mark the unit."""
    name, unit = split_unit(text)
    unit = f"{unit} %".strip() if "%" in name else unit
    splits = [(_key(name), unit, True)]
    for gap in reversed(list(re.finditer(r"[\W_]+", name))):
        tail = name[gap.start() :].replace("_", " ")
        if gap.start() and spelling(tail) and is_unit(tail):
            splits.append(
                (_key(name[: gap.start()]), f"{tail.strip(' ,:-')} {unit}".strip(), False)
            )
    return splits


@lru_cache(maxsize=4096)
def _key(name: str) -> str:
    short = re.sub(r"^(min|max)imum", r"\1", spelling(name))
    return re.sub(r"(?<=.)qty$", "quantity", short).removesuffix("s")


def _has_words(text: str, header: str) -> bool:
    """Whether the text is the header and one more word, as in 'Initial stock level'."""
    words, wanted = words_in(text), words_in(header)
    return wanted < words and len(words - wanted) == 1 and "computed" not in words


def _is_short_for(text: str, names: Iterable[str]) -> bool:
    """Whether each word starts a word of one name, as in 'Setup' and 'Prod. cost per unit'."""
    words = words_in(text) - {"per", "of", "unit", "name"}
    return any(len(word) > 3 for word in words) and any(
        all(any(full.startswith(word) for full in words_in(name)) for word in words)
        for name in names
    )


def words_in(text: str) -> set[str]:
    """In the singular, and without what is in brackets."""
    words = re.findall(r"[^\W_]+", split_unit(text)[0].casefold())
    return {word.removesuffix("s") for word in words}
