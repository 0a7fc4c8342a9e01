"""The chapters as plain data, with every figure printed and every chart drawn, for the PDF and the web page."""

import math
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from c3rbc.reports import charts
from c3rbc.reports.document import Block, Chapter, Grid, Picture, Row, Signature, Text
from c3rbc.reports.filing import NO_APPROVAL, Filing
from c3rbc.reports.formats import is_number, money_scale, shortened
from c3rbc.reports.palette import COLOURS

_YEARS_IN_A_TABLE = 10
_COLUMNS_UPRIGHT = 8


def pages(filing: Filing, chapters: Sequence[Chapter]) -> dict[str, Any]:
    return {
        "company": filing.company,
        "short_company": shortened(filing.company, 80),
        "title": filing.title,
        "as_of": filing.as_of,
        "rules": f"Rule pack {filing.pack.name}: {filing.pack.title}",
        "fingerprint": filing.run.fingerprint,
        "version": filing.run.versions.get("c3rbc", ""),
        "labels": [label._asdict() for label in filing.labels],
        "banner": filing.banner,
        "headline": list(filing.headline.items()),
        "no_approval": NO_APPROVAL,
        "colours": COLOURS,
        "chapters": [_chapter(filing, chapter) for chapter in chapters],
    }


def _chapter(filing: Filing, chapter: Chapter) -> dict[str, Any]:
    parts = [part for block in chapter.blocks for part in _laid_out(filing, block)]
    wide = any(part.get("dense") and len(part["columns"]) > _COLUMNS_UPRIGHT for part in parts)
    return {"key": chapter.key, "title": chapter.title, "wide": wide, "blocks": parts}


def _laid_out(filing: Filing, block: Block) -> Iterator[dict[str, Any]]:
    match block:
        case Text():
            yield {"kind": block.style, "text": block.text}
        case Signature():
            yield {"kind": "signature", "lines": block.lines}
        case Picture():
            yield {"kind": "picture", "title": block.title, "note": block.note, "svg": _svg(block)}
        case Grid():
            yield from (_printed(filing, part) for part in (_in_parts(filing, block) if block.dense else [block]))


def _printed(filing: Filing, grid: Grid) -> dict[str, Any]:
    return {
        "kind": "grid",
        "title": grid.title,
        "note": grid.note,
        "dense": grid.dense,
        "header": any(column.title for column in grid.columns),
        "columns": [column._asdict() | {"number": is_number(column.unit)} for column in grid.columns],
        "rows": [{"style": row.style, "cells": [filing.show(cell) for cell in grid.cells(row)]} for row in grid.rows],
    }


def _in_parts(filing: Filing, grid: Grid) -> Iterator[Grid]:
    """A statement cut into even parts that fit a page. Its opening column, unless blank, joins the first part."""
    size, unit = money_scale(filing.tables["statements"]["amount"].abs().max())
    first, opens = 2, not math.isnan(grid.rows[0].cells[1])
    years = len(grid.columns) - first
    each = math.ceil(years / math.ceil(years / _YEARS_IN_A_TABLE))
    for start in range(first, len(grid.columns), each):
        span = slice(start - (opens and start == first), start + each)
        yield replace(
            grid,
            title=f"{grid.title}, in {unit}" + ("" if start == first else " (continued)"),
            columns=[grid.columns[0], *grid.columns[span]],
            rows=[Row([row.cells[0], *(value / size for value in row.cells[span])], row.style) for row in grid.rows],
        )


def _svg(picture: Picture) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "chart.svg"
        with charts.drawing(path, columns=picture.panels, size=(6.7, 2.7), layout=False) as panels:
            picture.draw(panels)
            figure, titled = panels[0].figure, bool(panels[0].get_title("left"))
            bottom = 0.26 if figure.legends else 0.17
            figure.subplots_adjust(left=0.085, right=0.985, top=0.91 if titled else 0.97, bottom=bottom, wspace=0.08)
        return path.read_text(encoding="utf-8")
