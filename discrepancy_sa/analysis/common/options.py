"""The options of the public calls that decide how runs are screened, scored and tested."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from ..._options import require_choice, require_flag, require_whole
from ..._spelling import Message, Option, OptionName
from ...measures.catalogue import Measure
from .groups import Groups

Distributions = Mapping[Any, Any] | Literal["uniform"]

FEW_OUTPUTS = 4  # up to this count, each output is tested and printed in full; a convention
_MAX_RESAMPLES = 1_000_000  # the limit of n_resamples, which bounds time and memory; a convention


@dataclass(kw_only=True)
class Options:
    """The user's options for one analysis. They are checked here, before any work starts."""

    measure: Measure
    scale: str = "rank"
    n_resamples: int = 0
    seed: int = 0
    inputs_chosen: bool = False  # whether the user named the inputs
    drop_missing: bool = False
    design: str | None = None
    units: Hashable | None = None
    groups: Groups | None = None
    distributions: Distributions | None = None
    dependent: bool = False
    n_jobs: int = -1
    progress: bool | None = False
    many_outputs: bool = False  # if so, they share shuffles and draw fewer half-samples

    def __post_init__(self) -> None:
        self.n_resamples = require_whole(
            self.n_resamples, OptionName("n_resamples"), 0, _MAX_RESAMPLES
        )
        self.drop_missing = require_flag(self.drop_missing, "drop_missing")
        self.dependent = require_flag(self.dependent, "dependent")
        require_flag(self.progress, "progress")
        _require_one_design(self.design, self.units)
        weighted = Option("measure", "weighted")
        for name in ("groups", "distributions"):
            given = getattr(self, name)
            if isinstance(given, Mapping | list | tuple) and not given:
                setattr(self, name, None)
            elif given is not None and not self.measure.shares:
                option = Option(name, given if isinstance(given, str) else None)
                raise ValueError(Message(option, " needs shares of variance, so use ", weighted))
        dependent = Option("dependent", True)
        if self.dependent and not self.measure.shares:
            raise ValueError(Message(dependent, " gives shares of variance, so use ", weighted))
        if self.dependent and self.distributions is not None:
            is_word = isinstance(self.distributions, str)
            raise ValueError(
                Message(
                    Option("distributions", self.distributions if is_word else None),
                    " describes each input on its own, while ",
                    dependent,
                    " takes their joint distribution from the runs; give only one of them",
                )
            )

    @property
    def needs_design(self) -> bool:
        """Tell whether the sampling design must be found. Scores alone skip that costly search."""
        is_stated = self.design is not None or self.units is not None
        return bool(self.n_resamples or self.measure.shares or is_stated)

    @property
    def known_inputs(self) -> list[Hashable]:
        """Return the inputs that have a stated distribution, which are never taken for IDs."""
        return list(self.distributions) if isinstance(self.distributions, Mapping) else []


def _require_one_design(design: str | None, units: Hashable | None) -> None:
    """Refuse an unknown `design`, and one that is given together with `units`."""
    if design is None:
        return
    require_choice(design, ["independent"], "design")
    if units is not None:
        raise ValueError(
            Message(
                Option("design", "independent"),
                " says that no rows were drawn together, and ",
                Option("units"),
                " that some were; give only one of them",
            )
        )
