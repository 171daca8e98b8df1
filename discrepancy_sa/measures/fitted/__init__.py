"""Measures that fit all inputs at once."""
