"""What the command does."""

import re
import sys
from argparse import Namespace
from pathlib import Path

from .._files import replacing
from ..analysis import Result, analyze
from ..measures.catalogue import find_measure
from .formats import FORMATS
from .messages import remark
from .tables import column_names, load

_PLOT_TYPES = (".png", ".pdf", ".svg")


def run(options: Namespace) -> None:
    find_measure(options.measure)  # mistakes in the options should not wait for the work
    if options.plot:
        _check_plot_path(options.plot)
    X, Y = load(options)
    results = [
        analyze(
            X,
            Y[name],
            measure=options.measure,
            scale=options.scale,
            n_resamples=options.resamples,
            seed=options.seed,
            inputs=list(X.columns) if options.inputs else None,
            drop_missing=options.drop_missing,
            groups={
                name: column_names([members], list(X)) for name, members in options.group.items()
            },
            distributions=options.range,
            n_jobs=options.jobs,
            progress=True,
        )
        for name in Y
    ]
    sys.stdout.write(FORMATS[options.format](results))
    if options.format == "csv":
        for result in results:
            remark(str(result.output), result.summary)
            for note in result.notes:
                remark("Note", note)
    if options.plot:
        _save_plots(results, options.plot)


def _check_plot_path(path: Path) -> None:
    if path.suffix.lower() not in _PLOT_TYPES:
        raise ValueError(f"--plot {path} must end in {', '.join(_PLOT_TYPES)}")
    if not path.parent.is_dir():
        raise ValueError(f"the folder {path.parent} does not exist; create it for --plot")


def _save_plots(results: list[Result], path: Path) -> None:
    """With several outputs, each figure's file is numbered and named after its output."""
    for number, result in enumerate(results, start=1):
        word = re.sub(r"\W+", "_", str(result.output))[:40]
        target = path if len(results) == 1 else path.with_stem(f"{path.stem}_{number}_{word}")
        with replacing(target) as draft:
            result.plot().savefig(draft, format=path.suffix[1:].lower(), dpi=200)
        remark("Saved", str(target))
