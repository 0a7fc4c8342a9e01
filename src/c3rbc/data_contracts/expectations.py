"""Runs a Great Expectations suite. The library takes seconds to import, so a run may leave it to a second process."""

import gc
import logging
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import pandas as pd

Suite = Sequence[tuple[str, Mapping[str, Any]]]
"""The type and the arguments of each expectation."""
_Answers = list[tuple[bool, list[int] | None, float | None]]


class Outcome(NamedTuple):
    success: bool
    unexpected: list[int] | None
    """The index of each row that fails. None for an expectation about a whole column."""
    observed: float | None


class _SecondProcess(NamedTuple):
    """`courier` takes it one suite after another, so that nobody else waits on its pipes."""

    process: "subprocess.Popen[bytes]"
    courier: ThreadPoolExecutor

    def ask(self, table: str, rows: "pd.DataFrame", suite: Suite) -> _Answers | None:
        """None if the process has ended."""
        assert self.process.stdin is not None
        assert self.process.stdout is not None
        try:
            pickle.dump((table, rows, suite), self.process.stdin, pickle.HIGHEST_PROTOCOL)
            self.process.stdin.flush()
            answers: _Answers = pickle.load(self.process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.end()
            return None
        return answers

    def end(self) -> None:
        self.process.kill()
        self.process.wait()


_ONE_AT_A_TIME = threading.Lock()
_SECOND_PROCESS: ContextVar[_SecondProcess | None] = ContextVar("second_process", default=None)


@cache
def _great_expectations() -> tuple[Any, Any]:
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    logging.getLogger("great_expectations").setLevel(logging.ERROR)
    import great_expectations as gx
    from great_expectations.data_context.types.base import ProgressBarsConfig

    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    return gx, context


def _validate(table: str, rows: "pd.DataFrame", suite: Suite) -> _Answers:
    distinct = {repr(entry): entry for entry in suite}  # A suite holds an expectation only once.
    with _ONE_AT_A_TIME:
        gx, context = _great_expectations()
        from great_expectations.expectations.registry import get_expectation_impl

        expectations = [
            get_expectation_impl(name)(**arguments, meta={"key": key}) for key, (name, arguments) in distinct.items()
        ]
        asset = context.data_sources.add_pandas(table).add_dataframe_asset(table)
        try:
            batch = asset.add_batch_definition_whole_dataframe(table).get_batch({"dataframe": rows})
            detail = {
                "result_format": "COMPLETE",
                "partial_unexpected_count": 0,
                "return_unexpected_index_query": False,
            }
            outcome = batch.validate(gx.ExpectationSuite(table, expectations=expectations), result_format=detail)
        finally:
            context.data_sources.delete(table)  # It would keep the rows in memory.
    found = {}
    for result in outcome.results:
        details = result.result
        positions = details.get("unexpected_index_list") or [] if "unexpected_count" in details else None
        if not details or (positions is not None and len(positions) != details["unexpected_count"]):
            raise RuntimeError(f"Great Expectations could not run {result.expectation_config.type} on {table}")
        found[result.expectation_config.meta["key"]] = bool(result.success), positions, details.get("observed_value")
    return [found[repr(entry)] for entry in suite]


def submit(table: str, rows: "pd.DataFrame", suite: Suite) -> Callable[[], list[Outcome]]:
    """Send a suite off. Calling the result gives an outcome for each expectation, from elsewhere or else from here."""
    second = _SECOND_PROCESS.get()
    asked = second.courier.submit(second.ask, table, rows, suite) if second else None

    def outcomes() -> list[Outcome]:
        answers = asked.result() if asked else None
        return [Outcome(*found) for found in answers or _validate(table, rows, suite)]

    return outcomes


@contextmanager
def in_second_process() -> Iterator[None]:
    """Start the import at once on another core, and send the suites there. The process ends when its input does."""
    if "great_expectations" in sys.modules:
        yield
        return
    command = [sys.executable, "-P", __file__]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    second = _SecondProcess(process, ThreadPoolExecutor(1))
    token = _SECOND_PROCESS.set(second)
    try:
        yield
    finally:
        _SECOND_PROCESS.reset(token)
        with suppress(OSError), process, second.courier:
            second.end()


def end_second_process() -> None:
    """Free its memory. Any later suite is run here."""
    if second := _SECOND_PROCESS.get():
        second.end()


def _serve() -> None:
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    gc.disable()
    _great_expectations()
    gc.freeze()
    gc.set_threshold(200_000, 20, 20)
    gc.enable()
    with suppress(EOFError):
        while True:
            pickle.dump(_validate(*pickle.load(sys.stdin.buffer)), answers)
            answers.flush()


if __name__ == "__main__":
    _serve()
