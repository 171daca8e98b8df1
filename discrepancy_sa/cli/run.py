"""What the command does."""

import re
import sys
from argparse import Namespace
from pathlib import Path

from .._files import replacing
from .._options import printable
from ..analysis import Overview, Result, analyze_outputs
from ..analysis.common.options import FEW_OUTPUTS
from ..analysis.reading.cells import tidy
from ..analysis.results.wording import Spelling
from ..measures.catalogue import find_measure
from .formats import as_csv, as_json, as_table
from .messages import remark
from .tables import column_names, load

_PLOT_TYPES = (".png", ".pdf", ".svg")
_LONGEST_NAME = 40  # characters of an output's name in that of a file


def run(options: Namespace) -> None:
    measure = find_measure(options.measure)  # mistakes in the options should not wait for the work
    for flag in ("plot", "overview"):
        if path := getattr(options, flag):
            _check_plot_path(path, f"--{flag}")
    X, Y = load(options)
    overview = analyze_outputs(
        X,
        Y,
        time=options.time and tidy(options.time),
        measure=measure,
        scale=options.scale,
        n_resamples=options.resamples,
        seed=options.seed,
        inputs=list(X.columns) if options.inputs else None,
        drop_missing=options.drop_missing,
        design=options.design,
        units=options.units and tidy(options.units),
        groups={name: column_names([members], list(X)) for name, members in options.group.items()},
        distributions=options.distributions or options.range,
        dependent=options.dependent,
        n_jobs=options.jobs,
    )
    _print(overview, options)
    _plot(overview, options, n_columns=Y.shape[1])


def _print(overview: Overview, options: Namespace) -> None:
    in_brief = bool(options.time) or len(overview) > FEW_OUTPUTS
    results = list(overview.values())
    if options.format == "table":
        sys.stdout.write(as_table([overview] if in_brief else results))
    elif options.format == "json":
        sys.stdout.write(as_json(overview))
    else:
        sys.stdout.write(as_csv(results))
        by_output = {str(result.output): result for result in results}
        for name, shown in ({"All outputs": overview} if in_brief else by_output).items():
            doubts, notes = shown.doubts_and_notes_in(Spelling.COMMAND)
            for doubt in doubts:
                remark("Warning", doubt)
            remark(name, shown.summary_in(Spelling.COMMAND))
            for note in notes:
                remark("Note", note)
    if not in_brief:
        stream = sys.stdout if options.format == "table" else sys.stderr
        for note in overview.table_notes_in(Spelling.COMMAND):
            print(f"Note: {printable(note)}", file=stream)


def _plot(overview: Overview, options: Namespace, n_columns: int) -> None:
    if options.overview:
        _save(overview, options.overview)
    if not (path := options.plot):
        return
    for number, result in enumerate(overview.values(), start=1):
        if len(overview) == n_columns == 1:
            _save(result, path)
        else:
            word = re.sub(r"\W+", "_", str(result.output))[:_LONGEST_NAME]
            _save(result, path.with_stem(f"{path.stem}_{number}_{word}"))


def _check_plot_path(path: Path, flag: str) -> None:
    if path.suffix.lower() not in _PLOT_TYPES:
        raise ValueError(f"{flag} {path} must end in {', '.join(_PLOT_TYPES)}")
    if not path.parent.is_dir():
        raise ValueError(f"the folder {path.parent} does not exist; create it for {flag}")


def _save(result: Result | Overview, path: Path) -> None:
    with replacing(path) as draft:
        result.plot().savefig(draft, format=path.suffix[1:].lower(), dpi=200)
    remark("Saved", str(path))
