"""The verdicts that the README and the front page print, against the simulations behind them."""

import re

import pandas as pd
import pytest

from discrepancy_sa.compendium.site.front import front_page
from discrepancy_sa.measures import PAPER_MEASURES

SEVEN = list(PAPER_MEASURES)
SAMPLERS = {"random points": [1], "Sobol' points": [2], "pooled": [1, 2]}  # by tau


def table(root, name):
    return pd.read_csv(root / "data" / f"{name}.csv")


def medians(rows, sampler):
    return rows[rows["tau"].isin(SAMPLERS[sampler])].median(numeric_only=True)


def rows_of_findings(page):
    return re.findall(r"^\|.*\| (?:Yes|No): .*", page, re.MULTILINE)


@pytest.fixture(scope="module")
def readme(root):
    return (root / "README.md").read_text("utf-8")


@pytest.fixture(scope="module")
def front(root):
    return front_page(root, [], [], [])


@pytest.mark.parametrize(("column", "sampler"), list(enumerate(SAMPLERS)))
def test_the_readme_gives_the_medians_of_the_simulations(root, readme, column, sampler):
    truth = medians(table(root, "truth").query("scale == 'minmax'"), sampler)
    paper = medians(table(root, "benchmark"), sampler)[SEVEN]
    baselines = medians(table(root, "baselines"), sampler)
    expected = [
        ("the true ranking", truth[SEVEN].drop("ersatz").max(), truth["jansen"]),
        ("Jansen's ranking", paper["ersatz"], paper.drop("ersatz").max()),
        ("Jansen's ranking", paper["symmetric"], paper.drop("symmetric").max()),
        ("Jansen's ranking", baselines["pearson"], paper.max()),
    ]
    for row, (yardstick, r, rival) in zip(rows_of_findings(readme), expected, strict=True):
        _, named, *cells = row.strip("| ").split(" | ")
        assert named == yardstick
        assert cells[column].endswith(f": {r:.3f} against {rival:.3f}")
    assert baselines["symmetric"] > baselines[["pearson", "spearman"]].max()


def test_the_front_page_has_the_table_of_the_readme(readme, front):
    assert rows_of_findings(front) == rows_of_findings(readme) != []


def test_each_claim_on_accuracy_holds_on_the_sampler_that_both_pages_name(root, readme, front):
    assert "but not together" in readme and "but not together" in front
    findings = table(root, "claims_by_sampler")
    holding = findings[findings["verdict"] == "holds"].groupby("finding")["sampler"].agg(list)
    accurate, matches = holding[findings["finding"].unique()[:2]]
    assert (accurate, matches) == (["Sobol' points"], ["random points"])


def test_the_front_page_counts_every_claim_and_gives_the_one_on_speed(root, front):
    claims = pd.concat([table(root, "claims"), table(root, "timing_claims")])
    assert list(claims) == ["topic", "paper", "computed", "verdict"]
    counts = re.findall(r"\d+", re.search(r"journal's text: (.*)", front)[1])
    assert sum(map(int, counts)) == len(claims) and f"{len(claims)} claims" in front
    assert claims[claims["topic"] == "abstract"]["computed"].iloc[-1] in front
