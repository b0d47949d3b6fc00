"""Gives runs their times, from their order."""
