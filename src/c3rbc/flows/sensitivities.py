"""Sensitivities: the whole calculation again, under each named set of overrides."""

import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from c3rbc.flows import stages
from c3rbc.flows.review import prior
from c3rbc.flows.sensitivity_cases import Sensitivity, blamed_on, cases, labelled
from c3rbc.flows.stages import Checked, Result
from c3rbc.models.adequacy.stage import sensitivity_rows
from c3rbc.models.recognition.hedges import has_hedges
from c3rbc.schemas.findings import Finding, InputError
from c3rbc.schemas.project import Project
from c3rbc.schemas.rules import RulePack
from c3rbc.schemas.tables import TABLES, Tables

FIGURES = ("tested_reserve", "tested_charge", "factor", "total_charge", "rbc_ratio")


def _from_filing(case: Sensitivity, extracts: Tables, filing: Result) -> Result:
    """What a sensitivity that reads no files does not change, it takes from the filing."""
    whole = len(filing.tables.get("scenario_percentiles", ())) and not case.project.is_adequacy
    paths = {name: filing.tables[name] for name in stages.SCENARIO_SET if whole}
    return Result({**extracts, **paths}, products=filing.products)


def _inputs(
    case: Sensitivity, pack: RulePack, extracts: Tables, folder: Path, filing: Result
) -> tuple[RulePack, Result]:
    if not case.reads_files:
        return pack, _from_filing(case, extracts, filing)
    pack, hashes = stages.rules(case.project, folder)
    result = stages.read(case.project, folder) | Result(hashes=hashes)
    return pack, result | stages.validate(case.project, result.tables)


def faults(project: Project, pack: RulePack, extracts: Tables, folder: Path, filing: Result) -> list[Finding]:
    """What would stop a sensitivity, found before anything is projected. The filing's own faults are not repeated."""
    found: list[Finding] = []
    for case in cases(project):
        own = {labelled(case.name, finding) for finding in filing.findings if finding.severity == "error"}
        try:
            with blamed_on(case.name):
                if not case.needs_a_projection:
                    rules, result = _inputs(case, pack, extracts, folder, filing)
                    result |= stages.opening_position(case.project, rules, result)[1]
                    stages.accept(case.project, result.findings)
        except InputError as error:
            found += [fault for fault in error.findings if fault not in own]
    return found


def check(path: str | Path, overrides: Mapping[str, Any] | None = None) -> Checked:
    """As `stages.check`, with the faults of the sensitivities: all that would stop a run before it projects."""
    checked = stages.check(path, overrides)
    filing = Result(checked.tables, checked.findings, products=checked.products)
    found = faults(checked.project, checked.pack, checked.tables, checked.folder, filing)
    return replace(checked, findings=[*checked.findings, *found, *prior.faults(checked.project, checked.folder)])


def table_name(project: Project) -> str:
    return "adequacy_sensitivities" if project.is_adequacy else "sensitivities"


def _rows(case: Sensitivity, outcome: Result, base: Mapping[str, Any]) -> list[dict[Any, Any]]:
    written = (f"{key} = {_written(value)}" for key, value in case.overrides.items())
    named, summary = {"name": case.name, "overrides": "; ".join(written)}, outcome.summary
    if case.project.is_adequacy:
        return sensitivity_rows(outcome.tables).assign(**named, years=summary["years"]).to_dict("records")
    changes = {f"{figure}_change": summary[figure] - base[figure] for figure in ("tested_charge", "total_charge")}
    return [named | {figure: summary.get(figure) for figure in FIGURES} | changes]


def _written(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str, sort_keys=True)


def _table(project: Project, rows: list[dict[str, Any]]) -> pd.DataFrame:
    return TABLES[table_name(project)].conform(pd.DataFrame(rows))


def run_all(
    project: Project,
    pack: RulePack,
    extracts: Tables,
    folder: Path,
    filing: Result,
    compute: Callable[[Project, RulePack, Result], Result],
) -> Result:
    """The `sensitivities` table. `compute` gives the summary and findings for a project, a pack and what was read."""
    rows, result = [], Result()
    known = {(found.check, found.file) for found in filing.findings}
    for case in cases(project, has_hedges(extracts)):
        with blamed_on(name := case.name):
            if case.needs_a_projection and filing.tables["projection"].empty:
                message = f'The sensitivity "{name}" was not run, because nothing is projected here.'
                remedy = "Make the stress in the model that made the results." if len(extracts["results"]) else None
                result |= Result(findings=[Finding("note", "sensitivity-skipped", message, remedy)])
                continue
            rules, inputs = _inputs(case, pack, extracts, folder, filing)
            stages.require_unchanged({**filing.hashes, **result.hashes}, inputs.hashes)
            stages.accept(case.project, inputs.findings)
            outcome = compute(case.project, rules, inputs)
            standing = stages.accept(case.project, [*inputs.findings, *outcome.findings])
        rows += _rows(case, outcome, filing.summary)
        del outcome  # Makes room for the next.
        new = [found for found in standing if found.severity == "warning" and (found.check, found.file) not in known]
        result |= Result(findings=[labelled(name, found) for found in new], hashes=inputs.hashes)
    return result | Result({table_name(project): _table(project, rows)})


def recompute(
    project: Project, pack: RulePack, tables: Tables, filing: Result, threads: int | None = None
) -> pd.DataFrame:
    """The rows of `sensitivities` that follow from a run's own extracts and result, with no other file."""
    rows = []
    for case in cases(project, has_hedges(tables)):
        if not case.reads_files:
            result = stages.compute(case.project, pack, _from_filing(case, tables, filing), threads, detailed=False)
            if not (case.needs_a_projection and result.tables["projection"].empty):
                rows += _rows(case, result, filing.summary)
    return _table(project, rows)
