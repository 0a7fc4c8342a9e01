import sys

import pandas as pd
import pytest

from c3rbc.data_contracts import expectations

ROWS = pd.DataFrame({"rate": [0.1, 7.0, None, -1.0], "id": [1, 2, 3, 4]})
SUITE = [
    ("expect_column_values_to_be_between", {"column": "rate", "min_value": 0, "max_value": 1}),
    ("expect_column_values_to_be_unique", {"column": "id"}),
]


def unexpected(rows):
    return [outcome.unexpected for outcome in expectations.submit("t", rows, SUITE)()]


@pytest.fixture
def second_process(monkeypatch):
    with monkeypatch.context() as hidden:
        hidden.delitem(sys.modules, "great_expectations", raising=False)
        with expectations.in_second_process():
            hidden.undo()
            process = expectations._SECOND_PROCESS.get().process
            yield process
    assert process.poll() is not None


@pytest.mark.slow
def test_a_second_process_finds_the_rows_at_fault(second_process, monkeypatch):
    monkeypatch.delattr(expectations, "_validate")
    assert unexpected(ROWS) == [[1, 3], []]
    assert unexpected(ROWS[:1]) == [[], []]


@pytest.mark.slow
def test_each_suite_gets_its_own_answer_in_whatever_order_they_are_collected(second_process, monkeypatch):
    monkeypatch.delattr(expectations, "_validate")
    sent = [expectations.submit("t", ROWS[:count], SUITE) for count in (1, 2, 4)]
    assert [outcomes()[0].unexpected for outcomes in reversed(sent)] == [[1, 3], [1], []]


def test_suites_that_were_on_their_way_when_it_was_ended_are_run_here(second_process):
    sent = [expectations.submit("t", ROWS[:count], SUITE) for count in (2, 4)]
    expectations.end_second_process()
    assert second_process.poll() is not None
    assert [outcomes()[0].unexpected for outcomes in sent] == [[1], [1, 3]]


def test_if_it_dies_the_check_is_still_made(second_process):
    second_process.kill()
    assert unexpected(ROWS) == [[1, 3], []]
