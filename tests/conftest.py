import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

from mss_xl.analysis import parallel
from mss_xl.planning.portfolio import pool
from tests.search_threads import SearchThread

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or every worker would compile mss_xl afresh


def pytest_collection_finish():
    """Keep the garbage collector from searching all that is loaded, over and over."""
    gc.freeze()
    gc.set_threshold(50_000)


def named_folder(variable, contents):
    folder = os.environ.get(variable)
    if not folder:
        pytest.skip(f"{variable} does not name the folder of {contents}")
    return Path(folder)


@pytest.fixture(scope="session")
def cases():
    return named_folder("MSS_XL_CASES", "cases with known answers")


@pytest.fixture(scope="session")
def factories():
    return named_folder("MSS_XL_FACTORIES", "factories with known answers")


@pytest.fixture(scope="session")
def exports():
    return named_folder("MSS_XL_EXPORTS", "exports and stop logs")


@pytest.fixture(scope="session")
def faults():
    return named_folder("MSS_XL_FAULTS", "inputs that each stand for a kind of fault")


@pytest.fixture(scope="session")
def schedules_folder():
    return named_folder("MSS_XL_SCHEDULES", "plants with changeovers, shifts and maintenance")


@pytest.fixture
def searches_in_threads(monkeypatch):
    monkeypatch.setattr(pool, "take_worker", SearchThread)


@pytest.fixture
def without_processes(monkeypatch, searches_in_threads):
    """Several solves take turns in this process, as they do on a computer with one core."""
    monkeypatch.setattr(parallel, "core_count", lambda: 1)
