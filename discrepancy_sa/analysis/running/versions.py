"""Which versions of the model made the runs in a file. A record beside the file remembers them."""

import json
from contextlib import suppress
from pathlib import Path

from ..._files import create_like, replacing
from ..._options import listing
from ..._parallel import Fingerprint, fingerprint_of, warn_the_caller
from ..common.marks import read_record, record_path
from .calling import Model


class Versions:
    """`has_runs` is false for a new file, to which an old record of the same name says nothing."""

    def __init__(
        self, path: Path, model: Model, inputs: list[str], ids: list[str], has_runs: bool
    ) -> None:
        self._path, self._model = path, model
        self._marks = {"inputs": inputs, "ids": ids}
        self._current = fingerprint_of(model)
        self._earlier: list[Fingerprint] = []
        if has_runs:
            with suppress(TypeError):  # a damaged record is as good as none
                self._earlier = [Fingerprint(**one) for one in read_record(path).get("models", [])]

    def warn_if_changed(self) -> None:
        """On every call, for as long as the file holds runs of another version."""
        current = self._current
        changes = [name for earlier in self._earlier for name in current.differences(earlier)]
        if not changes:
            return
        if any(earlier.python != current.python for earlier in self._earlier):
            cause = "were made under another Python, so the model may have changed unseen"
        else:
            where = listing(map(repr, dict.fromkeys(changes)), 6)
            cause = f"came from another model: it has changed in {where}"
        warn_the_caller(
            f"Runs saved in {self._path} {cause}. They are kept, and so mixed with this model's. "
            "If the results differ, choose another save_to; if not, delete "
            f"{record_path(self._path).name} to end this warning."
        )

    def record(self) -> None:
        """Note that this version has made a run. A record that cannot be written stops nothing."""
        self._current = self._current.without_state(fingerprint_of(self._model))
        others = [earlier for earlier in self._earlier if self._current.differences(earlier)]
        models = [one._asdict() for one in [*others, self._current]]
        with suppress(OSError), replacing(record_path(self._path), patience=0) as draft:
            create_like(draft, self._path)
            draft.write_text(json.dumps({"format": 1, **self._marks, "models": models}, indent=1))
