"""Making a study's folder enough to rerun it: its settings, code and libraries' versions."""

import json
import os
import platform
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import packages_distributions, version
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from ..._files import replacing
from ..._imports import imported_names, top_level
from ..._options import counted
from ..._references import load_code, place_of, references_in, remove_bytecode
from ..files.folders import RECORDED_LIBRARIES, result_files
from ..files.kept_code import CODE, VARIABLE, RunningStudy
from ..files.ledger import Facts, Ledger, digest, disagree
from ..files.sources import saves
from ..published import as_json, setting_facts
from ..runner.rebuild import read_notebook
from .parameters import DATA_FILE
from .plan import Study
from .yaml_text import from_yaml, to_yaml

VERSIONS = "versions.txt"  # the libraries' versions, as pip reads them
_STUDY_FILE = "study.yml"  # the settings, as -f reads them
_SPARE_STUDY_FILE = "rerun.yml"  # if the user has a study.yml of their own in the folder


class Description(NamedTuple):
    """What a study's folder says about how it was made."""

    study_file: str  # its name
    command: str  # that reruns it
    running: RunningStudy


class _UsersCode(NamedTuple):
    originals: dict[str, Path]  # by their copies' names in the folder
    places: dict[str, str]  # by each reference's place, that of its copy
    libraries: set[str]  # the top-level modules that it imports


@contextmanager
def study_folder(root: Path, folder: Path, study: Study, quick: bool) -> Iterator[Description]:
    """Clear `folder` of any other study, and describe this one in it. Run the notebooks inside."""
    code = _find_code(references_in(list(study.whole.values())), folder)
    copies = dict(code.places)
    if isinstance(table := study.whole.get(DATA_FILE), str):
        # It is not copied. Unless it lies in the folder, it must be put beside study.yml.
        base = folder if Path(table).is_relative_to(folder) else Path(table).parent
        copies[table] = Path(table).relative_to(base).as_posix()
    settings = RunningStudy({}, copies).portable(as_json(study.whole), folder)
    if quick:
        settings["quick"] = True

    ledger = Ledger(root, folder)
    study_file = _name_of_study_file(ledger, settings)
    command = f"python run_all.py -f FOLDER/{study_file}"
    if study.only:
        command += f" --only {' '.join(study.only)}"
    files = {name: original.read_bytes() for name, original in code.originals.items()}
    digests = {name: digest(content) for name, content in files.items()}
    files[VERSIONS] = _versions_text(code.libraries).encode()
    identity = json.dumps([settings, digests, digest(files[VERSIONS])])
    running = RunningStudy({"study": digest(identity.encode()), "code": digests}, copies)
    files[study_file] = f"# To run this study again: {command}\n{to_yaml(settings)}".encode()

    facts = {**running.facts, "quick": quick}
    for path, values in study.settings.items():
        portable = running.portable(as_json(values), folder)
        facts |= setting_facts(study.published.get(path.stem, {}), portable)
    _require_room(ledger, study)
    _write(ledger, files, facts)
    os.environ[VARIABLE] = json.dumps(running)
    try:
        yield Description(study_file, command, running)
    finally:
        del os.environ[VARIABLE]
        for original in code.originals.values():  # it may be in a study's folder
            remove_bytecode(original)  # which holds an absolute path
    for name, original in code.originals.items():
        if not original.is_file() or original.read_bytes() != files[name]:
            raise ValueError(f"{original} was edited while the study ran; run the study again")


def _find_code(references: Iterable[str], folder: Path) -> _UsersCode:
    """Return the user's files behind the references. A helper's copy goes beside the named file."""
    places = {place_of(reference): reference for reference in references if _is_code(reference)}
    homes = _homes({Path(place).parent for place in places if Path(place).is_absolute()}, folder)
    code = _UsersCode({}, {}, set())
    for place, reference in places.items():
        _, file, helpers = load_code(reference)
        home = homes.get(Path(place).parent, CODE)
        imported = imported_names(file) if file else {Path(place).name}
        if file:
            code.originals[home + file.name] = file
        for module, helper in helpers.items():
            ending = "/__init__.py" if helper.name == "__init__.py" else ".py"
            copy = home + module.replace(".", "/") + ending
            if folder / home == Path(place).parent and not (folder / copy).exists():
                raise ValueError(
                    f"a copy of {helper} would be put beside {place}, and then be imported in its "
                    "place; choose another folder for the study"
                )
            code.originals[copy] = helper
            imported |= imported_names(helper, module)
        if file or helpers:
            code.places[place] = home + Path(place).name
        code.libraries.update({*map(top_level, imported)} - {*map(top_level, helpers)})
    return code


def _is_code(reference: str) -> bool:
    """Return whether a reference leads to a file or library, unlike a column named "flow:max"."""
    place = place_of(reference)
    return Path(place).is_absolute() or (
        top_level(place).isidentifier() and bool(find_spec(top_level(place)))
    )


def _homes(sources: set[Path], folder: Path) -> dict[Path, str]:
    """Return where each folder of code is copied to: code/, or with several, a folder in it."""
    homes = {
        source: f"{source.relative_to(folder).as_posix()}/"
        for source in sources
        if source.is_relative_to(folder / CODE)  # a rerun into the same folder
    }
    for source in sorted(sources - homes.keys()):
        home = CODE if len(sources) == 1 else f"{CODE}{source.name}/"
        while home in homes.values():
            home = f"{home.removesuffix('/')}_/"
        homes[source] = home
    return homes


def _versions_text(modules: set[str]) -> str:
    """Return a requirements file for the package's own libraries and those of these modules."""
    names = set(RECORDED_LIBRARIES)
    if others := modules - names - sys.stdlib_module_names:
        providers = packages_distributions()  # takes a second
        names.update(name for module in others for name in providers.get(module, []))
    lines = [f"{name}=={version(name)}" for name in sorted(names, key=str.lower)]
    return "\n".join([f"# Python {platform.python_version()}", *lines, ""])


def _name_of_study_file(ledger: Ledger, settings: dict[str, Any]) -> str:
    """Return study.yml, unless a file of the user's has that name and says something else."""
    path = ledger.folder / _STUDY_FILE
    if _STUDY_FILE in ledger.read() or not path.exists():
        return _STUDY_FILE
    with suppress(yaml.YAMLError):
        if from_yaml(path.read_bytes()) == settings:
            return _STUDY_FILE
    return _SPARE_STUDY_FILE


def _require_room(ledger: Ledger, study: Study) -> None:
    """Refuse, before any work, a file of the user's that has the name of one of the results."""
    listed = ledger.read()
    if theirs := [name for name in result_files(ledger.folder) if name not in listed]:
        for notebook in (read_notebook(path, path.read_bytes()) for path in study.settings):
            ledger.require_free((one for one in theirs if saves(notebook, Path(one).stem)), listed)


def _write(ledger: Ledger, files: dict[str, bytes], facts: Facts) -> None:
    """Write the files that describe a study, after deleting all that another study left."""
    listed, folder = ledger.read(), ledger.folder
    # A file of the user's that already says the same stays theirs. Any other is in the way.
    theirs = [name for name in files if name not in listed and (folder / name).exists()]
    differing = {name for name in theirs if (folder / name).read_bytes() != files[name]}
    ledger.require_free(differing - {_STUDY_FILE}, listed)  # that was compared by its settings
    files = {name: content for name, content in files.items() if name not in theirs}

    def is_of_another_study(name: str, its: Facts) -> bool:
        return name not in files and ("study" not in its or disagree(its, facts))

    if deleted := ledger.remove(is_of_another_study):
        print(f"Deleted {counted(len(deleted), 'file')} of the earlier study in {folder}")
    # The code depends only on the settings that name it, so it outlasts a change of `level`.
    of_code = {key: value for key, value in facts.items() if key == "study" or references_in(value)}
    entries = {
        name: {**(of_code if name.startswith(CODE) else facts), name: digest(content)}
        for name, content in files.items()
    }
    ledger.admit(entries, spared=files)
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with replacing(folder / name) as draft:
            draft.write_bytes(content)
