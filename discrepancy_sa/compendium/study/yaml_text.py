"""The YAML of a study's file, in which a number means what it seems to.

PyYAML follows YAML 1.1, where 1e-3 is text, 010 is 8 and 3:50 is 230. It also lets the second of
two equal keys replace the first in silence.
"""

import re
from typing import Any

import yaml

_FLOAT, _INTEGER = "tag:yaml.org,2002:float", "tag:yaml.org,2002:int"
_WITH_EXPONENT = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$")


class _Loader(yaml.SafeLoader):
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = []
        for key, _ in node.value:
            if key.value in seen:
                raise yaml.MarkedYAMLError(
                    problem=f"{key.value} is given twice", problem_mark=key.start_mark
                )
            seen.append(key.value)
        return super().construct_mapping(node, deep)

    def construct_decimal_integer(self, node: yaml.ScalarNode) -> int | str:
        """Return the number in base 10, or else the text, for its parameter's check to refuse."""
        try:
            return int(node.value)
        except ValueError:
            return str(node.value)


class _Dumper(yaml.SafeDumper):
    """Puts text such as "1e-3" in quotes, so that it is read back as text."""


_Loader.add_constructor(_INTEGER, _Loader.construct_decimal_integer)
for _kind in (_Loader, _Dumper):
    _kind.add_implicit_resolver(_FLOAT, _WITH_EXPONENT, list("-+.0123456789"))


def from_yaml(text: str | bytes) -> Any:
    """Return the plain values that a YAML text holds."""
    return yaml.load(text, _Loader)


def to_yaml(settings: dict[str, Any]) -> str:
    """Return the settings as YAML, each starting a line of its own."""
    entries = (yaml.dump({name: value}, **_style(value)) for name, value in settings.items())
    return "".join(entries)


def _style(value: object) -> dict[str, Any]:
    # None puts the innermost lists in brackets, but would put a lone number's whole entry there.
    brackets = None if isinstance(value, list | dict) else False
    return {
        "Dumper": _Dumper,
        "default_flow_style": brackets,
        "sort_keys": False,
        "allow_unicode": True,
    }
