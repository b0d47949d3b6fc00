"""Numba's files on disk."""

import runpy

import pytest

pytest.importorskip("numba")

SOURCE = """from mss_xl.annealing.kernel.compiling import compiled

@compiled
def twice(number):
    return 2 * number
"""


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("kept_bytes", [0, 30])
def test_a_damaged_cache_file_is_made_again(tmp_path, monkeypatch, ending, kept_bytes):
    def loads_from_disk():
        twice = runpy.run_path(str(tmp_path / "kernel.py"))["twice"]
        assert twice(21) == 42
        return bool(twice.stats.cache_hits)

    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    (tmp_path / "kernel.py").write_text(SOURCE)
    loads_from_disk()
    [file] = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(file.read_bytes()[:kept_bytes])
    assert [loads_from_disk(), loads_from_disk()] == [False, True]
