"""Where the repository is, and where a run may write."""

import json
from pathlib import Path
from typing import Any

STUDY = Path("build", "study")  # in the repository: where a run with other settings writes


def find_root() -> Path:
    for folder in (Path.cwd(), *Path.cwd().parents, Path(__file__).parents[3]):
        if (folder / "run_all.py").exists() and (folder / "notebooks").is_dir():
            return folder
    raise ValueError("the notebooks need the repository; open them from inside a clone of it")


def output_folder(root: Path, wanted: str | Path | None, quick: bool) -> Path:
    if not wanted:
        return root / "build" / "quick" if quick else root
    folder = Path(wanted).expanduser().resolve()
    if quick and (folder == root.resolve() or any(map(is_full, folder.glob("data/*.json")))):
        raise ValueError(
            f"a quick run would replace the full results in {folder}; choose another folder"
        )
    return folder


def is_full(record: Path) -> bool:
    """Whether `record` describes a table that a full run made."""
    return _quick_parameter(record) is False


def is_quick(record: Path) -> bool:
    """Whether `record` describes a table that a quick run made."""
    return _quick_parameter(record) is True


def is_changed(record: Path) -> bool:
    """Whether `record` describes a table that was made with other than the published settings."""
    return "changed" in read_record(record)


def read_record(record: Path) -> dict[str, Any]:
    """A table's record, or nothing if the file is missing or is no record."""
    try:
        content = json.loads(record.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    is_record = isinstance(content, dict) and isinstance(content.get("parameters"), dict)
    return content if is_record else {}


def _quick_parameter(record: Path) -> object:
    return read_record(record).get("parameters", {}).get("quick")
