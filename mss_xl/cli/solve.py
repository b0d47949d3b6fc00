"""`mss-xl solve`"""

import math
import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, get_args

import click

from mss_xl.cli.jobs import Job
from mss_xl.cli.running import PATH, json_option, output_option, run, target_for
from mss_xl.model.settings import Method, SolverName

demand_option = click.option(
    "--demand", type=PATH, metavar="EXPORT", help="Take demand from this CSV file or workbook."
)
demand_sheet_option = click.option(
    "--demand-sheet", metavar="NAME", help="The sheet of that workbook that holds the demand."
)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _seconds(text: str) -> float:
    if not 0 < (seconds := _number(text)) < math.inf:
        raise ValueError(f"{text} is not a number of seconds above 0, such as 30 or 2.5.")
    return seconds


def _fraction(text: str) -> float:
    fraction = _number(text[:-1]) / 100 if text.endswith("%") else _number(text)
    if not 0 <= fraction < 1:
        raise ValueError(f"{text} is not a fraction from 0 to below 1. For 1%, write 0.01 or 1%.")
    return fraction


time_limit_option = click.option(
    "--time-limit", type=_seconds, metavar="S", help="Seconds for each file."
)


@click.command()
@click.argument("files", nargs=-1, required=True, type=PATH, metavar="FILE...")
@output_option
@click.option(
    "--method",
    type=click.Choice(get_args(Method), case_sensitive=False),
    help="The three phases alone, or followed by the search for a cheaper plan.",
)
@click.option(
    "--solver",
    type=click.Choice(get_args(SolverName), case_sensitive=False),
    help="The solver to use.",
)
@time_limit_option
@click.option(
    "--gap",
    "gap_target",
    type=_fraction,
    metavar="G",
    help="Stop once the plan is proven this close to optimal, such as 0.01 or 1%.",
)
@click.option(
    "--rough-cut/--no-rough-cut",
    default=None,
    help="Plan totals by period, without the clock: for months ahead, and no schedule to follow.",
)
@demand_option
@demand_sheet_option
@json_option
def solve(
    files: Sequence[Path],
    output: Path | None,
    demand: Path | None,
    demand_sheet: str | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Plan loads and lots, and write the results into each FILE.

    Options override the Settings sheet. Ctrl-C stops early and keeps the best plan so far.
    """
    options = {"overrides": {name: value for name, value in settings.items() if value is not None}}
    jobs = [
        Job("solve", file, target_for(file, output), options, demand, demand_sheet)
        for file in _once(files)
    ]
    if output and len(jobs) > 1:
        _check_folder(output, jobs)
    run(jobs, as_json)


def _once(files: Sequence[Path]) -> list[Path]:
    """Each file only once. Two solves of one file would get in each other's way."""
    return list({os.path.realpath(file): file for file in files}.values())


def _check_folder(output: Path, jobs: Sequence[Job]) -> None:
    if not output.is_dir():
        raise click.UsageError(f"With several files, -o must name a folder. {output} is not one.")
    name, count = Counter(job.file.name.casefold() for job in jobs).most_common(1)[0]
    if count > 1:
        raise click.UsageError(
            f"{count} of the files are called {name}, so their copies can't share a folder. "
            "Rename them, or solve them one at a time."
        )
