from typing import NamedTuple

import pytest

import exo3d
from exo3d.cli.main import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """`cli("verify", folder)` runs a command in this process, in an empty working folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    return lambda *arguments: Outcome(main([str(argument) for argument in arguments]), *capsys.readouterr())


@pytest.fixture
def solve_with(monkeypatch):
    """`solve_with(function)` puts `function` in the optimiser's place."""
    return lambda function: monkeypatch.setitem(vars(exo3d), "solve", function)
