"""The text that opens a study's site: its conclusions, its parameters, and how to run it again."""

from pathlib import Path

from ..files.kept_code import RunningStudy
from ..published import as_json
from .conclusions import conclusions
from .folder import VERSIONS, Description
from .plan import Study

_REPLACED_BY = {"d": "models", "n_base": "sizes"}  # a range is unused if this parameter is given


def front_page(study: Study, folder: Path, description: Description | None = None) -> str:
    """Return the page as Markdown, with links that are relative to `folder`."""
    running = description.running if description else RunningStudy({}, {})
    parts = [
        "# A study with your own parameters",
        "These pages run notebooks of discrepancy-sa with the parameters below. Their figures and "
        "numbers come from this run. They are not the results of Puy, Roy and Saltelli's paper.",
        conclusions(folder),
        "## Parameters",
        "Values in bold are not the published ones.",
        _parameter_table(study, running, folder),
    ]
    if description:
        parts += _how_to_rerun(study, description)
    return "\n\n".join(filter(None, parts)) + "\n"


def _how_to_rerun(study: Study, description: Description) -> list[str]:
    """Return the paragraphs on running the study again from its folder."""
    holds = f"Its `{description.study_file}` has the settings"
    if description.running.facts["code"]:
        holds += ", `code/` has a copy of your code and its helpers,"
    paragraphs = [
        "## Running it again",
        f"This site is in the study's folder, which can be moved or sent to a colleague. {holds} "
        f"and `{VERSIONS}` lists the versions of the libraries. In a copy of discrepancy-sa, run "
        "this command, with the folder's path in place of FOLDER:",
        f"```sh\n{description.command}\n```",
        "The results go to `build/study`. Add `--output-dir FOLDER` to write them into the same "
        "folder. **Data files are not copied.** If the study reads any, send them too, and put "
        "them where its code or settings look for them.",
    ]
    if study.lacking:
        names = ", ".join(f"`{name}`" for name in study.lacking)
        paragraphs.append(
            f"**The folder lacks {names}**, which an edited notebook set in its own way. "
            "To run the study again, that notebook is needed too."
        )
    return paragraphs


def _parameter_table(study: Study, running: RunningStudy, folder: Path) -> str:
    """Return a Markdown table of the settings that were used, beside the published ones."""
    takers: dict[tuple[str, str, str], list[str]] = {}
    for path, settings in study.settings.items():
        published = study.published.get(path.stem, {})
        for name, value in running.portable(as_json(settings), folder).items():
            if name in _REPLACED_BY and settings.get(_REPLACED_BY[name]) is not None:
                continue
            usual = _code(published[name]) if name in published else ""
            shown = f"**{_code(value)}**" if published.get(name, value) != value else _code(value)
            link = f"[{path.stem.partition('_')[0]}]({path.name})"
            takers.setdefault((f"`{name}`", shown, usual), []).append(link)
    rows = [f"| {' | '.join(row)} | {', '.join(links)} |" for row, links in takers.items()]
    return "\n".join(
        ["| Parameter | This study | Published | Notebooks |", "|---|---|---|---|", *rows]
    )


def _code(value: object) -> str:
    """Return a value as Markdown code for a table's cell, which shows any text as it is."""
    return "`" + repr(value).replace("`", "'").replace("|", r"\|") + "`"
