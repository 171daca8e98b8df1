"""The site in report/: the notebooks, the manual and the API, built by Sphinx."""

from .building import build_site, build_study_site

__all__ = ["build_site", "build_study_site"]
