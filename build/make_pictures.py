"""Regenerates the manual's pictures of workbooks, printed by LibreOffice.

Name `results`, `gantt` or `tutorial` for those alone. It needs `soffice` and Poppler's `pdftotext`
and `pdftoppm` on the PATH.
"""

import re
import runpy
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from matplotlib.image import imread, imsave

from mss_xl.workbook.report.freshness import UP_TO_DATE
from mss_xl.workbook.template.book import template_bytes

ROOT = Path(__file__).parent.parent
DOTS_PER_INCH, MARGIN = 130, 14
ABOVE_THE_FOOTER = 0.94
TUTORIAL_PAGES = {
    "tutorial-routes": ("^Routes\n", 0.4),
    "tutorial-results": (re.escape(UP_TO_DATE), 1),
    "tutorial-line-plan": ("^Line plan\n", 1),
    "tutorial-fit": ("^Failures and repairs\n", 1),
    "tutorial-risk": ("^Breakdown risk\n", 1),
}
"""By picture: a pattern that its page is the first to have, and the share of it to show."""


def run(*command: object) -> str:
    return subprocess.run(list(map(str, command)), check=True, capture_output=True).stdout.decode()


def solve(book: Path) -> None:
    run(sys.executable, "-m", "mss_xl", "solve", book)


def printed(book: Path, pattern: str, count: int = 1) -> list[np.ndarray]:
    """So many printed pages without their footers, from the first whose text has the pattern."""
    folder, pdf = book.parent, book.with_suffix(".pdf")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    run("soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", folder, book)
    texts = run("pdftotext", pdf, "-").split("\f")
    first = next(number for number, text in enumerate(texts, 1) if re.search(pattern, text))
    pages = []
    for number in range(first, first + count):
        run("pdftoppm", "-png", "-singlefile", "-r", DOTS_PER_INCH, "-f", number, pdf, folder / "p")
        pages.append(top_of(imread(folder / "p.png"), ABOVE_THE_FOOTER))
    return pages


def top_of(image: np.ndarray, share: float) -> np.ndarray:
    return image[: round(share * len(image))]


def trimmed(image: np.ndarray, axis: int) -> np.ndarray:
    """Without the white paper before and after the print, along rows (0) or columns (1)."""
    inked = np.flatnonzero(image.min(axis=(1 - axis, 2)) < 1)
    return image.take(range(inked[0] - MARGIN, inked[-1] + MARGIN), axis, mode="clip")


def write(name: str, pages: list[np.ndarray]) -> None:
    picture = trimmed(np.vstack([trimmed(page, 0) for page in pages]), 1)
    imsave(ROOT / "docs" / "images" / f"{name}.png", picture, metadata={"Software": None})


def draw_results(folder: Path) -> None:
    book = folder / "plan.xlsx"
    book.write_bytes(template_bytes())
    solve(book)
    write("results", printed(book, re.escape(UP_TO_DATE), count=2))


def draw_gantt(folder: Path) -> None:
    book = folder / "factory.xlsx"
    book.write_bytes((ROOT / "templates" / book.name).read_bytes())
    solve(book)
    write("gantt", printed(book, "^Gantt\n"))


def draw_tutorial(folder: Path) -> None:
    tutorial = runpy.run_path(str(ROOT / "tests" / "tutorial.py"))
    for kind, text, *_ in tutorial["follow"](folder):
        if kind == "picture":
            pattern, share = TUTORIAL_PAGES[name := Path(text).stem]
            [page] = printed(folder / tutorial["BOOK"], pattern)
            write(name, [top_of(page, share)])


if __name__ == "__main__":
    drawings = {"results": draw_results, "gantt": draw_gantt, "tutorial": draw_tutorial}
    for chosen in sys.argv[1:] or drawings:
        with TemporaryDirectory() as name:
            drawings[chosen](Path(name))
