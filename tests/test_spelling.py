"""A message names each option as its reader knows it."""

import ast
import re
from pathlib import Path

import pytest

import discrepancy_sa as dsa
from discrepancy_sa._spelling import Spelling, spelled
from discrepancy_sa.cli import main

PACKAGE = Path(dsa.__file__).parent


def options_in_messages():
    for path in PACKAGE.glob("analysis/**/*.py"):
        if "running" in path.parts:  # the command runs no model
            continue
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            match node:
                case ast.Call(ast.Name("Option" | "OptionName"), [ast.Constant(name), *_]):
                    yield name


def test_the_command_has_every_flag_that_a_message_names(capsys):
    with pytest.raises(SystemExit):
        main(["--help"])
    flags = set(re.findall(r"--[a-z-]+", capsys.readouterr().out))
    named = {Spelling.COMMAND.option(name) for name in options_in_messages()}
    assert "--header" in named
    assert named <= flags


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        (Spelling.PYTHON, "header"),
        (Spelling.COMMAND, "--header"),
        (Spelling.FORM, "the box “header line”"),
    ],
)
def test_a_bad_number_names_its_option(tmp_path, spelling, name):
    with pytest.raises(ValueError) as caught:
        dsa.read_runs(tmp_path / "runs.csv", header="two")
    wanted = f"runs.csv: {name} must be a whole number of at least 0; got two"
    assert spelled(caught.value, spelling) == wanted


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--group both=a,b", "--group needs shares of variance, so use --measure weighted"),
        ("--range a=0:1", "--range needs shares of variance, so use --measure weighted"),
        ("--range a=0:1 --dependent --measure weighted", "--range describes each input"),
        ("--range a=1:0", "--range needs two finite numbers with the lower first"),
        ("--resamples 2000000", "--resamples must be a whole number from 0 to 1,000,000"),
        ("--header -1", "runs.csv: --header must be a whole number"),
        ("--inputs b", "the table has no input that varies"),
    ],
)
def test_the_commands_errors_speak_of_its_flags(tmp_path, capsys, flags, said):
    path = tmp_path / "runs.csv"
    path.write_text("a,b,y\n" + "".join(f"0.{k * 7 % 10},1,{k}.5\n" for k in range(10)))
    with pytest.raises(SystemExit):
        raise SystemExit(main([str(path), "--output", "y", *flags.split()]))
    assert f"error: {said}" in capsys.readouterr().err
