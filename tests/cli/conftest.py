import json
import logging
from typing import NamedTuple

import pytest

import cnecc
from cnecc.cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, arguments)))
        return Outcome(stop.value.code, *capsys.readouterr())

    yield run
    logging.disable(logging.NOTSET)  # --scheduler silences the logs


@pytest.fixture
def few_trials(monkeypatch):
    """For tests in which any network code will do. `draw` and `simulate` have no --trials."""

    def hasty(*arguments, trials=3, **options):
        return cnecc.joint_design(*arguments, trials=min(trials, 3), **options)

    monkeypatch.setattr("cnecc.cli.networks.joint_design", hasty)
