"""Time and memory of reading: at two sizes, beside a huge sheet, and of refusals past the limits.

python benchmarks/reading.py [--quick | --exports]

Each file is read by a fresh Python, whose start and imports count in the total. Times are CPU time.
"""

import argparse
import csv
import json
import random
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import psutil
from xlsxwriter import Workbook

from mss_xl import InputError, read_workbook
from mss_xl.model.validation import limits as problem_limits
from mss_xl.workbook.reading import limits

WEEKS = 52
MACHINE_HEADER = ["Machine", "Min load", "Max load", "k", "Alpha", "Repair rate", "Load step"]


def machines(count, step=1):
    return [MACHINE_HEADER, *([f"M{m}", 10, 900, 1e-7, 2, 1, step] for m in range(count))]


def grid(products, periods=WEEKS):
    rows = ([f"P{p}", *((p + t) % 9 for t in range(periods))] for p in range(products))
    return [["Product", *(f"T{t + 1}" for t in range(periods))], *rows]


def as_list(products):
    rows = ([f"P{p}", f"T{t + 1}", (p + t) % 9] for p in range(products) for t in range(WEEKS))
    return [["Product", "Period", "Quantity"], *rows]


def costs(products):
    return [["Product", "Backorder cost"], *([f"P{p}", 5] for p in range(products))]


def write(path, products=50, **changes):
    sheets = {"Machines": machines(25), "Demand": grid(products), "Costs": costs(products)}
    with Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as book:
        for name, rows in (sheets | changes).items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)


def write_with_empty_rows(path, last_row):
    """Formatted empty rows follow the demand, down to that row."""
    plain = path.with_suffix(".zip")
    write(plain)
    rows = "".join(f'<row r="{r}"><c r="A{r}" s="0"/></row>' for r in range(100, last_row + 1))
    with ZipFile(plain) as source, ZipFile(path, "w", ZIP_DEFLATED) as target:
        for name in source.namelist():
            part = source.read(name)
            if name.endswith("sheet2.xml"):
                part = part.replace(b"</sheetData>", f"{rows}</sheetData>".encode())
            target.writestr(name, part)


def write_with_padding(path, size):
    write(path)
    with (
        ZipFile(path, "a", ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/media/image1.bmp", "w", force_zip64=True) as part,
    ):
        for _ in range(size // limits.MB + 1):
            part.write(bytes(limits.MB))


def write_with_export(path, products):
    write(path)
    lines = (";".join(map(str, row)) for row in as_list(products))
    path.with_suffix(".csv").write_text("\n".join(lines), encoding="utf-8")


def order_lines(count):
    """30 columns, of which six are different in nearly every line."""
    draw, monday = random.Random(0).randrange, datetime(2027, 1, 4)
    header = ["Order", "Line", "Material", "Description", "Created", "Due date", "Open qty"]
    header += ["Status", "Customer", "Reference", "Price", "Net value", "Weight"]
    yield [*header, *(f"Field {letter}" for letter in "ABCDEFGHIJKLMNOPQ")]
    for n in range(count):
        product, due = draw(50), monday + timedelta(draw(7 * WEEKS))
        created, status = due - timedelta(seconds=draw(10**7)), ("Open", "Cancelled")[n % 9 == 0]
        line = [4_000_000 + n, n % 7, f"P{product}", f"Gehäuse {product}", created, due, draw(90)]
        line += [status, f"Customer {draw(977)}", f"PO-{draw(10**8)}"]
        line += [draw(10**6) / 100, draw(10**7) / 100, draw(10**6) / 1000]
        yield [*line, *(f"Code {draw(5 + 9 * k)}" if k % 3 else draw(500) for k in range(17))]


def write_with_order_lines(path, count, suffix):
    settings = {"Group demand by": "Week", "Demand filter": "Status <> Cancelled"}
    settings |= {"Period length": 80, "Plan from": "2027-01-04"}
    sheets = {"Settings": [["Setting", "Value"], *settings.items()]}
    if suffix == ".xlsx":
        write(path, Demand=order_lines(count), **sheets)
        return
    write(path, **sheets)
    with path.with_suffix(".csv").open("w", encoding="cp1252", newline="") as file:
        csv.writer(file, delimiter=";").writerows(order_lines(count))


def orders(count):
    return ([f"Order {n}", f"Customer {n % 977}", n, n % 31, n / 7] for n in range(count))


def cases():
    """The slowest refusals are those of sheets just small enough to be read in full."""
    most, too_many_products = limits.MAX_CELLS - 100, problem_limits.MAX_PRODUCTS + 1
    return {
        "50 products × 52 periods": write,
        "500 products × 52 periods": lambda p: write(p, 500),
        "50 × 52, as a list": lambda p: write(p, Demand=as_list(50)),
        "500 × 52, as a list": lambda p: write(p, 500, Demand=as_list(500)),
        "50 × 52, beside 100,000 other rows": lambda p: write(p, Orders=orders(100_000)),
        "50 × 52, formatted to the last row": lambda p: write_with_empty_rows(p, 2**20),
        **{
            f"{count:,} order lines × 30 columns, {suffix}": partial(
                write_with_order_lines, count=count, suffix=suffix
            )
            for suffix in (".csv", ".xlsx")
            for count in (20_000, 200_000)
        },
        "Too many load levels": lambda p: write(p, Machines=machines(25, step=1e-9)),
        "Too many machines": lambda p: write(p, Machines=machines(most // 7)),
        "One product too many": lambda p: write(p, too_many_products),
        "Too many products": lambda p: write(p, Demand=grid(most // (WEEKS + 1))),
        "Too many products, as a list": lambda p: write(
            p, Demand=[as_list(0)[0], *([f"P{n}", "T1", 1] for n in range(most // 3))]
        ),
        "Too many periods": lambda p: write(p, Demand=grid(most // 16_001 - 1, 16_000)),
        "Too many cells": lambda p: write(p, Machines=machines(2 * most // 7)),
        "Too many products, in a CSV file": lambda p: write_with_export(p, 2 * most // WEEKS),
        "Too large unpacked": lambda p: write_with_padding(p, limits.MAX_UNPACKED_BYTES),
    }


def peak_megabytes():
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e6
    if sys.platform == "linux":  # Here getrusage would count the parent's memory too.
        status = Path("/proc/self/status").read_text(encoding="utf-8")
        return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def read_and_report(path):
    export, start = path.with_suffix(".csv"), time.process_time()
    try:
        read_workbook(path, export if export.exists() else None)
        outcome = "read"
    except InputError as error:
        outcome = f"refused: {error.findings[0].message}"
    total = time.process_time()
    print(json.dumps([total - start, total, peak_megabytes(), outcome]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only the first four files")
    parser.add_argument("--exports", action="store_true", help="only the lists of order lines")
    parser.add_argument("--read", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.read:
        read_and_report(options.read)
        return
    print("| File | Reading (s) | Total (s) | Peak memory (MB) | Outcome |\n|---|---|---|---|---|")
    chosen = [case for case in cases().items() if "order lines" in case[0] or not options.exports]
    for name, make in chosen[: 4 if options.quick else None]:
        with tempfile.TemporaryDirectory() as folder:
            make(path := Path(folder, "plan.xlsx"))
            answer = subprocess.check_output([sys.executable, __file__, "--read", path])
        seconds, total, megabytes, outcome = json.loads(answer)
        print(f"| {name} | {seconds:.2f} | {total:.2f} | {megabytes:.0f} | {outcome} |", flush=True)


if __name__ == "__main__":
    main()
