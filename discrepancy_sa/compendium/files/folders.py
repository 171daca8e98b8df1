"""Where the repository is, and where a run may write."""

import json
from pathlib import Path
from typing import Any

STUDY = Path("build", "study")  # in the repository: where a run with other settings writes
RESULT_SUFFIXES = {"data": (".csv", ".json", ".tex"), "figures": (".pdf", ".png")}  # by folder
RECORDED_LIBRARIES = ("discrepancy-sa", "numba", "numpy", "pandas", "scipy")  # in every record


def find_root() -> Path:
    """Return the repository's folder: the one that we are in, or else the package's own."""
    for folder in (Path.cwd(), *Path.cwd().parents, Path(__file__).parents[3]):
        if (folder / "run_all.py").exists() and (folder / "notebooks").is_dir():
            return folder
    raise ValueError("the notebooks need the repository; open them from inside a clone of it")


def output_folder(root: Path, wanted: str | Path | None, quick: bool) -> Path:
    """Return the folder that a run writes to. A quick run is refused one with full results."""
    if not wanted:
        return root / "build" / "quick" if quick else root
    folder = Path(wanted).expanduser().resolve()
    if quick and (folder == root.resolve() or any(map(is_full, folder.glob("data/*.json")))):
        raise ValueError(
            f"a quick run would replace the full results in {folder}; choose another folder"
        )
    return folder


def as_meant_in_a_notebook(root: Path, wanted: str | Path | None) -> str | Path | None:
    """Return a notebook's `output_dir`, taking "build/study" to start at the repository.

    Jupyter runs a notebook in notebooks/, where no results belong. A path that leads out of there,
    such as "../build/study", is kept, and so is one to a study that an older release put there.
    """
    if not wanted or Path.cwd().resolve() != root.resolve() / "notebooks":
        return wanted
    path = Path(wanted).expanduser()
    if path.resolve().is_relative_to(Path.cwd()) and not any(
        map(is_changed, path.glob("data/*.json"))
    ):
        return root / path
    return wanted


def result_files(folder: Path) -> list[str]:
    """Return the paths within `folder` of the files that could be a notebook's results."""
    return [
        f"{kind}/{path.name}"
        for kind, suffixes in RESULT_SUFFIXES.items()
        for path in (folder / kind).glob("*")
        if path.suffix in suffixes
    ]


def is_full(record: Path) -> bool:
    """Return whether `record` describes a table that a full run made."""
    return _quick_parameter(record) is False


def is_quick(record: Path) -> bool:
    """Return whether `record` describes a table that a quick run made."""
    return _quick_parameter(record) is True


def is_changed(record: Path) -> bool:
    """Return whether `record` describes a table made with other than the published settings."""
    return "changed" in read_record(record)


def read_record(record: Path) -> dict[str, Any]:
    """Return a table's record, or an empty dict if the file is missing or is no record."""
    try:
        content = json.loads(record.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    is_record = isinstance(content, dict) and isinstance(content.get("parameters"), dict)
    return content if is_record else {}


def _quick_parameter(record: Path) -> object:
    """Return the record's value of `quick`, or None if there is no such record."""
    return read_record(record).get("parameters", {}).get("quick")
