"""What each extract's rows must satisfy: our suites and the project's own, run by Great Expectations."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from importlib import resources
from typing import Any

import numpy as np
import pandas as pd

from c3rbc.data_contracts.expectations import Outcome, submit
from c3rbc.data_contracts.faults import Headers, frame_findings, unit_of
from c3rbc.data_contracts.translation import Translation, UnusableError, View, seen, translate
from c3rbc.reading.project.yaml_file import parse_yaml
from c3rbc.reading.sources.table import money_column
from c3rbc.schemas.findings import Finding
from c3rbc.schemas.project import Project
from c3rbc.schemas.sections.expectations import Expectation
from c3rbc.schemas.tables import TABLES
from c3rbc.schemas.wording import counted, listing


class Shipped(Expectation):
    """An entry of a file under `suites`. `{value}` in its message is the cell, and `{products}` lists those."""

    check: str = "impossible-value"
    message: str | None = None


@dataclass(frozen=True)
class Clause:
    """An expectation, ready to run, with the finding for each row that fails it."""

    expectation: Expectation
    translation: Translation
    fault: Finding

    @property
    def is_ours(self) -> bool:
        return isinstance(self.expectation, Shipped)


@dataclass
class Verdict:
    """What a table's suites found. `results` are rows of `expectation_results`."""

    findings: list[Finding] = field(default_factory=list)
    results: list[dict[str, Any]] = field(default_factory=list)


@cache
def shipped_suite(table: str) -> tuple[Shipped, ...]:
    file = resources.files("c3rbc.data_contracts") / "suites" / f"{table}.yaml"
    entries = parse_yaml(file.read_text(encoding="utf-8"), file.name) if file.is_file() else []
    return tuple(Shipped.model_validate(entry) for entry in entries)


def send_contract(
    project: Project, table: str, frame: pd.DataFrame, headers: Headers, *, own: bool = True
) -> Callable[[], Verdict]:
    """Send the suites off, and give what waits for their verdict.

    `frame` may hold attributes. Without `own`, the project's own expectations are left out.
    """
    frame, unusable = frame.reset_index(drop=True), []
    names = [name for name in frame.columns if name != "source_decimal"]
    filled = {name for name in names if frame[name].count()}
    clauses = [
        Clause(entry, translate(entry, table, names, project), _our_fault(entry, project))
        for entry in shipped_suite(table)
        if filled.issuperset(entry.columns)
    ]
    for place, entry in enumerate(project.expectations.get(table, []) if own else []):
        try:
            clauses.append(Clause(entry, translate(entry, table, names, project), _own_fault(entry, table, place)))
        except UnusableError as error:
            message, remedy = error.args
            key = f"expectations.{table}.{place}"
            unusable.append(Finding("error", "bad-setting", message, remedy, column=key))
    sent = list(_send(clauses, table, frame))

    def verdict() -> Verdict:
        judged = {
            id(clause): (batch, outcome)
            for members, batch, outcomes in sent
            for clause, outcome in zip(members, outcomes(), strict=True)
        }
        found = Verdict([*unusable])
        for clause in clauses:
            _record(clause, *judged[id(clause)], table, frame, headers, found)
        return found

    return verdict


def _our_fault(entry: Shipped, project: Project) -> Finding:
    allowed = f"must be from {entry.min_value} to {entry.max_value}" if entry.max_value else "cannot be negative"
    message = entry.message or f"{{value}} is not a possible {entry.column}, which {allowed}."
    message = message.replace("{products}", listing(project.products) or "it has none")
    return Finding(entry.severity, entry.check, message, entry.remedy or "Correct the cell.", column=entry.columns[0])


def _own_fault(entry: Expectation, table: str, place: int) -> Finding:
    check, column = f"expect-{entry.name or f'{table}-{place}'}", next(iter(entry.columns), None)
    return Finding(entry.severity, check, f"Not met: {in_words(entry)}", entry.remedy, column=column)


def in_words(entry: Expectation) -> str:
    """Without any listed value or pattern, since those could name a policy."""
    if entry.description:
        return entry.description.strip().rstrip(".") + "."
    first, *others = entry.columns or ["the rows"]
    low, high = entry.min_value, entry.max_value
    limits = [f"{'above' if entry.strict_min else 'at least'} {low}"] * (low is not None)
    limits += [f"{'below' if entry.strict_max else 'at most'} {high}"] * (high is not None)
    span, kind = " and ".join(limits), entry.type.removeprefix("expect_")
    words = {
        "column_values_to_be_between": f"{first} is {span}",
        "column_values_to_be_in_set": f"{first} is one of the listed values",
        "column_values_to_not_be_in_set": f"{first} is none of the listed values",
        "column_values_to_not_be_null": f"{first} is filled in",
        "column_values_to_be_null": f"{first} is blank",
        "column_values_to_be_unique": f"{first} is unique",
        "column_values_to_match_regex": f"{first} matches the pattern",
        "column_values_to_not_match_regex": f"{first} does not match the pattern",
        "column_value_lengths_to_be_between": f"the length of {first} is {span}",
        "column_pair_values_a_to_be_greater_than_b": (
            f"{first} is {'at least' if entry.or_equal else 'above'} {listing(others)}"
        ),
        "column_pair_values_to_be_equal": f"{first} equals {listing(others)}",
        "compound_columns_to_be_unique": f"{listing(entry.columns)} are unique together",
        "table_row_count_to_be_between": f"the number of rows is {span}",
    }.get(kind, f"the {kind.split('_')[1]} of {first} is {span}")
    share = f" in {100 * entry.mostly:.10g}% of rows" * (entry.mostly < 1)
    return f"{words}{share}{f', for some values of {listing(entry.where)}' * bool(entry.where)}."


def _send(
    clauses: list[Clause], table: str, frame: pd.DataFrame
) -> Iterator[tuple[list[Clause], pd.DataFrame, Callable[[], list[Outcome]]]]:
    """Clauses that can share their rows and views go as one suite. Gives each with its rows and what waits for it."""
    suites: list[tuple[dict[str, list[str]], dict[str, View], list[Clause]]] = []
    for clause in clauses:
        where, needs = clause.expectation.where, clause.translation.views
        fits = (s for s in suites if s[0] == where and all(s[1].get(name, v) == v for name, v in needs.items()))
        if (suite := next(fits, None)) is None:
            suites.append(suite := (where, {}, []))
        suite[1].update(needs)
        suite[2].append(clause)
    for where, views, members in suites:
        rows = frame
        for name, values in where.items():
            rows = rows[rows[name].str.casefold().isin([value.casefold() for value in values])]
        columns = {name: seen(rows, table, name, view) for name, view in views.items()}
        batch = pd.DataFrame(columns or {"source_row": rows["source_row"]}, copy=False)
        yield members, batch, submit(table, batch, [(c.expectation.type, c.translation.arguments) for c in members])


def _record(
    clause: Clause,
    batch: pd.DataFrame,
    outcome: Outcome,
    table: str,
    frame: pd.DataFrame,
    headers: Headers,
    to: Verdict,
) -> None:
    entry, fault, weight = clause.expectation, clause.fault, money_column(TABLES[table])
    cells, failing = batch[entry.columns], np.array(outcome.unexpected or [], np.int64)
    if entry.tolerance:
        failing = failing[(cells.iloc[:, 0] - cells.iloc[:, -1]).reindex(failing).abs().to_numpy() > entry.tolerance]
    not_numbers = batch.index.to_numpy(np.int64)[np.isinf(cells.select_dtypes("number").to_numpy(float)).any(axis=1)]
    failing = np.union1d(failing, not_numbers)
    checked = int(cells.notna().all(axis=1).sum()) if "null" not in entry.type else len(batch)
    by_row = outcome.unexpected is not None
    met = len(failing) <= (1 - entry.mostly) * checked + 1e-9 and (by_row or outcome.success)

    def money(rows: Any) -> float | None:
        return float(frame[weight].iloc[rows].sum()) if weight else None

    whole = replace(fault, column=f"expectations.{table}", amount=money(batch.index), rows=len(batch))
    if not met and len(failing):
        to.findings += frame_findings(fault, table, frame, failing, headers)
    elif not met:
        to.findings.append(replace(whole, **_observed(clause, outcome, table)))
    elif not clause.is_ours and not checked:
        message = f"No row has a value to check: {in_words(entry)}"
        to.findings.append(replace(whole, severity="warning", message=message, remedy="Check its columns and `where`."))
    elif not clause.is_ours:
        but = f" {counted(len(failing), 'row')} failed, which is allowed." * bool(len(failing))
        to.findings.append(replace(whole, severity="note", message=f"Met: {in_words(entry)}{but}", remedy=None))
    affected = failing if met or len(failing) else batch.index
    to.results.append(
        {
            "input": table,
            "check": fault.check,
            "origin": "c3rbc" if clause.is_ours else "company",
            "type": entry.type,
            "expectation": in_words(entry),
            "severity": entry.severity,
            "met": met,
            "rows_checked": checked,
            "rows_failed": len(affected),
            "amount": money(affected),
        }
    )


def _observed(clause: Clause, outcome: Outcome, table: str) -> dict[str, Any]:
    """A least or greatest value is some row's own, so it stays out of the message."""
    entry, figure = clause.expectation, outcome.observed
    if figure is None or np.isnan(figure):
        return {"message": f"{clause.fault.message} No row has a value."}
    is_date = unit_of(table, entry.column or "") == "date"
    value = str(np.datetime64(round(figure), "D")) if is_date else f"{figure:,.15g}"
    if "_min_" in entry.type or "_max_" in entry.type:
        return {"value": value}
    return {"value": value, "message": f"{clause.fault.message} It is {value}."}
