"""Run the notebooks, to rebuild every figure, every table and the HTML report."""

import argparse
import signal
import sys
import time
from pathlib import Path

from discrepancy_sa._files import PARTIAL
from discrepancy_sa.compendium.folders import output_folder

ROOT = Path(__file__).resolve().parent


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--quick", action="store_true", help="small samples, written to build/quick")
    add(
        "--only",
        action="extend",
        nargs="+",
        metavar="NAME",
        help="notebooks by number or part of their name; 'paper' stands for the paper's",
    )
    add("--jobs", type=int, default=-1, metavar="N", help="workers (default: all cores)")
    add("--output-dir", metavar="DIR", help="where figures/, data/ and report/ go")
    options = parser.parse_args()
    if options.jobs != -1 and options.jobs < 1:
        parser.error("--jobs must be at least 1")
    return options


def select(sources: list[Path], words: list[str]) -> list[Path]:
    chosen: set[Path] = set()
    for word in (Path(part).stem for argument in words for part in argument.split(",") if part):
        if word.isdecimal() or word == "paper":
            start = "0" if word == "paper" else f"{int(word):02}_"
            found = [source for source in sources if source.stem.startswith(start)]
        else:
            found = [source for source in sources if word in source.stem]
        if not found:
            names = ", ".join(source.stem for source in sources)
            raise ValueError(f"no notebook matches {word!r}; choose from {names}")
        chosen.update(found)
    return sorted(chosen)


def rebuild(options: argparse.Namespace) -> None:
    sources = sorted((ROOT / "notebooks").glob("*.ipynb"))
    chosen = select(sources, options.only) if options.only else sources
    folder = output_folder(ROOT, options.output_dir, options.quick)

    from discrepancy_sa.compendium import execution, report  # --help needs no Jupyter

    pages = folder / "report"
    pages.mkdir(parents=True, exist_ok=True)
    names = [s.stem for s in sources if s in chosen or (pages / f"{s.stem}.html").exists()]
    parameters = {"output_dir": str(folder), "quick": options.quick, "jobs": options.jobs}
    try:
        for number, source in enumerate(chosen, start=1):
            print(f"[{number}/{len(chosen)}] {source.stem}", flush=True)
            start = time.perf_counter()
            notebook = execution.execute(source, parameters, ROOT)
            report.write_page(notebook, source.stem, names, pages, options.quick)
            print(f"        {time.perf_counter() - start:.0f} s", flush=True)
    except execution.NotebookError as error:
        raise ValueError(f"stopped in {error}") from None
    finally:
        for kind in ("data", "figures", "report"):  # a killed kernel cannot tidy up
            for draft in (folder / kind).glob(f".*{PARTIAL}"):
                draft.unlink()
        report.write_index(sources, pages)
    print(f"Done. Open {pages / 'index.html'}")


def main() -> int:
    for stop in (signal.SIGINT, signal.SIGTERM):  # a background job inherits an ignored SIGINT
        signal.signal(stop, signal.default_int_handler)
    try:
        rebuild(parse())
    except ModuleNotFoundError as error:
        message = f"{error.name} is missing; run `make`, or `pip install -e '.[notebooks]'`"
    except (OSError, ValueError) as error:
        message = str(error)
    except KeyboardInterrupt:
        message = "interrupted between notebooks"
    else:
        return 0
    print(f"run_all.py: {message}", file=sys.stderr)
    return 1


if __name__ == "__main__":
    sys.exit(main())
