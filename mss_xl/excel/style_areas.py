"""A sheet's styles as few and large ranges, since each call into Excel is slow."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby

from mss_xl.workbook.drawing import Area, ResultSheet, Style

LONGEST_ADDRESS = 255


def style_ranges(sheet: ResultSheet) -> list[tuple[str, Style]]:
    """Addresses such as "A1:B2,D4:D9" that never overlap, so each may be styled from blank."""
    styles, grid = sheet.looks()
    return [
        (address, styles[number])
        for number, areas in _rectangles(grid).items()
        for address in joined(areas)
    ]


def size_runs(sizes: Mapping[int, float]) -> dict[float, list[tuple[int, int]]]:
    """For each size, the first and last of each run of rows or columns that have it."""
    runs: dict[float, list[tuple[int, int]]] = defaultdict(list)
    for index, size in sorted(sizes.items()):
        first = runs[size].pop()[0] if sizes.get(index - 1) == size else index
        runs[size].append((first, index))
    return runs


def joined(areas: Iterable[Area]) -> Iterator[str]:
    """As few addresses as Excel's limit on their length allows."""
    address = ""
    for part in map(str, areas):
        if len(address) + 1 + len(part) > LONGEST_ADDRESS:
            yield address
            address = ""
        address += f",{part}" if address else part
    if address:
        yield address


def _rectangles(grid: list[list[int]]) -> dict[int, list[Area]]:
    """The rectangles that each number fills: runs along a row, grown down while they repeat."""
    found = defaultdict(list)
    tops: dict[tuple[int, int, int], int] = {}
    for row, numbers in enumerate([*grid, []], 1):
        continued, right = {}, 0
        for number, cells in groupby(numbers):
            left, right = right + 1, right + len(list(cells))
            continued[number, left, right] = tops.pop((number, left, right), row)
        for (number, left, right), top in tops.items():
            found[number].append(Area(top, left, row - 1, right))
        tops = continued
    return found
