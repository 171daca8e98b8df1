"""The words and tables in which a study states its conclusions."""

import json

import numpy as np
import pandas as pd
from markdown_it import MarkdownIt

from discrepancy_sa import benchmark
from discrepancy_sa.compendium import findings, summary
from discrepancy_sa.compendium.settings import Experiment
from discrepancy_sa.compendium.study.conclusions import conclusions
from discrepancy_sa.rcompat.protocol import _draw
from discrepancy_sa.simulation import Settings

NOISE = np.random.default_rng(0).uniform(0, 0.01, 60)


def test_a_higher_mean_from_a_few_large_wins_is_not_called_ahead():
    r = pd.DataFrame({"steady": 0.9 + NOISE, "erratic": [0.0] * 8 + [0.95] * 52, "poor": 0.5})
    erratic, poor, *_ = findings.on_the_leader(
        findings.differences_best_first(r), 0.05
    ).splitlines()
    assert "mostly loses** to `erratic`" in erratic and "wins 8 and loses 52" in erratic
    assert "**ahead of** `poor`." in poor and "below 0.001" in poor


def test_the_prose_says_when_the_best_measure_differs_between_groups():
    groups = pd.Series(["g", "h"] * 30, name="model")
    r = pd.DataFrame({"a": [0.9, 0.5] * 30 + NOISE, "b": 0.7})
    assert findings.on_groups(r, groups, 0.05).startswith("**The best measure differs by model**.")
    assert "may be luck" in findings.on_groups(r[:4], groups[:4], 0.05)
    assert "differs" not in findings.on_groups(r.assign(b=0.1), groups, 0.05)


def test_the_marked_simulations_are_those_whose_matrices_differ():
    design = benchmark.design(48)
    rows = [Settings(*row) for row in design[list(benchmark.FACTORS)].to_numpy().tolist()]
    differ = [_draw(row.n_runs, row)[1] != _draw(row.n_base, row)[1] for row in rows]
    assert any(differ) and findings.mismatched(design, Experiment()).tolist() == differ
    assert not findings.mismatched(design, Experiment(protocol="independent")).any()


def test_labels_stay_text_in_markdown_and_latex():
    label = "[a] | `b` <i>$c_1$</i>"
    table = findings.differences_best_first(pd.DataFrame({label: 0.5 + NOISE, "x-1": 0.1}))
    html = MarkdownIt().enable("table").render(summary.as_markdown(table))
    assert "<code>[a] | `b` &lt;i&gt;$c_1$&lt;/i&gt;</code>" in html
    row = summary.as_latex(table).splitlines()[4]
    assert row.startswith(r"{[}a] $|$ `b` $<$i$>$\$c\_1\$$<$/i$>$ & x-1 &")
    assert row.endswith(r"& 60 & 0 & $<$0.001 \\")


def test_the_front_page_has_what_the_folder_holds(tmp_path):
    def save(table, name, **parameters):
        table.to_csv(tmp_path / f"data/{name}.csv", index=False)
        (tmp_path / f"data/{name}.json").write_text(json.dumps({"parameters": parameters}))

    assert conclusions(tmp_path) == ""
    (tmp_path / "data").mkdir()
    r = pd.DataFrame({"NA": 0.8 + NOISE, "1e3": 0.5})
    results = benchmark.design(60).assign(model="None").join(r)
    record = {"measures": list(r), "highest_r": {"None": 0.86}, "warnings": ["Mind <the> sign."]}
    save(results, "benchmark", **record)
    page = conclusions(tmp_path)
    assert "**0.860** on `None`" in page and r"Mind \<the\> sign." in page and "##" not in page

    save(summary.summarise(r), "summary")
    save(summary.summarise_by(r, results["model"]), "summary_by_model", level=0.05)
    save(findings.differences_best_first(r), "differences", level=0.05)
    page = conclusions(tmp_path)
    headings = [line for line in page.splitlines() if line.startswith("##")]
    assert headings == ["## Which is better, and by how much?", "## Summary", "## By model"]
    assert "`NA` is **ahead of** `1e3`" in page and "| `None` | `NA` |" in page


def test_a_measure_that_mostly_beats_all_others_is_named_despite_its_mean():
    r = pd.DataFrame({"steady": 0.9 + NOISE, "erratic": [0.0] * 8 + [0.95] * 52, "poor": 0.5})
    last = findings.on_the_leader(findings.differences_best_first(r), 0.05).splitlines()[-1]
    assert "`erratic` is **ahead of every other measure**" in last


def test_models_with_unequal_shares_of_the_samplers_are_remarked_on():
    experiment = Experiment(against="truth")
    results = pd.DataFrame({"model": list("aabb"), "tau": [1, 2, 1, 2], "phi": 1})
    assert findings.cautions(results, experiment) == []
    (remark,) = findings.cautions(results.assign(tau=[1, 1, 2, 2]), experiment)
    assert "did not get the samplers equally often" in remark
