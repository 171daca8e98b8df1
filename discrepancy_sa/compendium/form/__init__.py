"""A form that takes a file of runs to a result, with no code.

Start at `whole`. Its three steps are `source`, `choices` and `answer`.
"""

from .live import LiveBox
from .whole import RunsForm

__all__ = ["LiveBox", "RunsForm"]
