"""The front page: docs/site/index.md, with its numbers, thumbnails and contents filled in."""

import os
from html import escape
from pathlib import Path
from string import Template

import pandas as pd

from ..gallery import ON_OURS, ON_THE_PAPERS, Exhibit

# The menu's section for each notebook, by the start of its file name. The first match decides.
_MENU_SECTIONS = {
    "00": "Introduction",
    "0": "The paper",
    "1": "Beyond the paper",
    "26": "Beyond the paper",
    "27": "Beyond the paper",
    "2": "For your own runs",
    "": "More notebooks",
}


def front_page(
    root: Path, notebooks: list[Path], manual: list[Path], figures: list[Exhibit]
) -> str:
    """Return the Markdown of the site's front page, with the site's menu at its end."""
    template = Template((root / "docs" / "site" / "index.md").read_text("utf-8"))
    return template.substitute(
        _findings(root / "data"),
        on_the_papers=ON_THE_PAPERS,
        the_papers_figures=_thumbnails([one for one in figures if one.is_the_papers]),
        on_ours=ON_OURS,
        our_figures=_thumbnails([one for one in figures if not one.is_the_papers]),
        the_code=_how_to_get_the_code(),
        contents=_site_menu(root, notebooks, manual),
    )


def study_front_page(text: str, notebooks: list[Path], figures: list[Exhibit]) -> str:
    """Return the Markdown of a study's front page: `text`, then thumbnails and the menu."""
    contents = _toctree("This study", [path.name for path in notebooks])
    return f"{text}\n\n## The figures\n\n{_thumbnails(figures)}\n\n{contents}\n"


def _findings(data: Path) -> dict[str, object]:
    """Return the values for the page's template, from the repository's tables of a full run."""
    timed = pd.read_csv(data / "timing_claims.csv")
    speed = timed[timed["topic"] == "abstract"].iloc[0]
    verdicts = pd.concat([pd.read_csv(data / "claims.csv"), timed])["verdict"]
    baselines = pd.read_csv(data / "baselines.csv").median()
    return {
        "n_simulations": len(pd.read_csv(data / "benchmark.csv")),
        "by_sampler": _table_by_sampler(pd.read_csv(data / "claims_by_sampler.csv")),
        "speed_verdict": speed["verdict"].lower(),
        "speed": speed["computed"],
        "n_claims": len(verdicts),
        **{f"n_{one}": (verdicts == one).sum() for one in ("holds", "partly", "close", "DIFFERS")},
        "binned_r": f"{baselines['binned_means']:.3f}",
        "on_ranks_r": f"{baselines['symmetric']:.3f}",
    }


def _table_by_sampler(findings: pd.DataFrame) -> str:
    """Return a Markdown table with a row for each finding and a column for each sampler."""
    samplers = [sampler.capitalize() for sampler in findings["sampler"].unique()]
    lines = [["Finding", "Yardstick", *samplers], ["---"] * (2 + len(samplers))]
    for names, rows in findings.groupby(["finding", "yardstick"], sort=False):
        answers = [
            f"{'Yes' if row.verdict == 'holds' else 'No'}: {row.r:.3f} against {row.rival_r:.3f}"
            for row in rows.itertuples()
        ]
        lines.append([*map(str, names), *answers])
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _how_to_get_the_code() -> str:
    """Return the paragraph on getting the code, with links if the repository's address is known.

    The address comes from the environment variables that GitHub sets in a workflow.
    """
    if not (name := os.environ.get("GITHUB_REPOSITORY")):
        return (
            "This site was built from a copy of the code, with `make`. "
            "In that copy's folder, `make lab` opens the notebooks."
        )
    address = f"{os.environ.get('GITHUB_SERVER_URL', 'https://github.com')}/{name}"
    binder = f"https://mybinder.org/v2/gh/{name}/HEAD?urlpath=lab/tree/notebooks/00_start.ipynb"
    return (
        f"The code is at [{name}]({address}). You can [run the notebooks on Binder]({binder}), "
        "a public service that needs no installing, or on your own computer:\n\n"
        f"```sh\ngit clone {address}.git\ncd {name.partition('/')[2]}\nmake lab\n```"
    )


def _thumbnails(figures: list[Exhibit]) -> str:
    """Return the HTML of a grid of small images, each linked to its figure in a notebook.

    Of a series of figures, whose file names differ only in their number, it shows the first.
    """
    shown: dict[tuple[Path | None, str], str] = {}
    for image, title, _, notebook in figures:
        address = f"{notebook.stem}.html#{image.stem}" if notebook else "figures/README.html"
        shown.setdefault(
            (notebook, image.stem.partition("_")[2]),
            f'<a href="{address}"><img src="_images/{image.name}" alt="" loading="lazy">'
            f"{escape(title)}</a>",
        )
    return "\n".join(['<div class="thumbnails">', *shown.values(), "</div>"])


def _site_menu(root: Path, notebooks: list[Path], manual: list[Path]) -> str:
    """Return the site's whole menu: the notebooks by section, then the manual and the API."""
    parts: dict[str, list[str]] = {}
    for path in notebooks:
        part = next(part for start, part in _MENU_SECTIONS.items() if path.name.startswith(start))
        parts.setdefault(part, []).append(path.name)

    # The manual follows the README's table of pages, at its end. Unlisted pages come last.
    readme = (root / "README.md").read_text("utf-8")
    pages = [path.relative_to(root).as_posix() for path in manual if path.parent != root]
    pages.sort(key=lambda page: (f"({page})" not in readme, readme.rfind(f"({page})")))
    parts["Manual"] = ["Overview <README.md>", *pages]
    parts["API"] = ["api/calls", "api/results", "api/module_*"]
    return "\n\n".join(_toctree(part, entries) for part, entries in parts.items())


def _toctree(caption: str, entries: list[str]) -> str:
    """Return one section of the menu, as a Sphinx `toctree` that shows only in the sidebar."""
    options = [":hidden:", ":glob:", f":caption: {caption}"]
    return "\n".join(["```{toctree}", *options, "", *entries, "```"])
