"""The validate stage: the contracts, and the checks that an actuary would make across rows and files."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import pandas as pd

from c3rbc.data_contracts.contracts import send_contract
from c3rbc.data_contracts.faults import Fault, headers_of
from c3rbc.data_contracts.tranches import tranche_faults
from c3rbc.data_contracts.unused_rows import unused_rows
from c3rbc.reading.sources.extracts import Extracts
from c3rbc.schemas.attributes import with_attributes
from c3rbc.schemas.findings import Finding
from c3rbc.schemas.project import Project
from c3rbc.schemas.sections.inputs import Inputs
from c3rbc.schemas.tables import TABLES, Tables
from c3rbc.schemas.wording import nearest, quoted

_EXPONENT = r"\d(?:[.,]\d+)?[Ee]\+\d+"
_ASSET_BACKED = r"(?i)(?:^|[^A-Z])(?:ABS|CLO|CDO|CMO|[CR]?MBS|REMIC)(?:$|[^A-Z])"
_STALE_ROWS, _STALE_SHARE = 10, 0.02
"""A filed list has a few rows past maturity, in default or perpetual, but not this many with this much money."""
_CUSIP = r"[0-9A-Z#@*]{6}-?[0-9A-Z#@*]{2}-?\d"


def validate_extracts(project: Project, tables: Tables) -> tuple[Tables, list[Finding]]:
    """The table `expectation_results`, and the findings."""
    return begin_validation(project, tables)()


def begin_validation(project: Project, tables: Tables) -> Callable[[], tuple[Tables, list[Finding]]]:
    """As `validate_extracts`, but other work can be done while the suites run. Call the result to finish."""
    frames = {
        name: tables[name].reset_index(drop=True) if name in tables else TABLES[name].conform()
        for name in Inputs.model_fields
        if name in TABLES
    }
    headers = headers_of(tables.get("column_readings"))
    sent = [
        send_contract(project, name, with_attributes({**tables, **frames}, name), headers)
        for name, frame in frames.items()
        if len(frame)
    ]
    findings = []
    faults = *_holdings(frames), *_lifetimes(project, frames["assets"]), *_identifiers(frames), *_repeats(frames)
    for fault in (
        *faults,
        *_references(project, frames),
        *unused_rows(project, frames, tables),
        *tranche_faults(frames["tranches"]),
    ):
        findings += fault.findings(frames[fault.table], headers)
    findings += [*_no_call_terms(frames), *_other_segments(project, frames), *_without_input(project)]

    def finish() -> tuple[Tables, list[Finding]]:
        verdicts = [verdict() for verdict in sent]
        results = pd.DataFrame([result for verdict in verdicts for result in verdict.results])
        broken = [finding for verdict in verdicts for finding in verdict.findings]
        return {"expectation_results": TABLES["expectation_results"].conform(results)}, [*broken, *findings]

    return finish


def check_extracts(project: Project, tables: Tables) -> list[Finding]:
    return validate_extracts(project, tables)[1]


def check_rejected(project: Project, extracts: Extracts) -> list[Finding]:
    """No later stage sees the rows that the reader rejected, and their other faults belong in the same pass."""
    headers = headers_of(extracts.tables["column_readings"])
    verdicts = (send_contract(project, name, rows, headers, own=False)() for name, rows in extracts.rejected)
    return [finding for verdict in verdicts for finding in verdict.findings]


def _without_input(project: Project) -> Iterator[Finding]:
    for name, suite in project.expectations.items():
        if suite and not getattr(project.inputs, name):
            message, remedy = f"The project has no inputs.{name} to check.", "Give the input, or remove these."
            yield Finding("error", "bad-setting", message, remedy, column=f"expectations.{name}")


def _holdings(frames: Tables) -> Iterator[Fault]:
    assets, schedules = frames["assets"], frames["asset_schedules"]
    bonds = assets["kind"].isin(["bond", "floater", "mortgage"]) & (assets["par"] > 0)
    message, remedy = (
        "The book value is more than twice the par.",
        "Check both: par may be a count of shares, or in thousands.",
    )
    yield Fault(
        "assets",
        bonds & (assets["book_value"] > 2 * assets["par"]),
        "warning",
        "value-against-par",
        "par",
        message,
        remedy,
    )
    late = assets["call_date"] > assets["maturity"]
    yield Fault(
        "assets",
        late,
        "warning",
        "call-after-maturity",
        "call_date",
        "The call date is after the maturity.",
        "Check both.",
    )
    neither = schedules[["call_price", "repayment", "coupon"]].isna().all(axis=1)
    message = "The row gives no call price, repayment or coupon."
    yield Fault("asset_schedules", neither, "error", "missing-value", None, message, "Fill in one.")


def _lifetimes(project: Project, assets: pd.DataFrame) -> Iterator[Fault]:
    """Signs that maturities are not when the holdings will be repaid."""
    matured = assets["maturity"] < pd.Timestamp(project.valuation_date) - pd.DateOffset(months=3)
    matured &= ~assets["kind"].isin(["cash", "equity"])
    book = assets["book_value"]
    if matured.sum() >= _STALE_ROWS and book[matured].sum() > _STALE_SHARE * book.sum():
        message = "Over 2% of the book value matured more than three months ago, as in an extract of an earlier date."
        remedy = "Use the extract of the valuation date. If waived, these holdings are taken as perpetuals."
        yield Fault("assets", matured, "error", "stale-assets", "maturity", message, remedy)

    marked = assets["source_file"][assets["kind"].isin(["asset-backed", "mortgage-backed", "cmbs", "clo"])].unique()
    unmarked = (assets["kind"] == "bond") & (assets["kind_source"] == "stated") & ~assets["source_file"].isin(marked)
    unmarked &= assets[["expected_maturity", "average_life"]].isna().all(axis=1)
    message = "Its description suggests an asset-backed security, but it is taken as a bond that runs to its maturity."
    remedy = "Leave its kind blank and it is recognised, or give its kind, expected maturity or average life."
    unmarked &= assets["description"].str.contains(_ASSET_BACKED, na=False)
    yield Fault("assets", unmarked, "warning", "asset-backed-unmarked", "description", message, remedy)


def _no_call_terms(frames: Tables) -> Iterator[Finding]:
    assets = frames["assets"]
    scheduled = frames["asset_schedules"].dropna(subset="call_price")["id"]
    bonds = assets[(assets["kind"] == "bond") & ~assets["government"].eq(True)]
    for file, rows in bonds.groupby(bonds["source_file"].fillna("assets")):
        if rows[["call_date", "call_price"]].isna().all(axis=None) and not rows["id"].isin(scheduled).any():
            message = "No bond has call terms, so none is called when rates fall, which understates the risk."
            remedy = (
                "Add call_date and call_price, or inputs.asset_schedules. If none is callable, waive no-call-terms."
            )
            amount = float(rows["book_value"].sum())
            yield Finding("warning", "no-call-terms", message, remedy, str(file), amount=amount, rows=len(rows))


def _other_segments(project: Project, frames: Tables) -> Iterator[Finding]:
    """A slip in a segment's name would take its rows out of the test."""
    tested = {*project.segments, *frames["results"]["segment"].dropna()}
    known = tested | {product.segment for product in project.products.values()}
    for table, money in (("assets", "book_value"), ("reserves", "reserve")):
        rows = frames[table][~frames[table]["segment"].isin(known)]
        totals = rows.groupby(["source_file", "segment"], as_index=False)[money].agg(["sum", "size"])
        for file, segment, amount, count in totals.itertuples(index=False):
            if close := nearest(segment, sorted(tested), cutoff=0.85):
                message = f"The segment {quoted(segment)} is not tested, though its name is close to {quoted(close)}."
                remedy = f"If they are the same, translate it in inputs.{table}.codes.segment."
                yield Finding(
                    "warning", "segment-name", message, remedy, file, value=segment, amount=amount, rows=count
                )


def _identifiers(frames: Tables) -> Iterator[Fault]:
    remedy = "Export it again with the column as text. It is kept as it stands, not guessed at."
    for table in ("assets", "inforce"):
        ids = frames[table]["id"]
        damaged = ids.str.fullmatch(_EXPONENT)
        if table == "assets" and ids.str.fullmatch(_CUSIP).mean() > 0.5:
            damaged |= ids.str.fullmatch(r"\d{1,8}|\d{10,}")
        message = "The id looks as if a spreadsheet has turned it into a number, or dropped its leading zeros."
        yield Fault(table, damaged, "warning", "damaged-id", "id", message, remedy)


def _repeats(frames: Tables) -> Iterator[Fault]:
    for table in ("assets", "reserves", "derivatives"):
        repeated = frames[table].drop(columns=["source_file", "source_row"]).duplicated()
        message = "The row repeats an earlier one in every column that is read. Both are counted."
        yield Fault(table, repeated, "warning", "repeated-row", None, message, "If it is a copy, remove it.")
    for table, keys in (
        ("tabular_values", ["product", "issue_age", "sex", "policy_year"]),
        ("cash_flows", ["id", "segment", "scenario", "month"]),
    ):
        message = f"The row repeats an earlier one's {', '.join(keys)}."
        yield Fault(table, frames[table].duplicated(keys), "error", "repeated-key", None, message, "Keep one.")
    for table, column in (("results", "segment"), ("reserves", "product"), ("reserves", "segment")):
        total = frames[table][column].str.fullmatch(r"(grand |sub-?)?totals?:?", case=False)
        message, remedy = (
            "{value} names a total, which would count twice.",
            f"Remove it, or use inputs.{table}.exclude.",
        )
        yield Fault(table, total, "error", "total-as-record", column, message, remedy)


def _references(project: Project, frames: Tables) -> Iterator[Fault]:
    """Rows that belong to nothing would be ignored."""
    for table, owner in (("asset_schedules", "assets"), ("tranches", "assets"), ("policy_payments", "inforce")):
        if len(frames[table]):
            orphans = ~frames[table]["id"].isin(frames[owner]["id"])
            yield Fault(
                table,
                orphans,
                "error",
                "unknown-id",
                "id",
                f"{{value}} is not an id in {owner}.",
                "Correct the id, or remove the row.",
            )
    unknown = ~frames["tabular_values"]["product"].isin(list(project.products))
    message = "The values are for a product that is not in the project file, and are not used."
    yield Fault("tabular_values", unknown, "warning", "unused-values", "product", message, "Check the product's name.")


def under_headers(findings: Iterable[Finding], tables: Tables) -> list[Finding]:
    """Findings that name a column of ours, with the header that the user's file has for it."""
    headers = headers_of(tables.get("column_readings"))
    return [
        replace(finding, column=headers.get((finding.file or "", finding.column or ""), (finding.column,))[0])
        for finding in findings
    ]
