from dataclasses import replace

import pytest

from mss_xl.planning import Worker
from tests.parameters import EVERY_STAGE


@pytest.fixture
def settled():
    """A problem with some of its settings changed."""
    return lambda problem, **changes: replace(
        problem, settings=replace(problem.settings, **changes)
    )


@pytest.fixture
def searched():
    """Run a search in this process. Gives its worker, and all that it told."""

    def search_with(search, problem, parameters=EVERY_STAGE):
        update = []
        worker = Worker(problem, 600, update.append, parameters)
        search(worker)
        return worker, update

    return search_with
