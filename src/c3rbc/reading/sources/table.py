"""The one way in which a user's table is read: from a file in any form to our columns, with every row accounted for."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from c3rbc.reading.cells.dates import first_year_of_century
from c3rbc.reading.cells.numbers import Mark
from c3rbc.reading.cells.text import mask, trimmed
from c3rbc.reading.files.opening import locate, open_file
from c3rbc.reading.layout.accounts import column_readings, reconciliation, report_rows_above
from c3rbc.reading.layout.body import Body, gather
from c3rbc.reading.layout.columns import Match, Matcher, find_column
from c3rbc.reading.layout.find_table import check_row_count, find_table
from c3rbc.reading.layout.headers import Header
from c3rbc.reading.layout.records import sorted_chunks
from c3rbc.reading.layout.totals import check_control_totals, check_unmarked_total, report_text_rows, settle_totals
from c3rbc.reading.log import Log, Mask
from c3rbc.reading.sources.attributes import attribute_key, attribute_values, find_attributes
from c3rbc.reading.sources.completion import COMPLETIONS
from c3rbc.reading.sources.table_values import Numbers, is_number, read_dates, read_default, read_words, translated
from c3rbc.reading.sources.witnesses import Witness, check_titles, find_witnesses, hear
from c3rbc.schemas import limits
from c3rbc.schemas.findings import Finding, InputError
from c3rbc.schemas.sections.inputs import Source
from c3rbc.schemas.tables import Table
from c3rbc.schemas.wording import counted, listing, quoted

_IN_THOUSANDS = re.compile(
    r"(?i)\bin (thousands|millions)\b|\(\$? ?(thousands|millions|000'?s?)( omitted)?\)|\$ ?000|\b000'?s\b|\$mm?\b"
)
_LAST_ROWS_OF_EXCEL = (65_536, 1_048_576)
_PER_POLICY = re.compile(r"(?i)(^|[\W_])(pp|per[\W_]?policy)([\W_]|$)")


@dataclass
class Reading:
    """One file, read. `rejected` holds the records that an error keeps out of `frame`, as far as they could be read."""

    frame: pd.DataFrame
    rejected: pd.DataFrame
    findings: list[Finding]
    sha256: str | None = None
    reconciliation: list[dict[str, Any]] = field(default_factory=list)
    columns: list[dict[str, Any]] = field(default_factory=list)
    attributes: pd.DataFrame | None = None
    """Row for row with `frame`, if the source names any."""
    rejected_attributes: pd.DataFrame | None = None

    @property
    def headers(self) -> dict[tuple[str, str], tuple[str, str]]:
        """By file and column of ours, the file's header and how the column was read."""
        read = [entry for entry in self.columns if "column" in entry and "header" in entry]
        return {(entry["file"], entry["column"]): (entry["header"], entry["reading"]) for entry in read}


def money_column(table: Table) -> str | None:
    """The column by which a table's rows are weighed."""
    money = [column.name for column in table.columns if column.unit == "money" and column.required]
    return money[0] if money and table.name != "cash_flows" else None


def source_keys(key: str, sources: list[Source]) -> list[str]:
    return [key] if len(sources) == 1 else [f"{key}.{index}" for index in range(len(sources))]


def read_table(
    table: Table,
    sources: list[Source],
    folder: Path,
    *,
    key: str | None = None,
    valuation_date: date | None = None,
    aliases: Mapping[str, str] | None = None,
) -> tuple[pd.DataFrame, list[Finding]]:
    """The accepted rows of some files, and what was found. Never raises on bad data.

    `key` is where the user's YAML describes the files. `valuation_date` places two-digit years; without it, today does.
    `aliases` gives other headers for our columns, as in `{"id": "policy number, contract"}`.
    """
    readings = [
        read_source(table, source, folder, source_key, valuation_date or date.today(), aliases)
        for source, source_key in zip(sources, source_keys(key or table.name, sources), strict=True)
    ]
    return stacked(table, [r.frame for r in readings]), [finding for r in readings for finding in r.findings]


def stacked(table: Table, frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    filled = [frame for frame in frames if len(frame)]
    if len(filled) == 1:
        return filled[0]
    return table.conform(pd.concat(filled, ignore_index=True) if filled else None)


def read_source(
    table: Table, source: Source, folder: Path, key: str, valuation_date: date, aliases: Mapping[str, str] | None = None
) -> Reading:
    log = Log(source.path, key)
    matcher = Matcher(table, source, aliases)
    matcher.check_settings(log)
    try:
        with open_file(locate(source.path, folder), log, limits.FILE_BYTES) as file:
            check_row_count(file)
            grid, header = find_table(file, source, matcher.recognise, lambda names: not matcher.missing(names))
            matches = matcher.match(header, log)
            excluding = {theirs: find_column(theirs, header, log, "exclude")[:1] for theirs in source.exclude}
            own = find_attributes(table, source, header, log)
            wanted = {index for match in (*matches.values(), *own.values()) for index in match.indices}
            wanted |= {index for indices in excluding.values() for index in indices}
            used = {match.indices[0] for match in matches.values()}
            witnesses = find_witnesses(table.name, header, used | {i for found in excluding.values() for i in found})
            wanted |= witnesses.keys()
            marks = {
                match.indices[0]: replace(column, required=column.required and name not in source.defaults)
                for name, match in sorted(matches.items(), key=lambda item: matcher.columns[item[0]].required)
                for column in [matcher.columns[name]]
            }
            body, columns = gather(sorted_chunks(grid, header, wanted, marks), wanted, log)
            sha256 = file.sha256()
    except InputError as error:
        return Reading(table.conform(), table.conform(), log.findings + error.findings)

    unusable = log.failed
    body.day_zero = grid.day_zero
    body.titles = [" ".join(filter(None, row)) for row in header.above[:-1]]
    for name, match in own.items():
        held = attribute_key(name)
        body.cells[held], body.headers[held] = columns[match.indices[0]], header.labels[match.indices[0]]
        _check_rivals(held, match, columns, header, body)
    own_cells = {name: body.cells.pop(attribute_key(name)) for name in own}
    for name, match in matches.items():
        body.cells[name], body.headers[name] = columns[match.indices[0]], header.labels[match.indices[0]]
        _check_rivals(name, match, columns, header, body)
        if name in source.codes:
            body.cells[name] = translated(body, name, source.codes[name])
    excluded = {
        f"excluded by {theirs}": _among(columns[index], source.exclude[theirs])
        for theirs, indices in excluding.items()
        for index in indices
    }
    heard = {i: Witness(body, source, valuation_date, header.labels[i], trimmed(columns[i])) for i in witnesses}
    del columns
    frame, mark = _values(table, matcher, body, grid.delimiter, excluded, valuation_date)
    _check_merged(body, grid.shared, {n: m for n, m in matches.items() if matcher.columns[n].unit == "money"})
    texts = attribute_values(body, own_cells, source)
    blanks = {name: int((frame[name].isna().to_numpy() & body.live).sum()) for name in frame}
    _apply_defaults(frame, matcher, body, valuation_date)
    _apply_scales(frame, matcher, body, money_column(table))
    complete = COMPLETIONS.get(table.name)
    _check_required(frame, matcher, body, complete(frame, body, source, valuation_date) if complete else {})
    body.faulty |= body.live & unusable
    check_unmarked_total(body, money_column(table))
    check_titles(body, valuation_date)
    for index, name in witnesses.items():
        hear(name, heard.pop(index), frame)
    body.report()
    report_text_rows(body)
    report_rows_above(header, log)
    body.cells.clear()  # The text of a large file takes as much memory as its values.
    if len(body.rows) and body.rows[-1] in _LAST_ROWS_OF_EXCEL:
        message = "The file ends on the last row that Excel can hold, so later rows may have been lost."
        log.add("warning", "excel-row-limit", message, f"Give {key}.control_totals, or export it again as text.")
    if not body.live.any() and not unusable:
        log.add("error", "empty-file", "The file has a header but no rows to use.", "Export it again, or leave it out.")

    frame["source_file"], frame["source_row"] = source.path, body.rows
    frame = frame[[column.name for column in table.columns if column.name in frame]]
    accepted = body.live & ~body.faulty
    if not body.faulty.any():
        check_control_totals(
            source.control_totals, frame[accepted] if source.control_totals else frame, money_column(table), log
        )

    def attributes(rows: Mask) -> pd.DataFrame | None:
        if not texts:
            return None
        kept: pd.DataFrame = pa.table(texts).filter(rows).to_pandas()
        return kept.assign(source_file=source.path, source_row=body.rows[rows], source_decimal=mark)

    readings = column_readings(body, header, matches, matcher, blanks, own)
    place = {"input": table.name, "file": source.path}
    return Reading(
        table.conform(frame if accepted.all() else frame[accepted]),
        table.conform(frame[body.faulty]),
        log.findings,
        sha256,
        [place | entry for entry in reconciliation(body, excluded)],
        [place | entry for entry in readings],
        attributes(accepted),
        attributes(body.faulty),
    )


def _check_merged(body: Body, shared: dict[int, set[int]], money: dict[str, Match]) -> None:
    message = "The cell is merged with others, so its amount could be for each of them or for all together."
    for name, match in money.items():
        merged = np.isin(body.rows, list(shared.get(match.indices[0], ()))) & ~body.unread.get(name, np.False_)
        body.reject("ambiguous-merge", merged, name, message, "Unmerge it, and give each cell its own amount.")


def _among(cells: pa.Array, values: list[str]) -> Mask:
    return mask(pc.is_in(pc.utf8_lower(trimmed(cells)), pa.array([v.strip().lower() for v in values], cells.type)))


def _check_rivals(name: str, match: Match, columns: dict[int, pa.Array], header: Header, body: Body) -> None:
    if any((mask(pc.not_equal(columns[index], body.cells[name])) & body.live).any() for index in match.indices[1:]):
        labels = [header.labels[index] for index in match.indices]
        rivals = listing(f"{quoted(header.labels[index])} (#{index + 1})" for index in match.indices)
        way = "its header" if len(set(labels)) == len(labels) else f"its position, such as '#{match.indices[0] + 1}'"
        remedy = f"Choose one by {way}, in {body.log.key}.{name if match.by == 'attributes' else f'columns.{name}'}."
        message = f"The columns {rivals} could each give {name}, and they differ."
        body.log.add("error", "ambiguous-column", message, remedy, row=header.row or None, column=name)
        body.spoil(body.live, name)


def _values(
    table: Table, matcher: Matcher, body: Body, delimiter: str | None, excluded: dict[str, Mask], valuation_date: date
) -> tuple[pd.DataFrame, Mark | None]:
    """Money is read first, since it tells totals from records; excluded rows count towards a file's own totals."""
    source, weight = matcher.source, money_column(table)
    columns = [matcher.columns[name] for name in body.cells]
    kept = ~np.any([np.zeros_like(body.live), *excluded.values()], axis=0)
    body.live &= kept
    numbers = Numbers(body, [column for column in columns if is_number(column)], source, delimiter)
    money = sorted((column.name for column in columns if column.unit == "money"), key=lambda name: name != weight)
    settle_totals(body, {name: numbers.values[name] for name in money})
    body.live &= kept
    values: dict[str, Any] = numbers.finish(odd_rates_allowed=table.name.endswith("assets"))
    body.amounts = values.get(weight or "")
    centuries = {c.name: first_year_of_century(c.name, valuation_date.year) for c in columns if c.unit == "date"}
    dates = read_dates(body, centuries, source)
    values |= {name: days.astype("datetime64[s]") for name, days in dates.items()}
    for column in columns:
        if column.name not in values:
            is_name = column.name == "product" or (table.name.endswith("assets") and column.name == "id")
            values[column.name] = read_words(body, column, keep_fillers=is_name)
    return pd.DataFrame(values, index=pd.RangeIndex(len(body.rows)), copy=False), numbers.mark


def _apply_defaults(frame: pd.DataFrame, matcher: Matcher, body: Body, valuation_date: date) -> None:
    for name, text in matcher.source.defaults.items():
        if (column := matcher.columns.get(name)) is None:
            continue
        value = read_default(column, text, matcher.source, valuation_date.year)
        if value is None:
            remedy = {"rate": "Write a rate as 0.035 or 3.5%.", "date": "Write a date as 2025-12-31."}
            message, key = f"{quoted(text)} is not a possible {name}.", f"{body.log.key}.defaults.{name}"
            body.log.add("error", "bad-setting", message, remedy.get(column.unit, column.description), column=key)
            body.spoil(body.live, name)
            continue
        blank = frame[name].isna().to_numpy() & ~body.unread.get(name, np.False_) if name in frame else body.live
        frame[name] = frame[name].mask(blank, value) if name in frame else value
        message = f"The default {quoted(text)} is used in {counted(int((blank & body.live).sum()), 'row')}."
        body.note("default", blank, name, message)


def _apply_scales(frame: pd.DataFrame, matcher: Matcher, body: Body, weight: str | None) -> None:
    """Money must be in dollars, for the whole row."""
    source, log = matcher.source, body.log
    money = [name for name in frame if matcher.columns[str(name)].unit == "money"]
    words = [
        *body.titles,
        *(text for text in body.texts.values() if len(text) < 80),
        *(body.headers.get(str(name), "") for name in money),
    ]
    if source.scale is None and money and (found := next(filter(None, map(_IN_THOUSANDS.search, words)), None)):
        remedy = f"Set {log.key}.scale to the multiplier, such as 1000, or to 1 if the amounts are in dollars."
        log.add(
            "error", "ambiguous-scale", f"The file says {quoted(found[0])}, so its money may not be in dollars.", remedy
        )
        body.spoil(body.live, None)
    count = frame["count"].fillna(1).to_numpy() if "count" in frame else np.ones(len(frame))
    each = [body.headers[name] for name in body.headers if name in money and _PER_POLICY.search(body.headers[name])]
    if source.per_policy:
        for name in money:
            frame[name] = frame[name] * count
            body.readings[str(name)] = f"{body.readings.get(str(name), 'number')}, times count"
    elif source.per_policy is None and each and (count[body.live] != 1).any():
        message = "The header suggests an amount for each policy, and some rows stand for several policies."
        log.add("error", "ambiguous-count", message, f"Set {log.key}.per_policy to true or false.", column=each[0])
        body.spoil(body.live, None)
    body.amounts = frame[weight].to_numpy() if weight in frame else None


def _check_required(frame: pd.DataFrame, matcher: Matcher, body: Body, excused: dict[str, Mask]) -> None:
    for name, column in matcher.columns.items():
        if column.required and name in frame:
            blank = frame[name].isna().to_numpy() & ~body.unread.get(name, np.False_) & ~excused.get(name, np.False_)
            remedy = f"Fill in the cell, or set {body.log.key}.defaults.{name} for all such rows."
            body.reject(
                "missing-value",
                blank,
                name,
                f"The row gives no {name}.",
                "Fill in the cell." if name == "id" else remedy,
            )
