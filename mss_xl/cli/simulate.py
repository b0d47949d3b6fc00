"""`mss-xl simulate`"""

from pathlib import Path

import click

from mss_xl.cli.jobs import Job
from mss_xl.cli.running import PATH, json_option, output_option, run, target_for


@click.command()
@click.argument("file", type=PATH)
@output_option
@click.option(
    "--runs",
    type=int,
    metavar="N",
    help="The number of replays. Without it 10,000, or fewer for a very large plant.",
)
@click.option(
    "--seed", type=int, default=0, metavar="S", help="Another seed gives other breakdowns."
)
@json_option
def simulate(file: Path, output: Path | None, as_json: bool, **options: int | None) -> None:
    """Play the plan in FILE against random breakdowns, and write the Risk sheet."""
    run([Job("simulate", file, target_for(file, output), options)], as_json)
