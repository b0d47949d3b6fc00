"""What all commands on files share: their arguments, running them, and telling the result."""

import json
import math
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn

import click

from mss_xl.analysis.parallel import run_all
from mss_xl.cli.failures import Failure, complain, printable
from mss_xl.cli.jobs import Job, Receipt, perform
from mss_xl.cli.progress import console_monitor

# The reader says what is wrong with a path, so that --json has a line for it too.
PATH = click.Path(path_type=Path, readable=False)

json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print the result as one line of JSON for each file."
)
output_option = click.option(
    "-o",
    "--output",
    type=PATH,
    metavar="OUT",
    help="Write the results into a copy at OUT, a file or a folder, and leave FILE as it is.",
)


def target_for(file: Path, output: Path | None) -> Path:
    """Where the results of a file go. `output` may be a folder."""
    if output is None:
        return file
    return output / file.name if output.is_dir() else output


def run(jobs: Sequence[Job], as_json: bool) -> NoReturn:
    """Run the jobs, several in parallel, and exit.

    The exit status is that of the first one that failed.
    """
    with console_monitor() as monitor:
        results = run_all(perform, jobs, monitor)
    receipts = [
        Receipt(failure=Failure.of(result)) if isinstance(result, Exception) else result
        for result in results
    ]
    for job, receipt in zip(jobs, receipts, strict=True):
        _tell(job, receipt, as_json, label=f"{job.file}: " if len(jobs) > 1 else "")
    sys.exit(next((receipt.failure.exit_status for receipt in receipts if receipt.failure), 0))


def _tell(job: Job, receipt: Receipt, as_json: bool, label: str) -> None:
    outcome, failure = receipt.outcome, receipt.failure
    if as_json:
        click.echo(json.dumps(_finite(_record(job, receipt))))
    elif outcome:
        click.echo(printable(f"{label}{outcome.summary}"))
        if receipt.saved_to and not failure:
            click.echo(printable(f"The results are in {receipt.saved_to}"))
    if outcome:
        complain(outcome.warnings, "Warning", label)
    if failure:
        failure.tell(label)


def _record(job: Job, receipt: Receipt) -> dict[str, Any]:
    record = {"file": str(job.file)} | (receipt.outcome.data if receipt.outcome else {})
    if receipt.saved_to:
        record["saved_to"] = str(receipt.saved_to)
    if failure := receipt.failure:
        return {"status": failure.status} | record | {"errors": failure.errors}
    return record


def _finite(value: Any) -> Any:
    """The data with None for each number that is not finite.

    JSON has no word for nan or infinity.
    """
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
