"""Figures, in one style. Nothing here changes matplotlib's global settings unless asked."""
