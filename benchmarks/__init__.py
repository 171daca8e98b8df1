"""Comparisons with other libraries. Run them as modules, from the repository's root."""
