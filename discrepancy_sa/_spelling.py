"""Advice that names an option, spelled for whoever reads it."""

from enum import Enum, auto
from typing import NamedTuple, Self


class Spelling(Enum):
    """How advice spells an option: as an argument, or as a flag."""

    PYTHON = auto()
    COMMAND = auto()

    def option(self, name: str, value: object = None) -> str:
        """Without a `value`, the option alone: inputs= or --inputs."""
        if self is Spelling.PYTHON:
            return f"{name}=" if value is None else f"{name}={value!r}"
        flag = "--" + name.removeprefix("n_").replace("_", "-")
        if value is None or value is True:
            return flag
        if isinstance(value, list):  # with "=", since a code may start with a minus
            return " ".join(f"{flag}={item}" for item in value)
        return f"{flag} {value}"


class Option(NamedTuple):
    """An option that a message names, by its name in Python, and perhaps a value for it."""

    name: str
    value: object = None


class Message(str):
    """The text of an error or a warning, spelled for Python. It keeps its options as data.

    >>> error = ValueError(Message("to skip such runs, use ", Option("drop_missing", True)))
    >>> print(error)
    to skip such runs, use drop_missing=True
    >>> spelled(error, Spelling.COMMAND)
    'to skip such runs, use --drop-missing'
    """

    parts: tuple[str | Option, ...]

    def __new__(cls, *parts: str | Option) -> Self:
        """A part may itself be a `Message`."""
        message = super().__new__(cls, "".join(spelled(part, Spelling.PYTHON) for part in parts))
        message.parts = parts
        return message


def spelled(said: object, spelling: Spelling) -> str:
    """The text of a message, an error or a warning, with its options in that spelling."""
    if isinstance(said, BaseException) and said.args and isinstance(said.args[0], Message):
        said = said.args[0]
    if isinstance(said, Message):
        return "".join(spelled(part, spelling) for part in said.parts)
    if isinstance(said, Option):
        return spelling.option(said.name, said.value)
    return str(said)
