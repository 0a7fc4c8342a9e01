"""The stages of a filing: read, validate, scenarios, accept, project, measure, charge, report.

Each is a plain function that takes tables and gives the tables that it adds. No stage before `accept` stops at a
fault, so that all faults are listed together.
"""

from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd

from c3rbc.audit.record import record_run
from c3rbc.audit.run import Run
from c3rbc.data_contracts.checks import begin_validation, check_rejected, under_headers, validate_extracts
from c3rbc.data_contracts.waivers import apply_waivers, findings_table
from c3rbc.flows.adequacy import open_settings
from c3rbc.flows.resume.identity import file_hash
from c3rbc.flows.sensitivity_cases import cases
from c3rbc.models import charge as charging
from c3rbc.models import horizon
from c3rbc.models import measure as measuring
from c3rbc.models.adequacy import scenarios as adequacy_scenarios
from c3rbc.models.adequacy import stage as adequacy
from c3rbc.models.recognition import asset_kinds, recognise
from c3rbc.models.scenarios.curves import Curves
from c3rbc.models.scenarios.stage import curves, scenario_set
from c3rbc.models.scope import projected_segments, years_imported
from c3rbc.models.threads import spread
from c3rbc.reading.project.rule_packs import load_rules, shipped_packs
from c3rbc.reading.sources.extracts import read_extracts
from c3rbc.reports import write_reports
from c3rbc.schemas.findings import Finding, InputError, refusal
from c3rbc.schemas.project import Project
from c3rbc.schemas.rules import RulePack
from c3rbc.schemas.sections.projection import RUN_OFF
from c3rbc.schemas.tables import TABLES, Tables

if TYPE_CHECKING:
    # The engine and its compiler are imported only by a run that projects.
    from c3rbc.models.projection import Model
    from c3rbc.models.projection.opening.products import Built

T = TypeVar("T")
SCENARIO_SET = ("scenarios", "scenario_weights", "scenario_percentiles", "scenario_inversions")
PROJECTED = ("projection", "product_results", "run_off_paths", "adequacy_results", "adequacy_segments")
Batches = Generator[Tables, None, None]
Projector = Callable[["Model", Sequence[Curves]], Batches]
"""Projects batches of scenarios, and gives each batch's rows of `projection` and its kin, in the batches' order."""


@dataclass(frozen=True)
class Result:
    """What one stage gives, or, joined by `|`, several. `hashes` holds the SHA-256 of each file that was read."""

    tables: Tables = field(default_factory=dict)
    findings: Sequence[Finding] = ()
    summary: Mapping[str, Any] = field(default_factory=dict)
    hashes: Mapping[str, str] = field(default_factory=dict)
    run_off: horizon.RunOff | None = None
    products: "Built | None" = None
    """As they were built, for a sensitivity that leaves them alone."""

    def __or__(self, later: "Result") -> "Result":
        return Result(
            {**self.tables, **later.tables},
            [*self.findings, *later.findings],
            {**self.summary, **later.summary},
            {**self.hashes, **later.hashes},
            later.run_off or self.run_off,
            later.products or self.products,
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
    model: "Model | None"
    products: "Built | None" = None


class InputChangedError(RuntimeError):
    """A file was rewritten between two readings in one run."""


def require_unchanged(before: Mapping[str, str], after: Mapping[str, str]) -> None:
    if changed := sorted(name for name in before.keys() & after.keys() if before[name] != after[name]):
        raise InputChangedError(f"{', '.join(changed)} changed during the run. Run again once it is complete")


def _hashed(file: Path, name: str, parse: Callable[[], T]) -> tuple[T, dict[str, str]]:
    """What `parse` makes of a small file, with the file's SHA-256, which must be the same before and after."""

    def digest() -> dict[str, str]:
        return {name: file_hash(file)} if file.is_file() else {}

    before, parsed = digest(), parse()
    require_unchanged(before, digest())
    return parsed, before


def rules(settings: Project, folder: Path) -> tuple[RulePack, dict[str, str]]:
    """The rule pack, with the SHA-256 of its file if it is the user's own."""
    parse = partial(load_rules, settings.rules, folder)
    if settings.rules in shipped_packs():
        return parse(), {}
    return _hashed(folder / settings.rules, settings.rules, parse)


def open_project(path: Path, overrides: Mapping[str, Any] | None) -> tuple[Project, Path, RulePack, dict[str, str]]:
    """The project, the folder that its paths count from, its rule pack, and the SHA-256 of their files."""
    file = path / "project.yaml" if path.is_dir() else path
    (settings, folder), own_hash = _hashed(file, file.name, partial(open_settings, path, overrides))
    cases(settings)  # A bad override is refused before any extract is read.
    pack, pack_hash = rules(settings, folder)
    return settings, folder, pack, own_hash | pack_hash


def read(settings: Project, folder: Path) -> Result:
    extracts = read_extracts(settings, folder)
    return Result(extracts.tables, [*extracts.findings, *check_rejected(settings, extracts)], hashes=extracts.hashes)


def validate(settings: Project, tables: Tables) -> Result:
    return Result(*validate_extracts(settings, tables))


def scenarios(settings: Project, pack: RulePack, tables: Tables) -> Result:
    return Result(*(adequacy_scenarios.scenario_set if settings.is_adequacy else scenario_set)(settings, pack, tables))


def _opening_position(
    settings: Project, pack: RulePack, tables: Tables, earlier: "Built | None"
) -> tuple["Model | None", Result]:
    empty = Result(
        {name: TABLES[name].conform() for name in ("policies", "reserve_bridge", "holdings", "hedges", "segments")}
    )
    held, findings = recognise(settings, tables)
    empty |= Result({"asset_kinds": asset_kinds(held)}, findings)
    if not (
        settings.products
        or settings.segments
        or len(tables["inforce"])
        or len(tables["cash_flows"])
        or len(tables["derivatives"])
    ):
        return None, empty
    from c3rbc.models.projection import calibrate, prepare

    prepared = prepare(settings, pack, tables, held, earlier)
    result = empty | Result(prepared.tables, prepared.findings, products=prepared.products)
    if prepared.model is None or tables["scenarios"].empty:
        return None, result
    fitted = calibrate(prepared.model, curves(settings, tables))
    return fitted.model, result | Result(fitted.tables, fitted.findings)


def build_model(
    settings: Project, pack: RulePack, tables: Tables, earlier: "Built | None" = None
) -> tuple["Model | None", Result]:
    """The opening position of whatever is projected here, with the checks that need the model or the scenarios."""
    model, result = _opening_position(settings, pack, tables, earlier)
    known = {**tables, **result.tables}
    if settings.is_adequacy:
        model, findings = model and replace(model, adequacy=True), list(adequacy.check(settings, pack, known))
    else:
        findings = [*measuring.check_results(settings, pack, known), *charging.check_charge(settings, pack, known)]
    return model, replace(result, findings=under_headers([*result.findings, *findings], tables))


def accept(settings: Project, findings: Sequence[Finding]) -> list[Finding]:
    """The findings after waivers. Raises `InputError` if any still blocks the run."""
    standing = apply_waivers(settings, list(findings))
    if any(finding.severity == "error" for finding in standing):
        raise InputError(standing)
    return standing


def on_threads(threads: int | None, model: "Model", batches: Sequence[Curves]) -> Batches:
    from c3rbc.models.projection import project_batch

    return spread(partial(project_batch, model), batches, threads)


def project(settings: Project, pack: RulePack, model: "Model | None", tables: Tables, projector: Projector) -> Result:
    if model is None:
        if projected_segments(settings, pack, tables):
            message = "A waived fault leaves the tested segments without a model or without scenarios."
            raise refusal("waiver", message, "Correct the fault; it cannot be waived.", key="waivers")
        return Result({name: TABLES[name].conform() for name in PROJECTED})
    from c3rbc.models.projection import batches, to_run_off

    paths = curves(settings, tables)
    model, run_off = to_run_off(model, paths, years_imported(tables))
    parts = list(projector(model, batches(paths)))
    found = {name: [part[name] for part in parts if name in part] or [TABLES[name].conform()] for name in PROJECTED}
    return Result({name: pd.concat(rows, ignore_index=True) for name, rows in found.items()}, run_off=run_off)


def measure(settings: Project, pack: RulePack, tables: Tables, *, detailed: bool = True) -> Result:
    result = Result() if settings.is_adequacy else Result(*measuring.measure(settings, pack, tables))
    if tables["projection"].empty or not detailed:
        return result
    from c3rbc.models.projection import statements

    worst = adequacy.worst_scenario(tables) if settings.is_adequacy else measuring.worst_scenario(result.tables)
    return result | Result({"statements": statements(tables["projection"], worst)})


def charge(settings: Project, pack: RulePack, tables: Tables) -> Result:
    if settings.is_adequacy:
        scope, figures = adequacy.summarize(settings, tables)
        return Result(scope, summary=figures)
    lines, summary, findings = charging.charge(settings, pack, tables)
    return Result(lines, findings, summary)


def look_ahead(settings: Project, pack: RulePack, charged: Result) -> Result:
    """What the charge would be at other horizons, and what the IMR defers."""
    if settings.is_adequacy:
        return Result(findings=list(adequacy.on_what_is_left(settings, charged.summary, charged.run_off)))
    tables, summary, findings = horizon.assess(settings, pack, charged.tables, charged.summary, charged.run_off)
    return Result(tables, findings, summary)


def reasons(settings: Project, pack: RulePack, model: "Model | None", charged: Result, projector: Projector) -> Result:
    """Why the charge is what it is."""
    if model is None or not model.detailed or settings.is_adequacy:
        return Result()
    from c3rbc.models.why.stage import reasons_for_charge

    years = charged.summary["years"]
    far = charged.run_off.years if charged.run_off else years
    tables, summary, findings = reasons_for_charge(
        settings, pack, model.over(years), curves(settings, charged.tables), charged.tables, far, projector
    )
    return Result(tables, findings, summary)


def report(settings: Project, pack: RulePack, result: Result, folder: Path | None) -> Run:
    """The finished run. With a folder, its tables and documents are written there."""
    tables = {**result.tables, "findings": findings_table(accept(settings, result.findings))}
    run = record_run(settings, pack, tables, result.summary, result.hashes, folder)
    if folder is not None:
        write_reports(run, folder)
    return run


def check_all(settings: Project, pack: RulePack, extracts: Result) -> tuple["Model | None", Result]:
    """From what was read to the model, with the findings of every check that needs no projection."""
    validated = begin_validation(settings, extracts.tables)
    paths = scenarios(settings, pack, extracts.tables)
    model, opening = build_model(settings, pack, (extracts | paths).tables)
    return model, extracts | Result(*validated()) | paths | opening


def project_and_charge(
    settings: Project, pack: RulePack, model: "Model | None", result: Result, projector: Projector
) -> Result:
    """From accepted tables and their model to the charge."""
    result |= project(settings, pack, model, result.tables, projector)
    result |= measure(settings, pack, result.tables, detailed=model is None or model.detailed)
    result |= charge(settings, pack, result.tables)
    if model is None or model.detailed or settings.projection.years == RUN_OFF:
        result |= look_ahead(settings, pack, result)
    accept(settings, result.findings)
    return result | reasons(settings, pack, model, result, projector)


def check(path: str | Path, overrides: Mapping[str, Any] | None = None) -> Checked:
    """Read and check a project. Faults are returned, unless the project file or the rule pack has them."""
    settings, folder, pack, hashes = open_project(Path(path), overrides)
    model, result = check_all(settings, pack, Result(hashes=hashes) | read(settings, folder))
    findings = apply_waivers(settings, list(result.findings))
    return Checked(settings, pack, folder, result.tables, findings, result.hashes, model, result.products)


def load(path: str | Path, overrides: Mapping[str, Any] | None = None) -> Checked:
    """As `check`, but raises `InputError` at any fault that is not waived."""
    checked = check(path, overrides)
    if any(finding.severity == "error" for finding in checked.findings):
        raise InputError(checked.findings)
    return checked


def opening_position(settings: Project, pack: RulePack, inputs: Result) -> tuple["Model | None", Result]:
    """From accepted extracts to the model. A finished scenario set or products among the inputs are used again."""
    result = Result(inputs.tables)
    if not inputs.tables.keys() >= set(SCENARIO_SET):
        result |= scenarios(settings, pack, inputs.tables)
    model, opening = build_model(settings, pack, result.tables, inputs.products)
    return model, result | opening


def compute(
    settings: Project,
    pack: RulePack,
    inputs: Tables | Result,
    threads: int | None = None,
    *,
    projector: Projector | None = None,
    detailed: bool = True,
    row_by_row: bool = False,
) -> Result:
    """From accepted extracts to the charge, in memory: all tables, the summary, and the findings made on the way.

    Unless it is `detailed`, nothing is worked out that the charge does not need.
    """
    model, result = opening_position(settings, pack, inputs if isinstance(inputs, Result) else Result(inputs))
    accept(settings, result.findings)
    model = model and replace(model, row_by_row=row_by_row, detailed=detailed)
    return project_and_charge(settings, pack, model, result, projector or partial(on_threads, threads))
