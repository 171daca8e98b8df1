"""A study: the notebooks, run with a user's parameters."""

from .plan import Study, front_page, plan_study

__all__ = ["Study", "front_page", "plan_study"]
