"""Beam search for the lots of one line, over the whole horizon."""
