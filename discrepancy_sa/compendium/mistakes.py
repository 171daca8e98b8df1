"""A user's mistake as one sentence, where Jupyter would show a traceback."""

from collections.abc import Iterator
from contextlib import contextmanager


class Mistake(ValueError):
    """Still an error, so that it stops the notebook and fails a papermill run."""

    def _render_traceback_(self) -> list[str]:
        return [str(self)]


@contextmanager
def plain_errors() -> Iterator[None]:
    """Show bad input, or a file that cannot be opened, as a sentence."""
    try:
        yield
    except OSError as error:
        cause = f"cannot open {error.filename}: {error.strerror}" if error.filename else error
        raise Mistake(f"Stopped: {str(cause).removesuffix('.')}.") from None
    except ValueError as error:
        raise Mistake(f"Stopped: {str(error).removesuffix('.')}.") from None
