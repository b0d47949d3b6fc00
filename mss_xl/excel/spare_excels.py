"""A guard that, once imported, keeps xlwings from ending other Excels.

On Windows, xlwings ends every Excel without a window when Python exits, unsaved work and all.
"""

import atexit
import sys

import xlwings  # noqa: F401


def spare_other_excels() -> None:
    """Take xlwings' clean-up off the list of what Python does when it exits."""
    if windows := sys.modules.get("xlwings._xlwindows"):
        atexit.unregister(windows.cleanup)


spare_other_excels()
