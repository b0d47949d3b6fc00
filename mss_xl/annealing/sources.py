"""Tells whether compiled code is still that of its source, without loading Numba."""

import hashlib
from functools import cache
from pathlib import Path


@cache
def digest(package: Path) -> str:
    sources = (path.read_bytes() for path in sorted(package.glob("*.py")))
    return hashlib.sha256(b"".join(sources)).hexdigest()
