"""Three ways to run the command."""

import json

import pytest

from flowshop_nb import cli


@pytest.fixture
def run(capsys):
    return lambda *words: (cli.main(words), *capsys.readouterr())


@pytest.fixture
def answer(run):
    def parsed(*words):
        status, out, err = run(*words, "--json")
        assert status == 0, err
        return json.loads(out)

    return parsed


@pytest.fixture
def refusal(run):
    def message(*words):
        status, out, err = run(*words, "--json")
        assert (status, out, err.count("flowshop: error: ")) == (2, "", 1), err
        return err.partition("flowshop: error: ")[2]

    return message
