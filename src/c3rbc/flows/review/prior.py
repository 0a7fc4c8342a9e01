"""`report.prior`: what has changed since an earlier run, and the walk from its charge to this one's."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from c3rbc.audit.record import record_run
from c3rbc.audit.run import Run, open_run
from c3rbc.audit.views.diff import Comparison, compare_runs
from c3rbc.flows.stages import Result
from c3rbc.schemas.findings import Finding, InputError
from c3rbc.schemas.manifest import MANIFEST, SUMMARY
from c3rbc.schemas.project import Project
from c3rbc.schemas.rules import RulePack
from c3rbc.schemas.tables import TABLES

_KEY = "report.prior"
_FIGURES = ("total_charge", "tested_charge", "run_off_charge", "tested_reserve", "untested_reserve", "rbc_ratio")


def faults(project: Project, folder: Path) -> Iterator[Finding]:
    """Found before anything is projected."""
    if project.report.prior is None:
        return
    try:
        prior = open_run(folder / project.report.prior)
        company, day = prior.project.company.name, prior.project.valuation_date
    except InputError as error:
        yield Finding("error", "prior-run", f"the run cannot be opened. {error}", column=_KEY)
        return
    if prior.manifest.fingerprint != prior.manifest.expected_fingerprint():
        yield Finding("error", "prior-run", f"its {MANIFEST} has been edited.", "Run c3rbc verify on it.", column=_KEY)
    if "total_charge" not in prior.summary:
        yield Finding("error", "prior-run", f"its {SUMMARY} has no charge.", "Name a filing's run.", column=_KEY)
    if company != project.company.name:
        yield Finding("warning", "prior-run", f"the earlier run is of another company, {company}.", column=_KEY)
    if day > project.valuation_date:
        yield Finding("warning", "prior-run", f"the run that is called earlier is as of {day}.", column=_KEY)


def against_prior(project: Project, pack: RulePack, result: Result, folder: Path, threads: int | None = None) -> Result:
    """The tables `prior_changes` and `prior_attribution`, for a finished calculation."""
    if project.report.prior is None:
        return Result()
    from c3rbc.flows.review.attribution import attribution  # It brings in DuckDB, which most runs do not need.

    before = open_run(folder / project.report.prior)
    after = record_run(project, pack, result.tables, result.summary, result.hashes)
    changes = pd.DataFrame(_changes(before, after, compare_runs(before, after)))
    tables, findings = {"prior_changes": TABLES["prior_changes"].conform(changes)}, list(faults(project, folder))
    try:
        tables["prior_attribution"] = TABLES["prior_attribution"].conform(attribution(before, after, threads))
    except InputError as error:
        reason = "the earlier run is a regulator's package" if before.withheld else "it cannot be computed again"
        message = f"the change since the earlier run is not attributed, because {reason}."
        findings.append(Finding("warning", "prior-run", message, str(error).splitlines()[0], column=_KEY))
    return Result(tables, findings)


def _changes(before: Run, after: Run, found: Comparison) -> Iterator[dict[str, Any]]:
    yield {"part": "run", "name": before.fingerprint, "text_before": str(before.project.valuation_date)}
    for key in _FIGURES:
        if key in before.summary or key in after.summary:
            yield {"part": "figure", "name": key, "before": before.summary.get(key), "after": after.summary.get(key)}
    figures = {
        "line": found.lines[found.lines["change"].abs() > 0].rename(columns={"line": "name", "caption": "text_after"}),
        "product": found.products.rename(columns={"product": "name"}),
        "holding": found.holdings.rename(columns={"id": "name", "description": "text_after"}),
    }
    for part, table in figures.items():
        yield from table.reindex(columns=["name", "before", "after", "text_after"]).assign(part=part).to_dict("records")  # type: ignore[misc]
    if found.cells is not None:
        yield from (
            {"part": "table", "name": name, "after": count}
            for name, count in found.cells.groupby("table").size().items()
        )
    yield from (
        {"part": "table", "name": name} for name in found.tables["table"] if name in ("mortality", "tabular_values")
    )
    private = {key for run in (before, after) if not run.withheld for key in run.tables["policy_settings"]["setting"]}
    # Keys that only one release knows, and that nobody set, did not change.
    defaults = [set(run.tables["assumptions"].query("source != 'company'")["setting"]) for run in (before, after)]
    known = [set(run.tables["assumptions"]["setting"]) for run in (before, after)]
    unchosen = (defaults[0] - known[1]) | (defaults[1] - known[0])
    for part, table in (("setting", found.assumptions), ("rule", found.rules)):
        for name, old, new in table.itertuples(index=False):
            if (
                name not in unchosen
                and name not in private
                and not name.startswith(("inputs.", "report.", "valuation_date"))
            ):
                yield {"part": part, "name": name, "text_before": old, "text_after": new}
