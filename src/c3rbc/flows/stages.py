"""The stages of a filing: read, validate, scenarios, accept, project, measure, charge, report.

Each is a plain function that takes tables and gives the tables that it adds. No stage before `accept` stops at a
fault, so that all faults are listed together.
"""

import os
from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from c3rbc.audit.record import record_run
from c3rbc.audit.run import Run
from c3rbc.data_contracts.checks import apply_waivers, check_extracts, findings_table
from c3rbc.data_contracts.extracts import read_extracts
from c3rbc.data_contracts.project_file import load_project
from c3rbc.data_contracts.rule_packs import load_rules, shipped_packs
from c3rbc.flows.identity import file_hash
from c3rbc.models import charge as charging
from c3rbc.models import measure as measuring
from c3rbc.models import projection as engine
from c3rbc.models.scenarios.curves import Curves
from c3rbc.models.scenarios.stage import curves, scenario_set
from c3rbc.reports import write_reports
from c3rbc.schemas.findings import Finding, InputError
from c3rbc.schemas.project import Project
from c3rbc.schemas.rules import RulePack
from c3rbc.schemas.tables import TABLES, Tables

T = TypeVar("T")
Batches = Generator[pd.DataFrame, None, None]
Projector = Callable[[engine.Model, Sequence[Curves]], Batches]
"""Projects batches of scenarios, and gives each batch's rows of `projection` in the batches' order."""


@dataclass(frozen=True)
class Result:
    """What one stage gives, or, joined by `|`, several. `hashes` holds the SHA-256 of each file that was read."""

    tables: Tables = field(default_factory=dict)
    findings: Sequence[Finding] = ()
    summary: Mapping[str, Any] = field(default_factory=dict)
    hashes: Mapping[str, str] = field(default_factory=dict)

    def __or__(self, later: "Result") -> "Result":
        return Result(
            {**self.tables, **later.tables},
            [*self.findings, *later.findings],
            {**self.summary, **later.summary},
            {**self.hashes, **later.hashes},
        )


@dataclass(frozen=True)
class Checked:
    """A project that has been read and checked. `model` is fitted to the opening curve, if anything is projected."""

    project: Project
    pack: RulePack
    folder: Path
    tables: Tables
    findings: list[Finding]
    hashes: Mapping[str, str]
    model: engine.Model | None


class InputChangedError(RuntimeError):
    """A file was rewritten between two readings in one run."""


def require_unchanged(before: Mapping[str, str], after: Mapping[str, str]) -> None:
    if changed := sorted(name for name in before.keys() & after.keys() if before[name] != after[name]):
        raise InputChangedError(f"{', '.join(changed)} changed during the run. Run again once it is complete")


def hashed(file: Path, name: str, parse: Callable[[], T]) -> tuple[T, dict[str, str]]:
    """What `parse` makes of a small file, with the file's SHA-256, which must be the same before and after."""

    def digest() -> dict[str, str]:
        return {name: file_hash(file)} if file.is_file() else {}

    before, parsed = digest(), parse()
    require_unchanged(before, digest())
    return parsed, before


def rules(settings: Project, folder: Path) -> tuple[RulePack, dict[str, str]]:
    """The rule pack, with the SHA-256 of its file if it is the user's own."""
    parse = partial(load_rules, settings.rules, folder)
    return (
        (parse(), {}) if settings.rules in shipped_packs() else hashed(folder / settings.rules, settings.rules, parse)
    )


def read(settings: Project, folder: Path) -> Result:
    extracts = read_extracts(settings, folder)
    return Result(extracts.tables, extracts.findings, hashes=extracts.hashes)


def validate(settings: Project, tables: Tables) -> Result:
    return Result(findings=check_extracts(settings, tables))


def scenarios(settings: Project, pack: RulePack, tables: Tables) -> Result:
    return Result(*scenario_set(settings, pack, tables))


def build_model(settings: Project, pack: RulePack, tables: Tables) -> tuple[engine.Model | None, Result]:
    """The opening position of whatever is projected here, with the checks that need the model or the scenarios."""
    prepared = engine.prepare(settings, pack, tables)
    model, result = prepared.model, Result(prepared.tables, prepared.findings)
    if model is not None and len(tables.get("scenarios", ())):
        fitted = engine.calibrate(model, curves(settings, tables))
        model, result = fitted.model, result | Result(fitted.tables, fitted.findings)
    known = {name: TABLES[name].conform() for name in ("policies", "segments")} | {**tables, **result.tables}
    findings = [*measuring.check_results(settings, pack, known), *charging.check_charge(settings, pack, known)]
    return model, result | Result(findings=findings)


def accept(settings: Project, findings: Sequence[Finding]) -> list[Finding]:
    """The findings after waivers. Raises `InputError` if any still blocks the run."""
    standing = apply_waivers(settings, list(findings))
    if any(finding.severity == "error" for finding in standing):
        raise InputError(standing)
    return standing


def on_threads(threads: int | None, model: engine.Model, batches: Sequence[Curves]) -> Batches:
    with ThreadPoolExecutor(threads or os.cpu_count()) as pool:
        yield from pool.map(partial(engine.project_batch, model), batches)


def project(settings: Project, model: engine.Model | None, tables: Tables, projector: Projector) -> Result:
    if model is None:
        return Result({"projection": TABLES["projection"].conform()})
    rows = projector(model, engine.batches(curves(settings, tables)))
    return Result({"projection": pd.concat(rows, ignore_index=True)})


def measure(settings: Project, pack: RulePack, tables: Tables) -> Result:
    result = Result(*measuring.measure(settings, pack, tables))
    if tables["projection"].empty:
        return result
    scores = result.tables["scenario_scores"]
    worst = scores["scenario"].iloc[scores["rank"].argmin()]
    return result | Result({"statements": engine.statements(tables["projection"], worst)})


def charge(settings: Project, pack: RulePack, tables: Tables) -> Result:
    lines, summary, findings = charging.charge(settings, pack, tables)
    return Result(lines, findings, summary)


def report(settings: Project, pack: RulePack, result: Result, folder: Path | None) -> Run:
    """The finished run. With a folder, its tables and documents are written there."""
    tables = {**result.tables, "findings": findings_table(accept(settings, result.findings))}
    run = record_run(settings, pack, tables, result.summary, result.hashes, folder)
    if folder is not None:
        write_reports(run, folder)
    return run


def check(path: str | Path, overrides: Mapping[str, Any] | None = None) -> Checked:
    """Every check that needs no projection. Faults are returned, unless the project file or rule pack has them."""
    settings, folder = load_project(path, overrides)
    pack = load_rules(settings.rules, folder)
    result = read(settings, folder)
    result |= validate(settings, result.tables)
    result |= scenarios(settings, pack, result.tables)
    model, opening = build_model(settings, pack, result.tables)
    result |= opening
    findings = apply_waivers(settings, list(result.findings))
    return Checked(settings, pack, folder, result.tables, findings, result.hashes, model)


def load(path: str | Path, overrides: Mapping[str, Any] | None = None) -> Checked:
    """As `check`, but raises `InputError` at any fault that is not waived."""
    checked = check(path, overrides)
    if any(finding.severity == "error" for finding in checked.findings):
        raise InputError(checked.findings)
    return checked


def compute(
    settings: Project, pack: RulePack, tables: Tables, threads: int | None = None, *, projector: Projector | None = None
) -> Result:
    """From accepted extracts to the charge, in memory: all tables, the summary, and the findings made on the way."""
    result = Result(tables) | scenarios(settings, pack, tables)
    model, opening = build_model(settings, pack, result.tables)
    result |= opening
    accept(settings, result.findings)
    result |= project(settings, model, result.tables, projector or partial(on_threads, threads))
    result |= measure(settings, pack, result.tables)
    result |= charge(settings, pack, result.tables)
    accept(settings, result.findings)
    return result
