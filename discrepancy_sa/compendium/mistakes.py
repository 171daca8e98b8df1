"""A user's mistake as one sentence, where Jupyter would show a traceback."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .._spelling import Spelling, spelled


class Mistake(ValueError):
    """An error that Jupyter shows without a traceback. It still stops the notebook."""

    def _render_traceback_(self) -> list[str]:
        return [str(self)]


@contextmanager
def plain_errors(spelling: Spelling = Spelling.PYTHON) -> Iterator[None]:
    """Show bad input, or a file that cannot be opened, as a sentence."""
    try:
        yield
    except OSError as error:
        raise _stopped(_why_not_opened(error)) from None
    except ValueError as error:
        raise _stopped(spelled(error, spelling)) from None


def _stopped(cause: str) -> Mistake:
    return Mistake(f"Stopped: {cause.removesuffix('.')}.")


def _why_not_opened(error: OSError) -> str:
    """Return a message on a file that could not be opened, with a hint on where to put it."""
    if not error.filename:
        return str(error)
    cause = f"cannot open {error.filename}: {error.strerror}"
    if isinstance(error, FileNotFoundError) and not Path(error.filename).is_absolute():
        return f"{cause}. Put it beside this notebook, in {Path.cwd()}, or give its full path"
    return cause
