"""The files that describe the project agree with it, and the manual's examples run."""

import re
import shlex
import shutil
import tomllib
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import discrepancy_sa as dsa
from discrepancy_sa.cli import main

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PAGES = [ROOT / "README.md", ROOT / "figures" / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_the_conda_environment_is_the_package_with_its_notebooks():
    *packages, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    wanted = [*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["notebooks"]]
    wanted = [line for line in wanted if not Requirement(line).marker]  # those are about wheels
    assert sorted(packages + pip["pip"]) == sorted([*wanted, "python=3.11", "pip", "-e ."])


@pytest.mark.parametrize("system", ["linux", "darwin"])
def test_every_dependency_is_pinned_within_its_range(system):
    machine = {"sys_platform": system, "platform_machine": "x86_64"}
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = {
        pin.name: next(iter(pin.specifier)).version
        for pin in map(Requirement, lines)
        if not pin.marker or pin.marker.evaluate(machine)
    }
    extras = [line for extra in PROJECT["optional-dependencies"].values() for line in extra]
    for wanted in map(Requirement, [*PROJECT["dependencies"], *extras]):
        if not wanted.marker or wanted.marker.evaluate(machine):
            assert pins[canonicalize_name(wanted.name)] in wanted.specifier


def test_one_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert citation["version"] == dsa.__version__ == version("discrepancy-sa")


def test_the_gallery_shows_every_figure():
    gallery = (ROOT / "figures" / "README.md").read_text("utf-8")
    assert [path.name for path in ROOT.glob("figures/*.png") if path.name not in gallery] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere_and_examples_run(page, tmp_path, monkeypatch):
    text = page.read_text("utf-8")
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / target).exists(), target

    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    names = {}
    for code in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(compile(code, page.name, "exec"), names)
    for arguments in re.findall(r"^\S*discrepancy-sa (data/.*)", text, re.MULTILINE):
        assert main(shlex.split(arguments, comments=True)) == 0


def test_what_notebooks_import_is_in_the_reference():
    reference = (ROOT / "docs" / "reference.md").read_text("utf-8")
    section = reference.split("## Names that notebooks import")[1].split("\n## ")[0]
    promised = {
        (module, name)
        for module, names in re.findall(r"^\| `([\w.]+)` \| (.*) \|$", section, re.MULTILINE)
        for name in re.findall(r"`(\w+)", names)
    }
    for module, name in promised:
        assert hasattr(import_module(f"discrepancy_sa.{module}"), name)
    for path in ROOT.glob("notebooks/*.ipynb"):
        lines = re.findall(r"from discrepancy_sa\.(\S+) import ([\w, ]+)", path.read_text("utf-8"))
        assert {(module, n) for module, names in lines for n in names.split(", ")} <= promised
