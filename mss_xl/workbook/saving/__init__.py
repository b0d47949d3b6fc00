"""Writes an outcome into a workbook file, and changes nothing else in it."""

from mss_xl.workbook.saving.saver import Saver

__all__ = ["Saver"]
