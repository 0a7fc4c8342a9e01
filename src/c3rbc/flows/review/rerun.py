"""`verify`, which on request also projects again from nothing but the stored run."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from c3rbc.audit.record import versions
from c3rbc.audit.run import Run, RunLike, open_run, stored_path
from c3rbc.audit.verifying.compare import Difference, compare_summary, compare_table
from c3rbc.audit.verifying.verify import Verification, is_of_this_release, verify_stored
from c3rbc.flows.review.redraw import with_documents_redrawn
from c3rbc.schemas.findings import InputError
from c3rbc.schemas.manifest import SUMMARY
from c3rbc.schemas.project import Project
from c3rbc.schemas.rules import REVISION
from c3rbc.schemas.tables import TABLES, extracts

if TYPE_CHECKING:
    from c3rbc.flows.stages import Result

CHECK = "the rerun"
NOISE = 1e-10
"""Another processor may round otherwise. This share of the reserves is allowed for that."""
_HEADLINES = ("tested_charge", "total_charge", "rbc_ratio", "lowest_present_value", "additional_reserve")
_WORDING = {"filing_lines": ("caption", "section"), "capital_lines": ("caption",), "rule_values": ("description",)}
"""Columns that a later release may word otherwise."""


def verify(run: RunLike, *, rerun: bool = False, threads: int | None = None, row_by_row: bool = False) -> Verification:
    """Check a run folder or package. What differs is returned; a run that cannot be opened raises `InputError`.

    With `row_by_row`, the rerun projects every policy on its own, even where policies share a path.
    """
    path = stored_path(run)
    found = with_documents_redrawn(path, verify_stored(path))
    if not (rerun or row_by_row):
        return replace(found, notes=(*found.notes, "Not checked: that the projection follows from the extracts."))
    if any(difference.check == "hash" for difference in found.differences):
        return replace(found, notes=(*found.notes, "The run was not projected again, because its files have changed."))
    run = open_run(path)
    differences, check = _rerun(run, stored_inputs(run), threads, row_by_row)
    if differences and not is_of_this_release(run):
        return replace(found, notes=(*found.notes, *_on_corrections(run, differences)), corrections=tuple(differences))
    notes = found.notes
    if (release := run.versions.get("c3rbc")) != versions()["c3rbc"]:
        notes += (f"The run was made by c3rbc {release} and projected again by {versions()['c3rbc']}.",)
    return Verification(found.fingerprint, (*found.checks, check), (*found.differences, *differences), notes)


def _on_corrections(run: Run, differences: list[Difference]) -> Iterator[str]:
    release = f"c3rbc {run.versions.get('c3rbc')}"
    yield (
        f"This release has corrected results since {release} made the run, so its rerun differs in "
        f"{len(differences):,} place{'s' * (len(differences) > 1)}. That is to be expected, and its changelog lists "
        "the corrections. The first difference, and those in the headline figures:"
    )
    headlines = [each for each in differences[1:] if each.file == SUMMARY and each.message.split()[0] in _HEADLINES]
    yield from (f"  {difference}" for difference in (differences[0], *headlines))
    yield f"Not checked: that the projection follows from the extracts. Only a rerun by {release} can show that."


def stored_inputs(run: Run) -> dict[str, pd.DataFrame]:
    """The tables that were read from the user's files. Generated scenarios are not among them."""
    scenarios = ("scenarios", "scenario_weights") if run.project.scenarios.file else ("opening_curve", "rate_history")
    return {name: run.tables[name] for name in (*(table.name for table in extracts.TABLES), *scenarios)}


def money_noise(run: Run) -> float:
    if run.manifest.is_adequacy:  # Surplus has a lifetime in which to grow.
        return NOISE * float(run.tables["projection"]["book_assets"].abs().max())
    return NOISE * max(float(run.tables["filing_reserves"]["reserve"].abs().sum()), 1)


def _as_it_ran(run: Run) -> Project:
    """Release 1.0.0 made no check of run-off, and stored its scenarios only up to the horizon."""
    if "run_off_check" in run.manifest.project["projection"]:
        return run.project
    return run.project.model_copy(
        update={"projection": run.project.projection.model_copy(update={"run_off_check": False})}
    )


def _rerun(
    run: Run, inputs: dict[str, pd.DataFrame], threads: int | None, row_by_row: bool
) -> tuple[list[Difference], str]:
    # The engine is slow to import, and verify without a rerun has no need of it.
    from c3rbc.flows import sensitivities, stages

    try:
        result = stages.compute(_as_it_ran(run), run.pack, inputs, threads, row_by_row=row_by_row)
        stressed = sensitivities.recompute(run.project, run.pack, inputs, result, threads)
    except InputError as error:
        faults = [str(finding).rstrip(".") for finding in error.findings if finding.severity == "error"]
        return [Difference(CHECK, "tables", f"the rerun stops at {faults[0]}", rows=len(faults))], "a rerun"

    name = sensitivities.table_name(run.project)
    stored = run.tables[name]
    repeated = stored["name"].isin(stressed["name"])
    differences = [
        *_compare(run, result, set(inputs)),
        *compare_table(CHECK, name, stored[repeated], stressed, ["name"], money_noise(run)),
    ]
    check = (
        "every computed table and the summary, by a rerun from the stored extracts" + ", policy by policy" * row_by_row
    )
    if not repeated.all():
        check += f" (but not the sensitivities that read other files: {', '.join(stored['name'][~repeated].unique())})"
    return differences, check


def _compare(run: Run, result: "Result", inputs: set[str]) -> Iterator[Difference]:
    """Only what the run stored is compared, since a later release may compute more."""
    noise, described = money_noise(run), run.tables["dictionary"].dropna(subset="column_name")
    for name, frame in result.tables.items():
        columns = described["column_name"][described["table_name"] == name].tolist()
        if run.pack.revision < REVISION:
            columns = [column for column in columns if column not in _WORDING.get(name, ())]
        if columns and name not in inputs:
            yield from compare_table(CHECK, name, run.tables[name][columns], TABLES[name].conform(frame), (), noise)
    yield from compare_summary(CHECK, run.summary, {key: result.summary.get(key) for key in run.summary}, noise)
