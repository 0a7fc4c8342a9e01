import errno
import json

import pytest
import typer
from typer.testing import CliRunner

from c3rbc.cli.failures import Commands
from c3rbc.cli.terminal import JsonOption
from c3rbc.schemas.findings import refusal


def invoke(error, *arguments):
    app = typer.Typer(cls=Commands)
    app.callback()(lambda: None)

    @app.command()
    def fail(as_json: JsonOption = False):
        raise error

    return CliRunner().invoke(app, ["fail", *arguments], catch_exceptions=False)


def wrapped(error):
    outer = Exception("could not close the workbook")
    outer.__context__ = error
    return outer


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (refusal("bad-setting", "It is wrong.", "Mend it.", key="a.b"), 2, "a.b: It is wrong. Mend it."),
        (KeyboardInterrupt(), 1, "interrupted"),
        (MemoryError(), 1, "out of memory"),
        (wrapped(OSError(errno.ENOSPC, "")), 1, "the disk is full"),
        (PermissionError(errno.EACCES, "Permission denied", "runs"), 1, "runs: Permission denied"),
        (KeyError("x"), 1, "a fault in c3rbc"),
    ],
)
def test_each_failure_has_its_status_and_plain_words(error, status, words):
    result = invoke(error)
    assert (result.exit_code, result.stdout) == (status, "")
    assert words in result.stderr
    assert "Traceback" not in result.stderr


def test_a_failure_under_json_is_one_document_too():
    document = json.loads(invoke(refusal("bad-setting", "It is wrong.", key="a.b"), "--json").stdout)
    assert document["error"] == "1 fault in the input."
    assert [(found["check"], found["column"]) for found in document["findings"]] == [("bad-setting", "a.b")]


def test_a_mistyped_option_exits_2():
    assert invoke(KeyError(), "--jsn").exit_code == 2


def test_a_mistyped_option_under_json_is_one_document_too():
    result = invoke(KeyError(), "--thread", "--json")
    assert (result.exit_code, "--thread" in json.loads(result.stdout)["error"]) == (2, True)
