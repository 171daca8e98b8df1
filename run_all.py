"""Run the notebooks, to rebuild every figure, every table and the site, or to make a study."""

import argparse
import signal
import sys
from pathlib import Path
from typing import Any

from discrepancy_sa._options import listing
from discrepancy_sa.compendium.files.folders import STUDY, is_changed, output_folder, read_record

ROOT = Path(__file__).resolve().parent
PAPER = tuple(f"{number:02}_" for number in range(1, 9))


def parse() -> argparse.Namespace:
    """Return the command's options, or refuse those that do not go together."""
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add(
        "-f",
        "--parameters_file",
        action="append",
        default=[],
        metavar="FILE",
        help="a study's parameters, as in examples/study.yml; it is written to build/study",
    )
    add(
        "-p",
        "--parameters",
        action="append",
        default=[],
        nargs=2,
        metavar=("NAME", "VALUE"),
        help="one parameter of a study, such as: -p n_simulations 128 -p d '[3, 20]'",
    )
    add("--quick", action="store_true", help="small samples, written to build/quick")
    add(
        "--only",
        action="extend",
        nargs="+",
        metavar="NAME",
        help="notebooks by number or part of their name; 'paper' stands for 01 to 08",
    )
    add("--jobs", type=int, metavar="N", help="cores to use (default: all)")
    add("--output-dir", metavar="DIR", help="where figures/, data/ and report/ go")
    add("--no-site", action="store_true", help="run the notebooks, and build no site")
    add("--site-only", action="store_true", help="build report/ from the notebooks as they are")
    options = parser.parse_args()
    if options.site_only and (options.quick or options.only or options.no_site):
        parser.error("--site-only runs no notebook; leave out --quick, --only and --no-site")
    if options.site_only and (options.parameters or options.parameters_file):
        parser.error("--site-only runs no notebook; leave out -f and -p")
    if options.jobs not in (None, -1) and options.jobs < 1:
        parser.error("--jobs must be at least 1")
    return options


def select(sources: list[Path], words: list[str]) -> list[Path]:
    """Return the notebooks that the words after --only name."""
    chosen: set[Path] = set()
    for word in (Path(part).stem for argument in words for part in argument.split(",") if part):
        if word.isdecimal() or word == "paper":
            start = PAPER if word == "paper" else f"{int(word):02}_"
            found = [source for source in sources if source.stem.startswith(start)]
        else:
            found = [source for source in sources if word in source.stem]
        if not found:
            names = ", ".join(source.stem for source in sources)
            raise ValueError(f"no notebook matches {word!r}; choose from {names}")
        chosen.update(found)
    return sorted(chosen)


def run(options: argparse.Namespace) -> None:
    """Make a study if any parameter is given or edited, and otherwise rebuild the paper."""
    sources = sorted((ROOT / "notebooks").glob("*.ipynb"))
    only = select(sources, options.only) if options.only else []

    # Imported here, so that --help needs no Jupyter.
    from discrepancy_sa.compendium.published import edited_settings
    from discrepancy_sa.compendium.study.parameters import read_parameters, take_run_options

    given = read_parameters(options.parameters_file, options.parameters)
    for name, value in take_run_options(given).items():
        if not getattr(options, name):  # a flag comes before the file
            setattr(options, name, value)
    options.jobs = options.jobs or -1
    edited = {} if options.site_only else edited_settings(ROOT, only or sources)
    if edited:
        print(
            f"A notebook's cell of parameters has changed {listing(edited)}, so this is a study. "
            "To publish such values, run: python -m discrepancy_sa.compendium.published"
        )
    if given or edited:
        run_study(options, sources, only, given)
    else:
        rebuild(options, sources, only or sources)


def run_study(
    options: argparse.Namespace, sources: list[Path], only: list[Path], given: dict[str, Any]
) -> None:
    """Run the notebooks that take the `given` parameters, into a folder and site of their own."""
    from discrepancy_sa.compendium.runner.rebuild import run_notebooks
    from discrepancy_sa.compendium.study import front_page, plan_study, study_folder

    usual = ROOT / "build" / "quick" / "study" if options.quick else ROOT / STUDY
    folder = output_folder(ROOT, options.output_dir or usual, options.quick)
    if folder == ROOT:
        raise ValueError("a study would replace the published results; choose another folder")
    study = plan_study(ROOT, sources, given, only)
    print(f"Running a study of {len(study.settings)} of the {len(sources)} notebooks.", flush=True)
    how = {"quick": options.quick, "jobs": options.jobs, "in_place": False}
    with study_folder(ROOT, folder, study, options.quick) as description:
        executed = run_notebooks(list(study.settings), folder, settings=study.parameters, **how)
    record = read_record(folder / "data" / "benchmark.json")
    for warning in record.get("parameters", {}).get("warnings", []):
        print(f"Warning: {warning}")
    print(f"To run it again: {description.command}, where FOLDER is {folder}")
    if study.summarised:
        print(f"The summary is {folder / 'data' / 'summary.csv'}, and summary.tex beside it.")
    if options.no_site:
        print(f"Done. The figures and tables are in {folder}")
    else:
        from discrepancy_sa.compendium.site import build_study_site

        print("Building the site.", flush=True)
        front = front_page(study, folder, description)
        print(f"Done. Open {build_study_site(ROOT, folder, executed, front, options.quick)}")


def rebuild(options: argparse.Namespace, sources: list[Path], chosen: list[Path]) -> None:
    """Run the `chosen` notebooks with the published settings, and build the whole site."""
    from discrepancy_sa.compendium.gallery import write_gallery
    from discrepancy_sa.compendium.runner.rebuild import run_notebooks

    folder = output_folder(ROOT, options.output_dir, options.quick)
    keeps_some = options.site_only or options.only
    if keeps_some and not options.no_site and any(map(is_changed, folder.glob("data/*.json"))):
        raise ValueError(f"{folder} holds a study, which the paper's site must not show as its own")
    executed = {}
    if chosen and not options.site_only:
        print(f"Running {len(chosen)} of the {len(sources)} notebooks.", flush=True)
        in_place = not (options.quick or options.output_dir)
        executed = run_notebooks(
            chosen, folder, quick=options.quick, jobs=options.jobs, in_place=in_place
        )
        if in_place and (ROOT / "figures").is_dir():
            write_gallery(ROOT)
    if options.no_site:
        print(f"Done. The figures and tables are in {folder}")
    else:
        from discrepancy_sa.compendium.site import build_site

        print("Building the site.", flush=True)
        print(f"Done. Open {build_site(ROOT, folder, executed, options.quick)}")


def main() -> int:
    """Run the command, and return its exit status. An error is printed as one message."""
    for stop in (signal.SIGINT, signal.SIGTERM):  # a background job inherits an ignored SIGINT
        signal.signal(stop, signal.default_int_handler)
    try:
        run(parse())
    except ModuleNotFoundError as error:
        message = f"{error.name} is missing; run `make`, or `pip install -e '.[notebooks]'`"
    except (OSError, ValueError) as error:
        message = str(error)
    except KeyboardInterrupt:
        message = "interrupted"
    else:
        return 0
    print(f"run_all.py: {message}", file=sys.stderr)
    return 1


if __name__ == "__main__":
    sys.exit(main())
