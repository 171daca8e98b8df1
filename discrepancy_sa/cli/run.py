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
_LONGEST_NAME = 40  # characters of an output's name that go into a plot's file name


def run(options: Namespace) -> None:
    """Read the files, analyse each output, print the results and save any plots."""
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
    _print_results(overview, options)
    _save_requested_plots(overview, options, n_columns=Y.shape[1])


def _print_results(overview: Overview, options: Namespace) -> None:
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
            warnings, notes = shown.doubts_and_notes_in(Spelling.COMMAND)
            for warning in warnings:
                remark("Warning", warning)
            remark(name, shown.summary_in(Spelling.COMMAND))
            for note in notes:
                remark("Note", note)
    if not in_brief:
        stream = sys.stdout if options.format == "table" else sys.stderr
        for note in overview.table_notes_in(Spelling.COMMAND):
            print(f"Note: {printable(note)}", file=stream)


def _save_requested_plots(overview: Overview, options: Namespace, n_columns: int) -> None:
    if options.overview:
        _save_plot(overview, options.overview)
    if not (path := options.plot):
        return
    for number, result in enumerate(overview.values(), start=1):
        if len(overview) == n_columns == 1:
            _save_plot(result, path)
        else:
            word = re.sub(r"\W+", "_", str(result.output))[:_LONGEST_NAME]
            _save_plot(result, path.with_stem(f"{path.stem}_{number}_{word}"))


def _check_plot_path(path: Path, flag: str) -> None:
    if path.suffix.lower() not in _PLOT_TYPES:
        raise ValueError(f"{flag} {path} must end in {', '.join(_PLOT_TYPES)}")
    if not path.parent.is_dir():
        raise ValueError(f"the folder {path.parent} does not exist; create it for {flag}")


def _save_plot(result: Result | Overview, path: Path) -> None:
    with replacing(path) as draft:
        result.plot().savefig(draft, format=path.suffix[1:].lower(), dpi=200)
    remark("Saved", str(path))
