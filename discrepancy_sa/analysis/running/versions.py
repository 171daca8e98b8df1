"""Which versions of the model made the runs in a file. A record beside the file remembers them."""

import json
from contextlib import suppress
from pathlib import Path

from ..._files import create_like, replacing
from ..._options import listing
from ..._parallel import fingerprint_of, warn_the_caller
from ..common.marks import read_record, record_path
from .calling import Model
from .snapshots import OUTLINE, Snapshot, take_snapshot, variable_of


class Versions:
    """The record of the file `path`. If the file has no runs, any record beside it is ignored."""

    def __init__(
        self, path: Path, model: Model, inputs: list[str], ids: list[str], has_runs: bool
    ) -> None:
        self._path, self._model = path, model
        self._marks = {"inputs": inputs, "ids": ids}
        self._start = take_snapshot(model, takes_a_seed=len(ids) > 1)
        self._others: list[Snapshot] = []  # the earlier versions that differ from this one
        self._changes: list[str] = []
        self._state: set[str] = set()  # the values that the model itself changes
        self._drawn_from: set[str] = set()  # generators' states where calls began to draw
        self.repeats_draws = False  # whether a generator is back where an earlier call began
        with suppress(TypeError):  # a damaged record is as good as none
            for entry in read_record(path).get("models", []) if has_runs else []:
                self._compare_with(Snapshot(**entry))

    def _compare_with(self, earlier: Snapshot) -> None:
        """Note how the model differs from a recorded version, and whether its draws repeat."""
        current = self._start.fingerprint()
        if earlier.state is None:  # the older format, whose digests are those of `fingerprint_of`
            current = fingerprint_of(self._model)
            self.repeats_draws |= bool(current.generators)
        self._drawn_from.update(earlier.random_states)
        self.repeats_draws |= not self._drawn_from.isdisjoint(self._start.random_states)
        if changes := current.differences(earlier.fingerprint()):
            self._others.append(earlier)
            self._changes += [name.removesuffix(OUTLINE) for name in changes]
        else:
            self._state.update(earlier.state or ())

    def warn_if_changed(self) -> None:
        """Warn on every call, for as long as the file holds runs of another version."""
        if not self._changes:
            return
        if any(earlier.python != self._start.python for earlier in self._others):
            cause = "were made under another Python, so the model may have changed unseen"
        else:
            where = listing(map(repr, dict.fromkeys(map(variable_of, self._changes))), 6)
            cause = f"came from another model: it has changed in {where}"
            if entries := dict.fromkeys(one for one in self._changes if one != variable_of(one)):
                cause += f". The model may not use {listing(entries, 6)}, or may set that itself"
        warn_the_caller(
            f"Runs saved in {self._path} {cause}. The runs are kept, and so mixed with this "
            "model's. If the results differ, choose another save_to; if not, delete "
            f"{record_path(self._path).name} to end this warning."
        )

    def record(self) -> None:
        """Note that this version made saved runs. A record that cannot be written stops nothing."""
        start, now = self._start, take_snapshot(self._model)
        self._state.update(name for name, _ in start.values.items() ^ now.values.items())
        self._state |= {name + OUTLINE for name in self._state if not name.endswith(OUTLINE)}
        self._drawn_from.update(set(start.random_states) - set(now.random_states))
        current = start._replace(
            values={name: one for name, one in start.values.items() if name not in self._state},
            state=sorted(self._state),
            random_states=sorted(self._drawn_from),
        )
        models = [one._asdict() for one in [*self._others, current]]
        with suppress(OSError), replacing(record_path(self._path), patience=0) as draft:
            create_like(draft, self._path)
            draft.write_text(json.dumps({"format": 1, **self._marks, "models": models}, indent=1))
