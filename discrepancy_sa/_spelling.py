"""Advice that names an option, spelled for whoever reads it."""

from enum import Enum, auto
from typing import NamedTuple, Self

DECIMAL_MARKS = {".": "point", ",": "comma"}  # the form's word for each mark


class Control(NamedTuple):
    kind: str
    label: str

    def __str__(self) -> str:
        return f"the {self.kind} “{self.label}”"


# The form's control for each option. The form takes its labels from here, so the two agree.
CONTROLS = {
    "sheet": Control("list", "sheet"),
    "missing": Control("box", "missing values"),
    "header": Control("box", "header line"),
    "decimal": Control("list", "decimal mark"),
    "encoding": Control("box", "encoding"),
    "text": Control("box", "text columns"),
    "columns": Control("box", "columns to read"),
    "output": Control("list", "output"),
    "inputs": Control("box", "inputs"),
    "measure": Control("list", "measure"),
    "units": Control("list", "batch column"),
    "drop_missing": Control("tick box", "Leave out runs with a missing value"),
    "design": Control("tick box", "Every run was drawn on its own"),
    "distributions": Control("tick box", "Each input was drawn evenly between bounds"),
    "dependent": Control("tick box", "The inputs depend on one another"),
}
# The command's flags that are not named after the argument in Python.
_OTHER_FLAGS = {"columns": "--inputs", "distributions": "--range", "groups": "--group"}


class Spelling(Enum):
    """How advice spells an option: as an argument, as a flag, or as a control of the form."""

    PYTHON = auto()
    COMMAND = auto()
    FORM = auto()

    def option(self, name: str, value: object = None) -> str:
        """Return an option as its user sets it: seed=1 or --seed 1. `value` may be left out."""
        if self is Spelling.PYTHON:
            return f"{name}=" if value is None else f"{name}={value!r}"
        return (
            _as_command_flag(name, value)
            if self is Spelling.COMMAND
            else _as_form_control(name, value)
        )


def _as_command_flag(name: str, value: object) -> str:
    if value is None and name in _OTHER_FLAGS:
        return _OTHER_FLAGS[name]
    flag = "--" + name.removeprefix("n_").replace("_", "-")
    if value is None or value is True:
        return flag
    if isinstance(value, list):  # with "=", since a code may start with a minus
        return " ".join(f"{flag}={item}" for item in value)
    return f"{flag} {value!r}" if name == "decimal" else f"{flag} {value}"


def _as_form_control(name: str, value: object) -> str:
    # The form's one control for distributions is the tick box for "uniform".
    if name not in CONTROLS or (name == "distributions" and value != "uniform"):
        return f"Python's {Spelling.PYTHON.option(name, value)} (which this form lacks)"
    control = CONTROLS[name]
    if value is None or control.kind == "tick box":
        return str(control)
    if name == "decimal":
        value = DECIMAL_MARKS[str(value)]
    elif isinstance(value, list):
        value = ", ".join(map(str, value))
    return f"“{value}” in {control}"


class OptionName(str):
    """An option as the subject of a message: header, --header, or the box “header line”."""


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
        """Join texts, `Option`s and other `Message`s into one message."""
        message = super().__new__(cls, "".join(spelled(part, Spelling.PYTHON) for part in parts))
        message.parts = parts
        return message


def spelled(said: object, spelling: Spelling) -> str:
    """Return the text of a message, error or warning, with its options in that `spelling`."""
    if isinstance(said, BaseException) and said.args and isinstance(said.args[0], Message):
        said = said.args[0]
    if isinstance(said, Message):
        return "".join(spelled(part, spelling) for part in said.parts)
    if isinstance(said, Option):
        return spelling.option(said.name, said.value)
    if isinstance(said, OptionName) and spelling is not Spelling.PYTHON:
        return spelling.option(said)
    return str(said)
